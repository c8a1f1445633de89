// The limits, the clock and the work counter of one solve.
#pragma once

#include <chrono>
#include <optional>

#include "model/memory.h"
#include "pierce/options.h"
#include "pierce/result.h"

namespace pierce::internal {

class Stopwatch {
 public:
  double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

/// Adds its own lifetime to a phase's seconds.
class Timed {
 public:
  explicit Timed(double& seconds) : seconds_(seconds) {}
  Timed(const Timed&) = delete;
  Timed& operator=(const Timed&) = delete;
  ~Timed() { seconds_ += watch_.seconds(); }

 private:
  double& seconds_;
  Stopwatch watch_;
};

/// Adds the phases of a solve to those of another.
inline void add_phases(const Seconds& part, Seconds& total) {
  for (double Seconds::*phase :
       {&Seconds::prepare, &Seconds::lp, &Seconds::data, &Seconds::projection, &Seconds::barrier,
        &Seconds::check, &Seconds::low_rank}) {
    total.*phase += part.*phase;
  }
}

struct Monitor {
  double time_limit = kInfinity;
  std::int64_t iteration_limit = kNoLimit;
  const std::atomic<bool>* interrupt = nullptr;
  double work_limit = kInfinity;

  Stopwatch watch{};
  Seconds seconds{};
  std::int64_t iterations = 0;
  /// Effort in flops at the speed of GEMM. Decisions use it rather than the clock, so runs repeat.
  double work = 0;
  /// Set once, by a limit or by the user's callback.
  std::optional<Status> stop{};

  /// Whether the solve must end now, in mid-iteration if need be.
  bool halted() {
    if (stop) return true;
    if (interrupt != nullptr && interrupt->load(std::memory_order_relaxed)) {
      stop = Status::kInterrupted;
    } else if (time_limit < kInfinity && watch.seconds() >= time_limit) {
      stop = Status::kTimeLimit;
    } else if (work >= work_limit) {
      stop = Status::kIterationLimit;
    }
    return stop.has_value();
  }

  /// Counts an iteration, unless a limit forbids it.
  bool begin_iteration() {
    if (!halted() && iterations >= iteration_limit) stop = Status::kIterationLimit;
    if (!stop) ++iterations;
    return !stop;
  }
};

/// The bytes that a solve may take: the machine's or its control group's memory, or the limit.
inline double memory_allowed(const Options& options) {
  return std::min(usable_memory(), options.memory_limit * 1e6);
}

}  // namespace pierce::internal
