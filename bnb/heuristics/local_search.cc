#include "bnb/heuristics/local_search.h"

#include <algorithm>

namespace pierce::internal {
namespace {

class LocalSearch {
 public:
  LocalSearch(WorkerState& context, Finisher& finisher, std::span<const double> guide,
              double most_work)
      : context_(context), finisher_(finisher), guide_(guide), end_(context.work() + most_work) {
    for (int j = 0; j < context.domain.size(); ++j) {
      costs_are_known_ &=
          cost(j) == 0 || (context.domain.is_integer(j) && !context.structure.is_implied[j]);
    }
  }

  bool improves() {
    point_ = context_.incumbent.solution()->reduced;
    const std::vector<int> down = movable(-1);
    const std::vector<int> up = movable(1);
    for (std::size_t rank = 0; rank < std::max(down.size(), up.size()); ++rank) {
      if ((rank < down.size() && tries(down[rank], -1)) ||
          (rank < up.size() && tries(-1, up[rank])))
        return true;
    }
    for (std::size_t sum = 0; sum + 1 < down.size() + up.size() && goes_on(); ++sum) {
      for (std::size_t d = sum < up.size() ? 0 : sum + 1 - up.size();
           d < std::min(sum + 1, down.size()); ++d) {
        if (tries(down[d], up[sum - d])) return true;
      }
    }
    return false;
  }

 private:
  double cost(int j) const { return j < 0 ? 0 : context_.problem().variables()[j].cost; }
  bool goes_on() const { return context_.work() < end_ && !context_.monitor.stop; }

  std::vector<int> movable(int step) const {
    std::vector<int> variables;
    for (const int j : context_.structure.decisions) {
      if (point_[j] + step >= context_.domain.lower(j) &&
          point_[j] + step <= context_.domain.upper(j))
        variables.push_back(j);
    }
    std::stable_sort(variables.begin(), variables.end(), [&](int a, int b) {
      return step * (guide_[a] - point_[a]) > step * (guide_[b] - point_[b]);
    });
    return variables;
  }

  /// Either may be -1.
  bool tries(int down, int up) {
    context_.domain.work += 100;
    if (down == up || (costs_are_known_ && cost(up) >= cost(down)) || !goes_on() ||
        context_.monitor.halted())
      return false;
    moved_ = point_;
    if (down >= 0) --moved_[down];
    if (up >= 0) ++moved_[up];
    return finisher_.finish(moved_);
  }

  WorkerState& context_;
  Finisher& finisher_;
  std::span<const double> guide_;
  double end_;
  bool costs_are_known_ = true;
  std::vector<double> point_, moved_;
};

}  // namespace

bool search_locally(WorkerState& context, Finisher& finisher, std::span<const double> guide,
                    double most_work) {
  LocalSearch search(context, finisher, guide, most_work);
  bool has_improved = false;
  while (search.improves()) has_improved = true;
  return has_improved;
}

}  // namespace pierce::internal
