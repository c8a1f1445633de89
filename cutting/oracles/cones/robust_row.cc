#include "cutting/oracles/cones/robust_row.h"

#include <algorithm>
#include <numeric>

namespace pierce::internal {

double RobustRow::separate(const Vector& y, Cut& cut) {
  const auto count = static_cast<int>(row_.terms.size());
  const auto value = [&](int t) { return row_.terms[t].coefficient * y[row_.terms[t].variable]; };
  std::vector<int> moved(count);
  std::iota(moved.begin(), moved.end(), 0);
  std::stable_sort(moved.begin(), moved.end(),
                   [&](int a, int b) { return std::abs(value(a)) > std::abs(value(b)); });
  moved.resize(std::min(budget_, count));

  double margin = 0;
  for (const int t : moved) margin += deviation_ * std::abs(value(t));
  const double nominal = activity(row_.terms, y);
  const double sign = nominal - row_.lower < row_.upper - nominal ? 1 : -1;
  const double side = sign > 0 ? row_.lower : row_.upper;
  const double excess = margin - sign * (nominal - side);
  if (!(excess > 0)) return 0;

  cut.witness.setZero(count + 1, 1);
  cut.witness(count) = sign;
  for (const int t : moved) cut.witness(t) = value(t) < 0 ? sign : -sign;
  cut.terms = {{kOne, -sign * side}};
  for (int t = 0; t < count; ++t) {
    const auto [column, coefficient] = row_.terms[t];
    cut.terms.push_back({column, sign * coefficient * (1 + deviation_ * cut.witness(t))});
  }
  return excess / std::max(std::abs(side), term_size(row_.terms, y));
}

void RobustRow::credit(const Cut& cut, double multiplier, Dual& dual) const {
  const double* shares = cut.witness.data();
  const std::size_t count = row_.terms.size();
  dual.scenarios.push_back({index_, multiplier * shares[count], {shares, shares + count}});
}

}  // namespace pierce::internal
