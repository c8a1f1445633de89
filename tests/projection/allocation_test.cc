// Counts the calls of malloc, which Eigen and operator new both end in, and of aligned_alloc.
#include <gtest/gtest.h>

#include "projection/search/hit_finder.h"
#include "projection/search/step_length.h"
#include "tests/projection/matrices.h"

// A sanitizer brings its own malloc.
#if defined(__GLIBC__) && !defined(__clang__) && !defined(__SANITIZE_ADDRESS__) && \
    !defined(__SANITIZE_THREAD__)

namespace {
thread_local long allocations = 0;
}

extern "C" void* __libc_malloc(std::size_t size);
extern "C" void* malloc(std::size_t size) noexcept {
  ++allocations;
  return __libc_malloc(size);
}

extern "C" void* __libc_memalign(std::size_t alignment, std::size_t size);
extern "C" void* aligned_alloc(std::size_t alignment, std::size_t size) noexcept {
  ++allocations;
  return __libc_memalign(alignment, size);
}

namespace pierce::test {
namespace {

TEST(Allocation, SmallBlocksNeedNoneAfterTheFirstCall) {
  for (const int n : {2, 11, 40, 64}) {
    RandomMatrices random(1);
    const long at_start = allocations;
    const Matrix x = random.definite(n);
    const Matrix d = random.symmetric(n) - 2 * x;
    ASSERT_GT(allocations, at_start) << "the counter works";
    Matrix factor;
    Projector projector({.hits = 2});
    internal::HitFinder finder(n);
    internal::StepLength step_length;
    const auto count_allocations = [&] {
      const long before = allocations;
      projector.set_origin(x);
      projector.project(d);
      finder.set_origin(entries(x));
      finder.find(entries(d), {.count = n});
      factor = x;
      internal::cholesky(factor);
      step_length(factor, d, kNoEnd);
      internal::invert_from_cholesky(factor);
      return allocations - before;
    };
    count_allocations();
    EXPECT_EQ(count_allocations(), 0) << n;
  }
}

}  // namespace
}  // namespace pierce::test

#endif
