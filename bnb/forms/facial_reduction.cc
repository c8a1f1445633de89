#include "bnb/forms/facial_reduction.h"

#include <numeric>

#include "model/check/terms.h"
#include "model/copies.h"
#include "model/dual_matrix.h"

namespace pierce::internal {
namespace {

/// The equations are dense, and so are the steps with them.
constexpr int kMostFaceVariables = 2500;
constexpr int kLargestFaceOrder = 2000;
constexpr double kMostEquationEntries = 3e7;
/// Of E'E, relative to the largest. V has errors, which must not pass for further equations.
constexpr double kLeastEigenvalue = 1e-11;
constexpr int kRefinements = 3;
/// Of a dual matrix, relative to the largest.
constexpr double kLeastDualEigenvalue = 1e-12;

/// Of a matrix that may be empty. The eigenvalues ascend.
std::pair<Vector, Matrix> eigenpairs(Matrix a) {
  Vector values;
  Matrix vectors;
  if (a.size() > 0 && lowest_eigenpairs(a, static_cast<int>(a.rows()), values, vectors))
    return {values, vectors};
  return {Vector::Zero(a.rows()), Matrix::Identity(a.rows(), a.rows())};
}

/// A block's dual matrix, as the equations' multipliers leave it: F F' + V (core) V' with the
/// scaled vectors V. It is PSD once the core is.
struct LiftedBlock {
  LiftedBlock(const Matrix& own, const Matrix& cross, const Matrix& v, const std::vector<int>& kept,
              const std::vector<int>& dropped) {
    auto [values, vectors] = eigenpairs(own);
    const double largest = std::max(cross.norm(), values.size() > 0 ? values.maxCoeff() : 0);
    const Vector roots = values.cwiseMax(kLeastDualEigenvalue * largest + 1e-200).cwiseSqrt();
    // Write cross / 2 = F K' + V S', where F is the old factor and is zero on the dropped rows.
    const Matrix corner = v(dropped, Eigen::all);
    Matrix inverse = corner.transpose() * corner;
    cholesky(inverse);
    invert_from_cholesky(inverse);
    inverse.triangularView<Eigen::StrictlyUpper>() = inverse.transpose();
    const Matrix s = inverse * (corner.transpose() * Matrix(cross(dropped, Eigen::all) / 2));
    const Matrix rest = Matrix(cross / 2 - v * s)(kept, Eigen::all);
    const Matrix k = (rest.transpose() * vectors) * roots.cwiseInverse().asDiagonal();
    factor = v * k;
    factor(kept, Eigen::all) += vectors * roots.asDiagonal();
    core = s + s.transpose() - k * k.transpose();
  }

