// What a solve needs from the operating system.
#pragma once

#include <atomic>

namespace pierce::internal {

/// From now on, Ctrl-C and SIGTERM set the returned flag. A further one, a second or more later,
/// ends the process at once.
const std::atomic<bool>& catch_interrupts();

}  // namespace pierce::internal
