// How much memory this process has and holds.
#pragma once

#include <string>

namespace pierce::internal {

/// The bytes that this process can hope to use: the least of the machine's memory and the limits
/// of the process and its control group.
double usable_memory();

/// The bytes that this process holds now.
double resident_memory();

/// Says that a problem needs more bytes than there are.
std::string describe_shortage(double needed, double available);

}  // namespace pierce::internal
