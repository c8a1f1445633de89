#include "cutting/methods/subspace/subspace.h"

#include <algorithm>

#include "projection/dense/triangular.h"

namespace pierce::internal {
namespace {

/// A vector with less than this share outside the subspace adds only rounding noise.
constexpr double kLeastNovelty = 1e-9;
/// The products V' F are kept if they are few numbers, or a small share of the data's.
constexpr double kFewImages = 4e6;
constexpr double kImageShare = 0.1;
constexpr int kLargestCurved = 20000;
/// Directions with less than this share of the heaviest dual weight add no curvature to speak of.
constexpr double kLeastKeptWeight = 1e-2;
constexpr int kKeptWithoutCurvature = 40;

}  // namespace

SubspaceSize SubspaceSize::for_columns(int free_columns, bool curved) {
  const auto rank = static_cast<int>(std::ceil(std::sqrt(2.0 * free_columns)));
  // The kernel that multiplies packed matrices takes 16 vectors as fast as fewer. Without the
  // curvature, older vectors must stand in for it.
  return {curved ? rank + 6 : std::max(kKeptWithoutCurvature, 2 * rank + 4),
          std::max(16, (rank + 7) / 8 * 8)};
}

int Subspace::orthonormalise(const Matrix& vectors) {
  const Eigen::Index old = basis_.cols();
  Eigen::Index count = old;
  basis_.conservativeResize(Eigen::NoChange, old + vectors.cols());
  Vector weighted;
  for (Eigen::Index r = 0; r < vectors.cols() && count < lmi_.order(); ++r) {
    auto v = basis_.col(count);
    v = vectors.col(r);
    const double before = v.cwiseAbs2().dot(lmi_.metric());
    for (int pass = 0; pass < 2; ++pass) {  // twice is enough
      weighted = v.cwiseProduct(lmi_.metric());
      v -= basis_.leftCols(count) * (basis_.leftCols(count).transpose() * weighted);
    }
    const double after = v.cwiseAbs2().dot(lmi_.metric());
    if (!(after > kLeastNovelty * kLeastNovelty * before)) continue;
    v /= std::sqrt(after);
    ++count;
  }
  basis_.conservativeResize(Eigen::NoChange, count);
  return static_cast<int>(count - old);
}

int Subspace::extend(const Matrix& vectors, int kept, Monitor& monitor) {
  const Timed timed(monitor.seconds.data);
  keep_heaviest(kept);
  const Eigen::Index old = dimension();
  const int fresh = orthonormalise(vectors);
  if (fresh == 0) return 0;
  const Eigen::Index m = dimension();
  Matrix grown(m, m * lmi_.slot_count());
  const double image_numbers = 1.0 * m * lmi_.order() * lmi_.slot_count();
  const bool keeps_images = images_.rows() == old && lmi_.order() <= kLargestCurved &&
                            image_numbers <= std::max(kFewImages, kImageShare * lmi_.pass_cost());
  Matrix fresh_images;
  const auto take = [&](int slot, const Matrix& rows) {
    auto own = grown.middleCols(slot * m, m);
    if (old > 0) own.topLeftCorner(old, old) = compressed_.middleCols(slot * old, old);
    own.bottomRows(fresh) = rows;
    own.topRightCorner(old, fresh) = rows.leftCols(old).transpose();
  };
  lmi_.compress(basis_, fresh, take, keeps_images ? &fresh_images : nullptr);
  compressed_ = std::move(grown);
  Matrix images(keeps_images ? m : 0, fresh_images.cols());
  if (keeps_images && old > 0) images.topRows(old) = images_;
  if (keeps_images) images.bottomRows(fresh) = fresh_images;
  images_ = std::move(images);
  part_.reset();
  monitor.work += 5.0 * fresh * lmi_.pass_cost() + 4.0 * lmi_.slot_count() * m * m * m;
  return fresh;
}

void Subspace::take_over(const Subspace& old, Monitor& monitor) {
  if (old.dimension() == 0 || extend(old.basis_, old.dimension(), monitor) == 0) return;
  if (old.dual_factor_.rows() != old.dimension()) return;
  dual_factor_ = basis_.transpose() * lmi_.metric().asDiagonal() * old.lift(old.dual_factor_);
  keep_heaviest(dimension());
}

PsdPart& Subspace::part() {
  if (part_) return *part_;
  const int m = dimension();
  const std::shared_ptr<double[]> values(new double[packed_size(m) * lmi_.slot_count()]);
  double* next = values.get();
  for (Eigen::Index c = 0; c < compressed_.cols(); ++c) {
    next = std::copy_n(&compressed_(c % m, c), m - c % m, next);
  }
  BlockData data;
  data.order = m;
  data.dense = {{lmi_.columns().begin(), lmi_.columns().end()}, values};
  small_.emplace(std::move(data)).set_metric(Vector::Ones(m));
  return *(part_ = PsdPart::of(*small_));
}

void Subspace::add_curvature(const Vector& inner, BlockOracle& oracle, Matrix& hessian,
                             Monitor& monitor) {
  if (images_.rows() == 0 || weights_.size() == 0 || !oracle.certifies()) return;
  const Timed timed(monitor.seconds.projection);
  const Eigen::Index n = lmi_.order();
  const Eigen::Index m = dimension();
  const Eigen::Index slots = lmi_.slot_count();
  const Eigen::Index rank = (weights_.array() > kLeastKeptWeight * weights_[0]).count();
  const Vector roots = weights_.head(rank).cwiseSqrt();

  Matrix whole(n, rank * slots);
  Matrix within(m, rank * slots);
  for (Eigen::Index slot = 0; slot < slots; ++slot) {
    whole.middleCols(slot * rank, rank) =
        images_.block(0, slot * n, rank, n).transpose() * roots.asDiagonal();
    within.middleCols(slot * rank, rank) =
        compressed_.middleCols(slot * m, rank) * roots.asDiagonal();
  }
  Matrix small(m, m);
  part().lmi().sum(inner, small);
  if (!cholesky(small) || !oracle.solve_inner_factor(whole)) return;
  solve_factor(small, within);
  const Eigen::Map<const Matrix> by_slot(whole.data(), n * rank, slots);
  const Eigen::Map<const Matrix> within_by_slot(within.data(), m * rank, slots);
  const Matrix own = by_slot.transpose() * by_slot - within_by_slot.transpose() * within_by_slot;
  monitor.work += 1.0 * n * rank * slots * (n + 2.0 * slots);

  if (hessian.size() == 0) hessian.setZero(inner.size(), inner.size());
  const std::span<const int> columns = lmi_.columns();
  for (Eigen::Index q = 0; q < slots; ++q) {
    for (Eigen::Index p = 0; p < slots; ++p) {
      if (columns[p] != kOne && columns[q] != kOne) hessian(columns[p], columns[q]) += own(p, q);
    }
  }
}

void Subspace::keep_heaviest(int count) {
  const Eigen::Index m = dimension();
  if (m == 0 || dual_factor_.rows() != m) return;
  count = std::min<int>(count, m);
  Matrix dual = -dual_factor_ * dual_factor_.transpose();
  dual_factor_.resize(0, 0);
  Matrix rotation;
  if (!lowest_eigenpairs(dual, count, weights_, rotation)) return weights_.resize(0);
  weights_ = -weights_;
  basis_ = basis_ * rotation;
  if (images_.rows() > 0) images_ = rotation.transpose() * images_;
  const Matrix half = rotation.transpose() * compressed_;
  compressed_.resize(count, Eigen::Index(count) * lmi_.slot_count());
  for (Eigen::Index slot = 0; slot < lmi_.slot_count(); ++slot) {
    compressed_.middleCols(slot * count, count).noalias() = half.middleCols(slot * m, m) * rotation;
  }
  part_.reset();
}

}  // namespace pierce::internal
