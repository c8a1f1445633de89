// TM of Matter and Pfetsch. Let every matrix be PSD and every variable at least zero. If a share of
// a binary variable's matrix is enough to make the block PSD alone, that share can be its matrix.
#include <algorithm>
#include <map>

#include "bnb/presolve/rules.h"
#include "pierce/projection.h"

namespace pierce::internal {
namespace {

constexpr int kLargestTightened = 200;
/// Smaller gains are not worth the change, and smaller shares would spoil the scaling.
constexpr double kLargestMatrixShare = 0.99;
constexpr double kLeastMatrixShare = 1e-4;
constexpr double kShareMargin = 1e-7;

double least_share(const Signature& matrix, const std::vector<double>& deficit, int n) {
  for (int i = 0; i < n; ++i) {
    const bool is_short = deficit[std::size_t(i) * (n + 1)] > 0;
    if (is_short && !std::binary_search(matrix.rows.begin(), matrix.rows.end(), i)) return 1;
  }
  const std::vector<double> own = to_square(n, matrix.coefficients);
  const std::optional<ClosedInterval> shares =
      semidefinite_interval({own.data(), n, n}, {deficit.data(), n, n}, {0, 1});
  return shares ? std::max(shares->lower * (1 + kShareMargin), kLeastMatrixShare) : 1;
}

}  // namespace

int tighten_matrices(Model& model) {
  int count = 0;
  for (Pencil& block : model.blocks) {
    const auto only_helps = [&](const Signature& matrix) {
      return matrix.sign > 0 && matrix.is_exact && model.variables[matrix.variable].lower >= 0;
    };
    if (block.order() > kLargestTightened ||
        !std::all_of(block.signatures().begin(), block.signatures().end(), only_helps))
      continue;
    const std::span<const Coefficient> constant = block.matrix(kConstant);
    if (constant.empty() || find_signature(constant).sign > 0) continue;
    std::vector<double> deficit = to_square(block.order(), constant);
    for (double& entry : deficit) entry = -entry;

    std::map<int, double> shares;
    const int before = count;
    for (const Signature& matrix : block.signatures()) {
      const double share = is_binary(model.variables[matrix.variable])
                               ? least_share(matrix, deficit, block.order())
                               : 1;
      if (share > kLargestMatrixShare) continue;
      shares[matrix.variable] = share;
      ++count;
    }
    if (count == before) continue;
    std::vector<Coefficient> all(block.coefficients().begin(), block.coefficients().end());
    for (Coefficient& c : all) c.value *= shares.contains(c.variable) ? shares[c.variable] : 1;
    block = Pencil(block.order(), std::move(all));
  }
  return count;
}

}  // namespace pierce::internal
