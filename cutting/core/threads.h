// The threads of a solve: oneTBB for our own loops, and OpenBLAS's pool for large products.
#pragma once

#include <cstdint>
#include <functional>

namespace pierce::internal {

/// While it lives, the calling thread's loops use this many threads, or the cores available for 0.
/// BLAS has one setting for the whole process. It gets the least count of all living scopes, and
/// its own setting back after the last.
class ThreadScope {
 public:
  explicit ThreadScope(std::int64_t threads);
  ThreadScope(const ThreadScope&) = delete;
  ThreadScope& operator=(const ThreadScope&) = delete;
  ~ThreadScope();

  int count() const { return count_; }

 private:
  int count_;
  int outer_count_;
};

/// How many threads a loop of this much work is worth in the current scope.
int threads_for(double work);

/// Calls run(first, end) for `threads` ranges that make up 0 to `count`, each on a thread.
void run_ranges(int count, int threads, const std::function<void(int, int)>& run);

}  // namespace pierce::internal
