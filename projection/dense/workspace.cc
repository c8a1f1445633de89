#include "projection/dense/workspace.h"

#include <sys/mman.h>

#include <algorithm>
#include <new>

namespace pierce::internal {

void* allocate_aligned(std::size_t bytes) {
  constexpr std::size_t kCacheLine = 64;
  constexpr std::size_t kHugePage = std::size_t{2} << 20;
  const std::size_t alignment = 2 * bytes >= kHugePage ? kHugePage : kCacheLine;
  const std::size_t size = std::max(alignment, (bytes + alignment - 1) / alignment * alignment);
  void* memory = std::aligned_alloc(alignment, size);
  if (memory == nullptr) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  if (alignment == kHugePage) madvise(memory, size, MADV_HUGEPAGE);  // a hint: failure is harmless
#endif
  return memory;
}

}  // namespace pierce::internal
