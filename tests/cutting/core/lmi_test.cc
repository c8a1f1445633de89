// The passes over a block's matrices, in every storage, against plain dense algebra.
#include "cutting/core/lmi.h"

#include <gtest/gtest.h>

#include "tests/support/problems.h"

namespace pierce::testing {
namespace {

using internal::Lmi;

/// Two matrices in each storage, for the columns 0 to 5.
Lmi mixed_block(Dice& dice, int order, std::vector<MatrixXd>& matrices) {
  BlockBuilder builder(order);
  for (int j = 0; j < 6; ++j) {
    MatrixXd& f = matrices.emplace_back(MatrixXd::Zero(order, order));
    if (j % 3 == 0) {
      f = dice.symmetric(order);
      builder.set_matrix(j, f);
    } else if (j % 3 == 1) {
      const MatrixXd u = dice.matrix(order, 2);
      f = 2 * u.col(0) * u.col(0).transpose() - u.col(1) * u.col(1).transpose();
      builder.set_low_rank(j, u, std::array{2.0, -1.0});
    } else {
      f(j, 0) = f(0, j) = f(order - 1, order - 1) = j;
      builder.add_entry(j, j, 0, j);
      builder.add_entry(j, order - 1, order - 1, j);
    }
  }
  return Lmi(builder.build().data());
}

TEST(Lmi, AgreesWithDenseAlgebra) {
  for (const auto& [order, count] : {std::pair(7, 3), {50, 1}, {97, 2}, {104, 10}, {131, 43}}) {
    SCOPED_TRACE(order);
    Dice dice(order);
    std::vector<MatrixXd> matrices;
    const Lmi lmi = mixed_block(dice, order, matrices);
    const VectorXd y = dice.matrix(6, 1);
    const MatrixXd v = dice.matrix(order, count);
    const MatrixXd z = dice.matrix(order, order);
    const int fresh = (count + 1) / 2;

    MatrixXd rest(order, order);
    lmi.sum(y, rest);
    VectorXd products;
    lmi.inner_products(z, products);
    const MatrixXd forms = lmi.forms(v);
    std::vector<MatrixXd> compressed(6);
    MatrixXd images;
    lmi.compress(
        v, fresh, [&](int slot, const MatrixXd& m) { compressed[slot] = m; }, &images);

    for (int slot = 0; slot < 6; ++slot) {
      const MatrixXd& f = matrices[lmi.columns()[slot]];
      const MatrixXd image = v.transpose() * f;
      const MatrixXd both = image * v;
      rest -= y[lmi.columns()[slot]] * f;
      EXPECT_NEAR(products[slot], f.cwiseProduct(z).sum(), 1e-10);
      EXPECT_LT((forms.row(slot).transpose() - both.diagonal()).norm(), 1e-10);
      EXPECT_LT((compressed[slot] - both.bottomRows(fresh)).norm(), 1e-10);
      EXPECT_LT(
          (images.middleCols(Eigen::Index(slot) * order, order) - image.bottomRows(fresh)).norm(),
          1e-10);
    }
    EXPECT_LT(rest.norm(), 1e-12);
  }
}

}  // namespace
}  // namespace pierce::testing