  Matrix factor;
  Matrix core;
};

}  // namespace

std::optional<FacialReduction> FacialReduction::of(const Problem& problem,
                                                   const SideSolves& solves) {
  const auto is_large = [](const Block& block) { return block.order() > kLargestFaceOrder; };
  if (problem.variable_count() > kMostFaceVariables ||
      std::ranges::any_of(problem.blocks(), is_large) || !problem.constraints().empty() ||
      std::ranges::any_of(problem.rows(), &Row::budget))
    return std::nullopt;
  // A face of the problem without its cones holds the problem's points too.
  Problem plain = without_constraints(problem);
  for (const Row& row : problem.rows()) plain.add_row(row);
  for (const Block& block : problem.blocks()) plain.add_block(block);
  Margin margin(plain, typical_magnitudes(problem, {}, 1), true);
  Exposure exposure = find_exposure(margin, solves);
  if (exposure.interior != Interior::kMissing) return std::nullopt;

  FacialReduction face(std::move(margin), std::move(exposure));
  if (static_cast<double>(face.exposing_weights().size()) * problem.variable_count() >
      kMostEquationEntries)
    return std::nullopt;
  for (int round = 0; round <= kRefinements; ++round) {
    if (round > 0) face.refine_exposure();
    if (!face.find_row_space()) return std::nullopt;
  }
  face.build(problem);
  return face;
}

FacialReduction::FacialReduction(Margin margin, Exposure exposure)
    : margin_(std::move(margin)), exposure_(std::move(exposure)) {}

bool FacialReduction::is_equation(std::size_t row) const {
  const Row& own = margin_.problem.rows()[row];
  return margin_.origins[row].size > 0 &&
         (own.lower == own.upper || (margin_.origins[row].sign != 0 && exposure_.rows[row] != 0));
}

// The w for which the exposing sum is w'(E y + e).
Vector FacialReduction::exposing_weights() const {
  std::vector<double> weights;
  for (const Exposure::OfBlock& block : exposure_.blocks) {
    const Matrix weighted = block.vectors * block.weights.asDiagonal();
    weights.insert(weights.end(), weighted.data(), weighted.data() + weighted.size());
  }
  for (std::size_t i = 0; i < exposure_.rows.size(); ++i) {
    if (is_equation(i)) weights.push_back(exposure_.rows[i]);
  }
  return Eigen::Map<const Vector>(weights.data(), std::ssize(weights));
}

Matrix FacialReduction::equations() const {
  const int constant = margin_.depth;
  Matrix e = Matrix::Zero(exposing_weights().size(), constant + 1);
  const auto column_and_factor = [&](int j) {
    if (j == kConstant) return Term{constant, 1};
    const Variable& variable = margin_.problem.variables()[j];
    return variable.lower == variable.upper ? Term{constant, variable.lower}
                                            : Term{j, margin_.magnitudes[j]};
  };
  const auto is_own = [&](int j) { return j != margin_.depth; };
  Eigen::Index first = 0;
  for (std::size_t b = 0; b < exposure_.blocks.size(); ++b) {
    const Exposure::OfBlock& own = exposure_.blocks[b];
    if (own.vectors.size() == 0) continue;
    walk_entries(margin_.problem.blocks()[b].data(), is_own, [&](int j, int p, int q, double a) {
      const auto [column, factor] = column_and_factor(j);
      MatrixMap product(&e(first, column), own.vectors.rows(), own.vectors.cols());
      const double entry = a * factor * own.scale[p] * own.scale[q];
      product.row(p) += entry * own.vectors.row(q);
      if (p != q) product.row(q) += entry * own.vectors.row(p);
    });
    first += own.vectors.size();
  }
  for (std::size_t i = 0; i < exposure_.rows.size(); ++i) {
    if (!is_equation(i)) continue;
    const Row& row = margin_.problem.rows()[i];
    e(first, constant) = -row.lower;
    for (const auto& [j, a] : row.terms) {
      if (is_own(j))
        e(first, column_and_factor(j).variable) += a * column_and_factor(j).coefficient;
    }
    e.row(first++) /= margin_.origins[i].size;
  }
  return e;
}

bool FacialReduction::find_row_space() {
  equations_ = equations();
  if (equations_.rows() == 0 || !equations_.allFinite()) return false;
  const auto linear = equations_.leftCols(margin_.depth);
  const auto [values, vectors] = eigenpairs(linear.transpose() * linear);
  const double largest = values.size() > 0 ? std::max(values.maxCoeff(), 1e-4) : 0;
  const Eigen::Index rank = (values.array() > kLeastEigenvalue * largest).count();
  basis_ = vectors.rightCols(rank);
  eigenvalues_ = values.tail(rank);
  return true;
}

// The shortest w with E'w = sum.
Vector FacialReduction::combination(const Vector& sum) const {
  return equations_.leftCols(margin_.depth) *
         (basis_ * (basis_.transpose() * sum).cwiseQuotient(eigenvalues_));
}

// A step of Gauss and Newton on E'w = 0. The sum is quadratic in V, so V takes half the step.
void FacialReduction::refine_exposure() {
  const Vector step =
      combination(equations_.leftCols(margin_.depth).transpose() * exposing_weights());
  const double* next = step.data();
  for (Exposure::OfBlock& block : exposure_.blocks) {
    block.vectors -= ConstMatrixMap(next, block.vectors.rows(), block.vectors.cols()) *
                     (2 * block.weights).cwiseInverse().asDiagonal();
    next += block.vectors.size();
  }
  for (std::size_t i = 0; i < exposure_.rows.size(); ++i) {
    if (is_equation(i)) exposure_.rows[i] -= *next++;
  }
}

void FacialReduction::build(const Problem& original) {
  const Problem full = margin_.at(0);
  reduced_ = without_constraints(full);
  for (std::size_t i = 0; i < full.rows().size(); ++i)
    reduced_.add_row(is_equation(i) ? Row() : full.rows()[i]);
  const Vector sides = -(basis_.transpose() * (equations_.leftCols(margin_.depth).transpose() *
                                               equations_.col(margin_.depth)))
                            .cwiseQuotient(eigenvalues_);
  for (int k = 0; k < basis_.cols(); ++k) {
    Row row{{}, sides[k], sides[k]};
    for (int j = 0; j < margin_.depth; ++j) {
      if (std::abs(basis_(j, k)) > 1e-16 && margin_.magnitudes[j] > 0)
        row.terms.push_back({j, basis_(j, k) / margin_.magnitudes[j]});
    }
    reduced_.add_row(std::move(row));
  }
  for (int b = 0; b < full.blocks().size(); ++b) add_block(b);
  for (const Cone& cone : original.cones()) reduced_.add_cone(cone);
}

// The rows on which V is best conditioned go.
void FacialReduction::add_block(int index) {
  const Block& block = margin_.problem.blocks()[index];
  const Matrix& v = exposure_.blocks[index].vectors;
  std::vector<int>& kept = kept_.emplace_back();
  std::vector<int>& dropped = dropped_.emplace_back();
  if (v.size() == 0) {
    reduced_.add_block(block);
    return;
  }
  Matrix projector = v * v.transpose();
  Eigen::VectorXi pivots;
  pivoted_cholesky(projector, 1e-12, pivots);
  dropped.assign(pivots.begin(), pivots.begin() + v.cols());
  kept.assign(pivots.begin() + v.cols(), pivots.end());
  std::ranges::sort(kept);
  std::vector<int> places(block.order(), -1);
  for (int i = 0; i < kept.size(); ++i) places[kept[i]] = i;
  BlockBuilder builder(std::max(1, static_cast<int>(kept.size())));
  walk_entries(block.data(), any_matrix, [&](int j, int p, int q, double a) {
    if (places[p] >= 0 && places[q] >= 0) builder.add_entry(j, places[p], places[q], a);
  });
  reduced_.add_block(builder.build());
}

Dual FacialReduction::restore(const Dual& dual) const {
  const std::size_t row_count = exposure_.rows.size();
  const Vector weights =
      combination(basis_ * Eigen::Map<const Vector>(dual.rows.data() + row_count, basis_.cols()));
  const double* next = weights.data();
  double multiple = 0;  // of the exposing multipliers

  std::vector<std::optional<LiftedBlock>> lifted(exposure_.blocks.size());
  for (int b = 0; b < lifted.size(); ++b) {
    const auto& [v, own_weights, scale] = exposure_.blocks[b];
    if (v.size() == 0) continue;
    const Vector kept_scale = scale(kept_[b]);
    const Matrix z = dual_matrix_of(dual, b, static_cast<int>(kept_[b].size()))
                         .cwiseQuotient(kept_scale * kept_scale.transpose());
    lifted[b].emplace(z, ConstMatrixMap(next, v.rows(), v.cols()), v, kept_[b], dropped_[b]);
    next += v.size();
    const Vector roots = own_weights.cwiseSqrt();
    multiple = std::max(
        multiple, -eigenpairs(lifted[b]->core.cwiseQuotient(roots * roots.transpose())).first[0]);
  }
  Dual full = dual;
  full.rows.resize(row_count);
  for (std::size_t i = 0; i < row_count; ++i) {
    if (!is_equation(i)) continue;
    full.rows[i] = *next++;
    if (margin_.origins[i].sign != 0)
      multiple = std::max(multiple, -full.rows[i] / exposure_.rows[i]);
  }
  multiple *= 1 + 1e-6;

  for (std::size_t i = 0; i < row_count; ++i) {
    if (is_equation(i))
      full.rows[i] = (full.rows[i] + multiple * exposure_.rows[i]) / margin_.origins[i].size;
  }
  std::erase_if(full.factors,
                [&](const DualFactor& factor) { return lifted[factor.block].has_value(); });
  std::erase_if(full.entries,
                [&](const DualEntry& entry) { return lifted[entry.block].has_value(); });
  for (int b = 0; b < lifted.size(); ++b) {
    if (!lifted[b]) continue;
    const auto& [v, own_weights, scale] = exposure_.blocks[b];
    const auto [values, vectors] =
        eigenpairs(lifted[b]->core + Matrix((multiple * own_weights).asDiagonal()));
    Matrix w(v.rows(), v.rows());
    w.leftCols(lifted[b]->factor.cols()) = lifted[b]->factor;
    w.rightCols(v.cols()) = (v * vectors) * values.cwiseMax(0).cwiseSqrt().asDiagonal();
    w = scale.asDiagonal() * w;
    full.factors.push_back({b, std::vector<int>(w.rows()), {w.data(), w.data() + w.size()}});
    std::iota(full.factors.back().rows.begin(), full.factors.back().rows.end(), 0);
  }
  return margin_.restore(std::move(full));
}

}  // namespace pierce::internal
