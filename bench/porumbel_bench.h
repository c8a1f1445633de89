#pragma once

#include <span>
#include <string>

namespace pierce {

void add_porumbel_benchmarks(std::span<const std::string> files_to_densify);

}  // namespace pierce
