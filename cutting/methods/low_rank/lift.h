// A problem as a function of one PSD matrix X whose diagonal or trace is fixed.
//
// A block B is the Gram matrix of vectors u_i. Three kinds of row put u_i on a sphere:
//   - B_ii is constant, as in a lift of signs or of a partition. Then u_i = r_i v_i with |v_i| = 1.
//   - B_ii is an affine function of B_ia, where row a has a constant diagonal, as in a lift of
//     binary variables. Then u_i = r_i v_i + c_i v_a.
//   - A row or the bounds limit a weighted trace. With one more vector for its slack, the squared
//     lengths of the block's v_i have a fixed sum.
// X is the Gram matrix of all v_i. An entry of B that holds a single variable defines it, and any
// other entry is an equation in X. A bounded variable that no entry defines gets a vector of its
// own, and is an affine function of its product with the anchor's.
#pragma once

#include <array>
#include <optional>
#include <string>

#include "cutting/prepare/formulation.h"

namespace pierce::internal {

/// A multiple of X(row, column), with row >= column.
struct EntryTerm {
  int row;
  int column;
  double coefficient;
};

struct EntryForm {
  std::vector<EntryTerm> terms{};
  double constant = 0;
};

/// Consecutive rows of X whose diagonal entries add up to their count.
struct TraceGroup {
  int first;
  int count;
};

struct Lift {
  /// A column of the program as a function of X.
  struct Definition {
    double constant = 0;
    int count = 0;
    std::array<EntryTerm, 3> entries{};
    /// It stays in this range if X is PSD, and in the next if the whole rows hold signs.
    double least = -kInfinity, most = kInfinity;
    double least_of_signs = -kInfinity, most_of_signs = kInfinity;

    std::span<const EntryTerm> terms() const { return {entries.data(), std::size_t(count)}; }
  };
  /// Where a block lies in X, and its r and c.
  struct Place {
    int first = 0;
    int anchor = 0;  ///< within the block
    Vector radii{}, centres{};
    /// The rows that limit the trace, with their multipliers for a unit weight on the slack.
    std::vector<Term> trace_rows{};
  };

  /// Nothing if the problem has no such form; `obstacle` then says why.
  static std::optional<Lift> of(const Formulation& formulation, std::string& obstacle);
  /// False once an edit has added to the program, or widened a range that this relies on.
  bool fits(const Program& program) const;
  /// The program's point.
  Vector point(const Matrix& x) const;

  int order = 0;
  int anchor = 0;
  std::vector<Place> places;
  std::vector<TraceGroup> groups;
  std::vector<Definition> definitions;
  /// Each is zero.
  std::vector<EntryForm> equations;

  /// At every solution, the whole rows fall into at most this many parts: X is 1 within a part and
  /// -1 / (parts - 1) between two. With two parts they hold signs. 0 if no row is whole.
  int parts = 0;
  std::vector<char> is_whole;
  /// The integer columns that decide whether two whole rows share a part.
  std::vector<int> pair_columns;
  /// Whether the parts decide every integer column, and whether they decide every column.
  bool decides_integers = false;
  bool decides_all = false;

  /// What `fits` compares.
  std::vector<Range> column_ranges, row_ranges;
};

}  // namespace pierce::internal
