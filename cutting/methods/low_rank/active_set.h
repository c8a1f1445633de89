// The constraints that the augmented Lagrangian holds, each scaled to unit length.
//
// A constraint is known by a key in the rows of the lift, and every node makes its own function
// from that. So a key is valid at any node, and after any edit.
#pragma once

#include <cstdint>

#include "cutting/methods/low_rank/lifted_node.h"

namespace pierce::internal {

struct ConstraintKey {
  /// Cuts with nine rows save no time.
  static constexpr int kLongest = 7;
  /// The name of a side, or -1 for the lattice cut of the vector b.
  int side = -1;
  short length = 0;
  /// The rows of b, counted from 1 and with their signs. For a side, the k of a product, if any.
  std::array<short, kLongest> rows{};

  void add_row(int row, int sign) { rows[length++] = static_cast<short>(sign * (row + 1)); }
};

/// The least b'X b over all partitions, for a whole vector b with this sum.
inline double least_lattice_form(int sum, int parts) {
  const int rest = std::abs(sum) % parts;
  return double(rest * (parts - rest)) / (parts - 1);
}

class ActiveSet {
 public:
  struct Constraint {
    ConstraintKey key;
    /// Its terms. A lattice cut has only a vector c, on the diagonal, and the terms c_i c_j for i >
    /// j.
    int first, last;
    double constant;
    double multiplier;
    /// What the key's function was divided by.
    double norm;
    bool is_equation;
    std::uint64_t hash;

    bool is_lattice_cut() const { return key.side < 0; }
  };

  /// The node must outlive this.
  explicit ActiveSet(const LiftedNode& node) : node_(node) {}

  /// The multiplier is that of the key's own function. False if the key says nothing at this node,
  /// or the same as another, which then takes the multiplier.
  bool add(const ConstraintKey& key, double multiplier = 0);
  /// Drops the inequalities without a multiplier.
  void drop_idle();

  std::span<const EntryTerm> terms_of(const Constraint& constraint) const {
    return std::span(terms_).subspan(constraint.first, constraint.last - constraint.first);
  }
  /// Calls visit(row, column, coefficient).
  template <class Visit>
  void for_each_entry(const Constraint& constraint, Visit visit) const {
    const std::span<const EntryTerm> terms = terms_of(constraint);
    for (std::size_t s = 0; s < terms.size(); ++s) {
      if (!constraint.is_lattice_cut()) visit(terms[s].row, terms[s].column, terms[s].coefficient);
      for (std::size_t t = 0; constraint.is_lattice_cut() && t < s; ++t)
        visit(terms[s].row, terms[t].row, terms[s].coefficient * terms[t].coefficient);
    }
  }
  std::size_t term_count() const { return terms_.size(); }

  std::vector<Constraint> constraints;

 private:
  bool make_lattice_cut(const ConstraintKey& key);
  bool make_side(const ConstraintKey& key, bool& is_equation);
  int& slot_of(std::uint64_t hash);
  void index_constraints();

  const LiftedNode& node_;
  std::vector<EntryTerm> terms_;
  EntryForm form_;
  std::vector<int> slots_;  // an open hash table of the constraints
};

}  // namespace pierce::internal
