#include <cerrno>
#include <csignal>
#include <cstdio>
#include <exception>
#include <new>

#include "apps/commands/commands.h"

namespace pierce::internal {

int run_program(int argc, const char* const* argv) {
  // A file-size limit then fails the write, which is reported, instead of killing the process.
  std::signal(SIGXFSZ, SIG_IGN);
  try {
    const int code = run_command_line(argc, argv);
    if (std::fflush(stdout) == 0 || errno == EPIPE) return code;
    std::perror("<stdout>: cannot write");
    return kExitBadInput;
  } catch (const InputError& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return kExitBadInput;
  } catch (const std::bad_alloc&) {
    std::fputs("pierce: out of memory\n", stderr);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "pierce: internal error: %s\n", error.what());
  }
  return kExitUnproven;
}

}  // namespace pierce::internal
