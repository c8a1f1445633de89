#include "model/storage/page_buffer.h"

#include <sys/mman.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <new>

namespace pierce::internal {
namespace {

constexpr std::size_t kHugePage = std::size_t{2} << 20;

bool is_mapped(std::size_t capacity) { return capacity >= kHugePage; }
std::size_t whole_pages(std::size_t bytes) {
  return std::max((bytes + kHugePage - 1) / kHugePage, std::size_t{1}) * kHugePage;
}

}  // namespace

PageBuffer::~PageBuffer() {
  if (is_mapped(capacity_)) {
    munmap(data_, capacity_);
  } else {
    std::free(data_);
  }
}

void PageBuffer::grow(std::size_t bytes) {
  const std::size_t generous = std::max(bytes, capacity_ + capacity_ / 2);
  if (is_mapped(generous)) {
    // Spare pages cost nothing until they are touched, except under a limit on address space.
    if (!map(whole_pages(generous)) && !map(whole_pages(bytes))) throw std::bad_alloc();
    return;
  }
  void* moved = std::realloc(data_, generous);
  if (moved == nullptr) throw std::bad_alloc();
  std::memset(static_cast<char*>(moved) + capacity_, 0, generous - capacity_);
  data_ = moved;
  capacity_ = generous;
}

bool PageBuffer::map(std::size_t bytes) {
  void* pages = is_mapped(capacity_) ? mremap(data_, capacity_, bytes, MREMAP_MAYMOVE)
                                     : mmap(nullptr, bytes, PROT_READ | PROT_WRITE,
                                            MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (pages == MAP_FAILED) return false;  // NOLINT(performance-no-int-to-ptr): the system's macro
  madvise(pages, bytes, MADV_HUGEPAGE);
  if (!is_mapped(capacity_) && data_ != nullptr) {
    std::memcpy(pages, data_, capacity_);
    std::free(data_);
  }
  data_ = pages;
  capacity_ = bytes;
  return true;
}

void PageBuffer::shrink(std::size_t bytes) {
  const std::size_t kept = whole_pages(bytes);
  if (kept < capacity_ && munmap(as<char>() + kept, capacity_ - kept) == 0) capacity_ = kept;
}

}  // namespace pierce::internal
