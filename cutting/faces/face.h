// The face of the cone that a node's bounds confine the blocks to, as far as minors of order 1 and
// 2 show it. An interior-point method needs an interior, and branching takes that away.
//
// If X(i, i) = 0, then row i is zero. If X(i, i), X(i, j) and X(j, j) are fixed and their minor is
// zero, then row j is X(i, j) / X(i, i) times row i. Either way a row can go, for one equation for
// each of its entries. An equation on one column fixes it, one on two columns expresses one by the
// other, and a longer one becomes a row. Columns keep their numbers: one that is expressed by
// another is fixed at 0.
#pragma once

#include <deque>
#include <optional>

#include "cutting/methods/barrier/problem.h"
#include "model/storage/entry_table.h"

namespace pierce::internal {

class Face {
 public:
  enum class Outcome { kFull, kSmaller, kEmpty };

  explicit Face(const BarrierProblem& full);
  /// False once the problem has gained a column, a block or a cone.
  bool suits(const BarrierProblem& full) const {
    return homes_.size() == full.columns->count() && shapes_.size() == full.blocks.size() &&
           cone_count_ == full.cones.size();
  }

  Outcome find(const Columns& columns);

  // These are for after kSmaller. The problem is valid until the next `find`.
  int rows_removed() const { return rows_removed_; }
  BarrierProblem restrict(const BarrierProblem& full);
  void restrict(WarmStart& warm) const;
  /// The column that stands for this one, and the factor between them.
  Term representative(int column) const {
    const Image image = resolve(column);
    return {image.column, image.factor};
  }
  void lift(Vector& y) const;
  void lift(std::vector<Matrix>& factors) const;

 private:
  /// A column is factor * y[column] + constant; a row of a block is `factor` times row `column`.
  struct Image {
    int column;
    double factor = 1;
    double constant = 0;
  };
  struct Shape {
    const Lmi* lmi;
    std::optional<EntryTable> table;
    std::vector<Image> rows{};
    std::vector<int> kept{};
  };
  /// A function of the columns that are still free.
  struct Sum {
    std::vector<Term> terms;
    double constant = 0;
    double size = 0;
  };

  Image resolve(int column) const;
  void add_to_sum(std::span<const Term> terms, double weight);
  const Sum& sum_of(std::span<const Term> terms, std::span<const Term> less = {},
                    double weight = 0);
  std::optional<double> fixed_value(std::span<const Term> terms);
  bool is_zero_at_best(std::span<const Term> diagonal);
  bool drop_rows(Shape& shape);
  void drop_row(Shape& shape, int row, Image image);
  void impose(double tolerance);
  void confine(int column, double lower, double upper, double tolerance);
  LinearRow rewrite(const LinearRow& row);
  Lmi reduce_block(const Shape& shape);

  std::vector<Shape> shapes_;
  std::vector<int> homes_;  // how many blocks or cones each column is in
  std::size_t cone_count_;
  Columns columns_;
  std::vector<Image> images_;
  std::vector<int> expressed_;
  std::vector<LinearRow> equations_;
  bool is_empty_ = false;
  int rows_removed_ = 0;
  Sum sum_;

  std::deque<Lmi> lmis_;
  std::vector<std::unique_ptr<PsdPart>> own_parts_;
  std::deque<LinearRow> own_rows_;
  std::vector<PsdPart*> parts_;
  std::vector<const LinearRow*> rows_;
};

}  // namespace pierce::internal
