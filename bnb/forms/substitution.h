// Removes slack copies. Modelling layers write X(y) PSD as a matrix of new variables s that is PSD,
// and one equation  a s + (terms in y) = b  for each entry; and likewise for other cones. A free
// continuous variable that is in one equation, and otherwise only in cones or at one entry of a
// block, is replaced by what the equation says.
#pragma once

#include "bnb/forms/sole_entries.h"
#include "bnb/presolve/postsolve.h"
#include "pierce/result.h"

namespace pierce::internal {

class Substitution {
 public:
  enum class Scope {
    kAll,
    /// Only copies of one variable that is in no block, so that matrix variables stay such.
    kRenamings,
  };

  /// The problem must outlive this.
  Substitution(const Problem& problem, Scope scope);

  int removed_count() const { return static_cast<int>(removed_.size()); }
  Problem reduced() const;

  /// `cost` is 1 for the proof of a bound and 0 for one of infeasibility.
  Dual restore_dual(Dual reduced, double cost) const;

  /// Carries points and rays between the two problems.
  Postsolve postsolve;

 private:
  struct Removed {
    int variable;
    int row;
    double pivot;
    Affine value;  // in the kept variables' new numbers
  };

  Affine substitute(const Affine& function) const;
  Block reduce_block(int index) const;

  const Problem& problem_;
  std::vector<SoleEntry> sole_;
  std::vector<Removed> removed_;
  std::vector<std::vector<int>> removed_in_block_;
  std::vector<int> kept_variables_;
  std::vector<int> kept_rows_;
  std::vector<int> new_index_;  // -1 - r for the variable of removed_[r]
};

}  // namespace pierce::internal
