// The lifted problem within given bounds:  minimise <C, X> + offset  subject to the sides.
//
// An entry that the bounds fix at 1 or -1 makes two vectors equal or opposite. Such rows are merged
// into a class, so the order falls as a search goes down.
//
// Where the rows hold signs x, a side whose entries all lie in one row p says x_p a'x >= 0. As an
// equation it gives X a = 0, and those vectors a span the kernel. As an inequality it may be
// multiplied by 1 + x_p x_k or 1 - x_p x_k.
#pragma once

#include "cutting/methods/low_rank/lift.h"

namespace pierce::internal {

class LiftedNode {
 public:
  /// A side of a row or of a bound, or an equation of the lift. Its function is >= 0, or = 0.
  struct Side {
    int name;
    int first, last;  ///< its terms
    double constant;
    bool is_equation;
    int centre = -1;  ///< the row p
    bool is_in_kernel() const { return is_equation && centre >= 0; }
  };
  struct Scope {
    bool merges_rows;
    bool uses_integrality;
  };

  /// The lift must outlive this.
  LiftedNode(const Lift& given, const Program& program, const Columns& columns, Scope scope);

  std::span<const EntryTerm> terms_of(const Side& side) const {
    return std::span(terms_).subspan(side.first, side.last - side.first);
  }
  /// Null for a side that says nothing here.
  const Side* find_side(int name) const {
    return name < side_of_name_.size() && side_of_name_[name] >= 0 ? &sides[side_of_name_[name]]
                                                                   : nullptr;
  }
  /// The program's row for this name, and the sign of its multiplier; or -1.
  std::pair<int, double> row_of(int name) const;
  /// Adds a multiple of an entry between two classes, without merging terms.
  void add_entry(EntryForm& form, int first, int second, double coefficient) const;
  /// The matrix of the lift for one of the classes.
  Matrix expand(const Matrix& x) const;

  const Lift& lift;
  /// Whether the bounds or a constant row contradict each other. Nothing below is then valid.
  bool is_empty = false;
  int order = 0;
  /// For each row of the lift. Its vector is its class's times the sign.
  std::vector<int> class_of;
  std::vector<signed char> sign_of;
  /// For each class: its first row, which has the sign 1.
  std::vector<int> representative;
  std::vector<char> is_whole, is_traced;
  int parts = 0;
  std::vector<TraceGroup> groups;

  Matrix cost;
  double offset = 0;
  std::vector<Side> sides;
  /// Orthonormal columns.
  Matrix kernel;

 private:
  void find_classes(const Columns& columns, bool merges_rows);
  void add_terms(EntryForm& form, std::span<const EntryTerm> terms, double weight) const;
  void add_column(EntryForm& form, int column, double weight) const;
  void add_range(int number, EntryForm& form, double lower, double upper);
  void add_side(int name, const EntryForm& form, double sign, double limit, bool is_equation);
  int centre_of(std::span<const EntryTerm> terms) const;
  void gather_sides(const Program& program, const Columns& columns);
  void gather_cost(const Columns& columns);
  Vector vector_of(const Side& side, int centre) const;
  std::vector<Vector> find_balanced_vectors() const;
  void find_kernel();
  void shrink_cost();

  std::vector<EntryTerm> terms_;
  std::vector<int> side_of_name_;
  int first_row_number_ = 0;
};

/// Sorts the terms and adds up those of one entry. What cancels is dropped.
void merge_entries(std::vector<EntryTerm>& terms);

}  // namespace pierce::internal
