// Chooses the row that leaves Clp's basis: the largest violation over the length of that row of the
// basis's inverse (Forrest and Goldfarb). If the row r leaves for a column with the image a, and
// t = inv(B) inv(B)' e_r, the squared length w_i becomes
//     w_i - 2 (a_i / a_r) t_i + (a_i / a_r)^2 w_r.
// Clp's own rule forgets the lengths whenever a row is added. These stay with their variables.
#pragma once

#include <ClpDualRowPivot.hpp>

#include <vector>

namespace pierce::internal {

class SteepestEdge final : public ClpDualRowPivot {
 public:
  explicit SteepestEdge(ClpSimplex& model) { model_ = &model; }

  /// After the values or the order of the basic variables have changed.
  void look_at_all_rows();
  /// The row that would leave, or -1.
  int pivotRow() override;
  int last_row() const { return last_row_; }

  double updateWeights(CoinIndexedVector* inverse_row, CoinIndexedVector* overlaps,
                       CoinIndexedVector* spare, CoinIndexedVector* column) override;
  void updatePrimalSolution(CoinIndexedVector* change, double step, double& objective) override;
  ClpDualRowPivot* clone(bool /*with_data*/) const override { return new SteepestEdge(*this); }

  /// The w of the columns, and then of the rows.
  std::vector<double> weights;

 private:
  double violation(int row) const;
  void suspect(int row);

  std::vector<int> suspects_;  // all violated rows are among them
  std::vector<char> is_suspect_;
  int last_row_ = -1;
};

}  // namespace pierce::internal
