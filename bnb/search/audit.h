// Follows a known optimal solution through the search, and names the first step that removes it
// while it is still better than the incumbent.
#pragma once

#include <string>
#include <string_view>

#include "bnb/node/node.h"
#include "bnb/search/incumbent.h"
#include "model/parts.h"

namespace pierce::internal {

class Formulation;

class Audit {
 public:
  /// The solution must outlive this. Without one it does nothing.
  Audit(const Problem& problem, std::span<const double> solution, const Incumbent& incumbent);

  bool is_on() const { return !solution_.empty(); }
  /// Starts on a node. The checks of a domain and a bound apply only if the solution lies in it.
  void enter(const Domain& domain) { is_here_ = is_on() && domain.contains(solution_); }
  void check_domain(std::string_view step, const Domain& domain, bool holds);
  void check_bound(std::string_view step, double bound);
  void check_branch(const Branch& branch, double bound);
  /// The function should be >= 0 at every solution.
  void check_cut(std::string_view step, const Affine& cut);
  /// The same for terms on the columns of an engine.
  void check_cut(std::string_view step, std::span<const Term> cut, const Formulation& formulation);

  /// Empty while all is well.
  const std::string& lost_by() const { return lost_by_; }

 private:
  void flag(std::string_view step);

  std::span<const double> solution_;
  double value_ = 0;
  const Incumbent& incumbent_;
  bool is_here_ = false;
  std::string lost_by_;
};

}  // namespace pierce::internal
