#include "apps/cli/process.h"

#include <csignal>
#include <cstdint>
#include <ctime>

namespace pierce::internal {
namespace {

// Wrappers such as `timeout` send one signal twice in quick succession.
constexpr std::int64_t kEchoMilliseconds = 1000;

std::atomic<bool> interrupted = false;
std::atomic<std::int64_t> first_signal_milliseconds = 0;

void on_signal(int number) {
  timespec clock{};
  clock_gettime(CLOCK_MONOTONIC, &clock);
  const std::int64_t now = clock.tv_sec * 1000 + clock.tv_nsec / 1'000'000;
  if (!interrupted) {
    first_signal_milliseconds = now;
    interrupted = true;
  } else if (now - first_signal_milliseconds >= kEchoMilliseconds) {
    std::signal(number, SIG_DFL);
    std::raise(number);
  }
}

}  // namespace

const std::atomic<bool>& catch_interrupts() {
  struct sigaction action {};
  action.sa_handler = on_signal;
  action.sa_flags = SA_RESTART;
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
  return interrupted;
}

}  // namespace pierce::internal
