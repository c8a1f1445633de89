#include "bnb/heuristics/local_search.h"

#include <algorithm>

namespace pierce::internal {
namespace {

class LocalSearch {
 public:
  LocalSearch(const Structure& structure, const Incumbent& incumbent, Monitor& monitor,
              Finisher& finisher, std::span<const double> guide, double most_work)
      : structure_(structure),
        incumbent_(incumbent),
        monitor_(monitor),
        finisher_(finisher),
        guide_(guide),
        end_(monitor.work + most_work) {
    for (int j = 0; j < structure.problem.variable_count(); ++j)
      costs_are_known_ &=
          cost(j) == 0 || (structure.problem.variables()[j].integer && !structure.is_implied[j]);
  }

  bool improves() {
    point_ = incumbent_.solution()->reduced;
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
  double cost(int j) const { return j < 0 ? 0 : structure_.problem.variables()[j].cost; }
  bool goes_on() const { return monitor_.work < end_ && !monitor_.stop; }

  std::vector<int> movable(int step) const {
    std::vector<int> variables;
    for (const int j : structure_.decisions) {
      const Variable& range = structure_.problem.variables()[j];
      if (point_[j] + step >= range.lower && point_[j] + step <= range.upper)
        variables.push_back(j);
    }
    std::stable_sort(variables.begin(), variables.end(), [&](int a, int b) {
      return step * (guide_[a] - point_[a]) > step * (guide_[b] - point_[b]);
    });
    return variables;
  }

  /// Either may be -1.
  bool tries(int down, int up) {
    monitor_.work += 100;
    if (down == up || (costs_are_known_ && cost(up) >= cost(down)) || !goes_on() ||
        monitor_.halted())
      return false;
    moved_ = point_;
    if (down >= 0) --moved_[down];
    if (up >= 0) ++moved_[up];
    return finisher_.finish(moved_);
  }

  const Structure& structure_;
  const Incumbent& incumbent_;
  Monitor& monitor_;
  Finisher& finisher_;
  std::span<const double> guide_;
  double end_;
  bool costs_are_known_ = true;
  std::vector<double> point_, moved_;
};

}  // namespace

bool search_locally(const Structure& structure, const Incumbent& incumbent, Monitor& monitor,
                    Finisher& finisher, std::span<const double> guide, double most_work) {
  LocalSearch search(structure, incumbent, monitor, finisher, guide, most_work);
  bool has_improved = false;
  while (search.improves()) has_improved = true;
  return has_improved;
}

}  // namespace pierce::internal
