#include "model/memory.h"

#include <fmt/core.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>

namespace pierce::internal {

double usable_memory() {
  double bytes = double(sysconf(_SC_PHYS_PAGES)) * double(sysconf(_SC_PAGESIZE));
  if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
    bytes = std::min(bytes, double(limit.rlim_cur));
  }
  for (const char* path :
       {"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"}) {
    if (std::uint64_t limit = 0; std::ifstream(path) >> limit) {
      bytes = std::min(bytes, double(limit));
    }
  }
  return bytes;
}

double resident_memory() {
  std::uint64_t mapped_pages = 0;
  std::uint64_t resident_pages = 0;
  std::ifstream("/proc/self/statm") >> mapped_pages >> resident_pages;
  return double(resident_pages) * double(sysconf(_SC_PAGESIZE));
}

std::string describe_shortage(double needed, double available) {
  constexpr double kGigabyte = 1e9;
  return fmt::format(
      "a problem of this size needs {:.3g} GB of memory or more; there are {:.3g} GB",
      needed / kGigabyte, available / kGigabyte);
}

}  // namespace pierce::internal
