#pragma once

#include <Eigen/Core>

#include <cstddef>
#include <cstdlib>
#include <memory>

namespace pierce::internal {

/// Memory that starts on a cache line, to be released by std::free. Throws std::bad_alloc.
/// Large blocks ask for huge pages: the faults of small ones cost a first projection a fifth.
void* allocate_aligned(std::size_t bytes);

/// Storage for a matrix whose size changes from call to call. It only ever grows.
template <class Scalar>
class Workspace {
 public:
  using Map = Eigen::Map<Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic>>;

  /// The entries are kept only if the storage need not grow.
  Scalar* reserve(Eigen::Index size) {
    if (storage_ == nullptr || capacity_ < size) {
      storage_.reset();
      storage_.reset(static_cast<Scalar*>(allocate_aligned(size * sizeof(Scalar))));
      capacity_ = size;
    }
    return storage_.get();
  }

  Map shaped(Eigen::Index rows, Eigen::Index columns) {
    return {reserve(rows * columns), rows, columns};
  }

  Scalar* data() const { return storage_.get(); }

 private:
  struct Free {
    void operator()(Scalar* memory) const { std::free(memory); }
  };

  std::unique_ptr<Scalar, Free> storage_;
  Eigen::Index capacity_ = 0;
};

}  // namespace pierce::internal
