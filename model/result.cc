#include "pierce/result.h"

namespace pierce {

std::string_view to_string(Status status) {
  switch (status) {
    case Status::kOptimal:
      return "optimal";
    case Status::kInfeasible:
      return "infeasible";
    case Status::kUnbounded:
      return "unbounded";
    case Status::kTimeLimit:
      return "time_limit";
    case Status::kNodeLimit:
      return "node_limit";
    case Status::kIterationLimit:
      return "iteration_limit";
    case Status::kMemoryLimit:
      return "memory_limit";
    case Status::kInterrupted:
      return "interrupted";
    case Status::kInaccurate:
      return "inaccurate";
    case Status::kCutoff:
      return "cutoff";
    case Status::kFractional:
      return "fractional";
    case Status::kBeatsCutoff:
      return "beats_cutoff";
  }
  return "unknown";
}

}  // namespace pierce
