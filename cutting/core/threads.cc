#include "cutting/core/threads.h"

#include <tbb/info.h>
#include <tbb/parallel_for.h>

#include <algorithm>
#include <fstream>
#include <mutex>
#include <set>
#include <utility>

#include "projection/dense/lapack.h"

namespace pierce::internal {
namespace {

/// With less work than this, a thread costs more to wake than it saves.
constexpr double kLeastWorkPerThread = 1e6;

thread_local int scope_threads = 1;

/// Shares BLAS's setting among the scopes of all threads.
class BlasSetting {
 public:
  static BlasSetting& get() {
    static BlasSetting setting;
    return setting;
  }

  void add(int count) {
    const std::lock_guard lock(mutex_);
    if (counts_.empty()) own_ = blas_threads();
    counts_.insert(count);
    apply();
  }

  void remove(int count) {
    const std::lock_guard lock(mutex_);
    counts_.erase(counts_.find(count));
    apply();
  }

 private:
  // The environment or the program may have asked for fewer.
  void apply() const {
    const int wanted = counts_.empty() ? own_ : std::min(own_, *counts_.begin());
    if (wanted != blas_threads()) set_blas_threads(wanted);
  }

  std::mutex mutex_;
  std::multiset<int> counts_;
  int own_ = 1;
};

/// The cores that the process may use, by its affinity and its control group.
int available_cores() {
  static const int cores = [] {
    const int allowed = tbb::info::default_concurrency();
    std::int64_t quota = 0;
    std::int64_t period = 0;
    const bool has_quota = std::ifstream("/sys/fs/cgroup/cpu.max") >> quota >> period && period > 0;
    return has_quota ? static_cast<int>(std::clamp<std::int64_t>(quota / period, 1, allowed))
                     : allowed;
  }();
  return cores;
}

}  // namespace

ThreadScope::ThreadScope(std::int64_t threads)
    : count_(threads == 1   ? 1
             : threads == 0 ? available_cores()
                            : static_cast<int>(std::min<std::int64_t>(
                                  threads, tbb::info::default_concurrency()))),
      outer_count_(std::exchange(scope_threads, count_)) {
  BlasSetting::get().add(count_);
}

ThreadScope::~ThreadScope() {
  BlasSetting::get().remove(count_);
  scope_threads = outer_count_;
}

int threads_for(double work) {
  return static_cast<int>(std::clamp<double>(work / kLeastWorkPerThread, 1, scope_threads));
}

void run_ranges(int count, int threads, const std::function<void(int, int)>& run) {
  threads = std::min(threads, count);
  if (threads <= 1) return run(0, count);
  tbb::parallel_for(
      0, threads,
      [&](std::int64_t part) { run(part * count / threads, (part + 1) * count / threads); },
      tbb::static_partitioner());
}

}  // namespace pierce::internal
