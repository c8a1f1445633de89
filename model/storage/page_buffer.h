#pragma once

#include <cstddef>
#include <utility>

namespace pierce::internal {

/// Zeroed memory that grows without being copied, so that its peak is its size. A large buffer is
/// mapped from the system, in huge pages where there are any, and returns what it sheds at once.
class PageBuffer {
 public:
  PageBuffer() = default;
  PageBuffer(PageBuffer&& other) noexcept { swap(other); }
  PageBuffer& operator=(PageBuffer&& other) noexcept {
    swap(other);
    return *this;
  }
  ~PageBuffer();

  /// Makes room for at least `bytes`. New bytes are zero, and the data may move.
  /// Throws std::bad_alloc.
  void reserve(std::size_t bytes) {
    if (bytes > capacity_) grow(bytes);
  }

  /// Gives back the whole pages beyond the first `bytes`.
  void shrink(std::size_t bytes);

  template <class T>
  T* as() const {
    return static_cast<T*>(data_);
  }

 private:
  void grow(std::size_t bytes);
  bool map(std::size_t bytes);
  void swap(PageBuffer& other) noexcept {
    std::swap(data_, other.data_);
    std::swap(capacity_, other.capacity_);
  }

  void* data_ = nullptr;
  std::size_t capacity_ = 0;  // tells whether the data is mapped or on the heap
};

}  // namespace pierce::internal
