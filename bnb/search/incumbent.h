// The best solution of a search, and what it lets the search prune. Points are taken only once they
// have been mapped back and checked on the original problem. Values are for minimisation.
#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <vector>

#include "bnb/presolve/postsolve.h"
#include "bnb/structure/structure.h"
#include "model/check/congruence.h"
#include "pierce/options.h"

namespace pierce::internal {

class Incumbent {
 public:
  struct Solution {
    std::vector<double> original;
    /// Only a guide for heuristics: it may be infeasible if the point came from outside.
    std::vector<double> reduced;
  };

  /// All but the options must outlive this.
  Incumbent(const Problem& original, const Reduced& reduced, const Postsolve& postsolve,
            const Options& options);

  /// The user's objective times this is minimised.
  double sign() const { return original_.sense() == Sense::kMaximize ? -1 : 1; }

  /// Each rounds the integer variables, and takes the point if it is better and passes the check.
  bool offer(std::vector<double> reduced);
  bool offer_original(std::vector<double> y);

  bool exists() const { return value_ < kInfinity; }
  double value() const { return value_; }
  /// Null while there is none.
  std::shared_ptr<const Solution> solution() const;

  /// A node whose bound reaches this has nothing that is better by more than the gap.
  double cutoff() const { return cutoff_; }
  /// Raises a bound to the next value that the objective can take.
  double round_up(double bound) const;

 private:
  bool take(Solution solution);

  const Problem& original_;
  /// Its blocks judge a point too, where the original's are too badly conditioned for that.
  std::optional<Cleaned> cleaned_;
  const Reduced& reduced_;
  const Postsolve& postsolve_;
  double gap_;
  double feasibility_;
  double largest_continuous_cost_ = 1;
  mutable std::mutex mutex_;
  std::atomic<double> value_ = kInfinity;
  std::atomic<double> cutoff_ = kInfinity;
  std::shared_ptr<const Solution> solution_;
};

}  // namespace pierce::internal
