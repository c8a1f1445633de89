#include "cutting/methods/low_rank/warm_state.h"

#include "cutting/methods/low_rank/kernels.h"

namespace pierce::internal {
namespace {

/// Times the root of the order. The optimum's rank is lower, but spare columns speed up the steps.
constexpr double kRankPerRoot = 3.4;
/// A column counts as used above this share of the trace.
constexpr double kUsedShare = 6e-4;
/// The size of the entries of new columns, and of the noise. Larger ones lose more of the warmth.
constexpr double kNewColumnSize = 0.027;
constexpr double kRestartNoise = 1e-2;

Matrix noise(Eigen::Index rows, Eigen::Index columns, std::minstd_rand& random) {
  Matrix matrix(rows, columns);
  for (double& entry : matrix.reshaped()) entry = double(random() % 2001) / 1000 - 1;
  return matrix;
}

int whole_steps(double rank) { return kRankStep * static_cast<int>(std::ceil(rank / kRankStep)); }

}  // namespace

LowRankState LowRankState::of(const LiftedNode& node, const Matrix& factor, const ActiveSet& set,
                              double strength) {
  LowRankState state{.factor = Eigen::MatrixXf(node.lift.order, factor.cols()),
                     .strength = strength};
  for (int i = 0; i < node.lift.order; ++i)
    state.factor.row(i) = float(node.sign_of[i]) * factor.row(node.class_of[i]).cast<float>();
  for (const ActiveSet::Constraint& constraint : set.constraints) {
    if (constraint.multiplier != 0)
      state.constraints.emplace_back(constraint.key, constraint.multiplier / constraint.norm);
  }
  state.constraints.shrink_to_fit();
  return state;
}

// Rows that were merged, or that cancel, would start at a saddle point without the noise.
Matrix LowRankState::load(const LiftedNode& node, ActiveSet& set, std::minstd_rand& random) const {
  Matrix own = kRestartNoise * noise(node.order, factor.cols(), random);
  std::vector<int> sizes(node.order);
  for (const int c : node.class_of) ++sizes[c];
  for (int i = 0; i < node.lift.order; ++i) {
    const int c = node.class_of[i];
    own.row(c) += double(node.sign_of[i]) / sizes[c] * factor.row(i).cast<double>();
  }
  for (int c = 0; c < node.order; ++c) {
    if (node.is_traced[c] == 0) own.row(c).normalize();
  }
  for (const auto& [key, multiplier] : constraints) set.add(key, multiplier);
  return own;
}

std::size_t LowRankState::bytes() const {
  return sizeof(*this) + sizeof(float) * factor.size() +
         sizeof(constraints[0]) * constraints.size();
}

Matrix random_factor(const LiftedNode& node, std::minstd_rand& random) {
  const double rank = kRankPerRoot * std::sqrt(node.order * std::max(1, node.parts - 1));
  return noise(node.order, whole_steps(std::min<double>(rank, node.order)), random)
      .rowwise()
      .normalized();
}

Matrix with_directions(const Matrix& factor, const Matrix& directions) {
  const auto order = static_cast<double>(factor.rows());
  const auto rank = static_cast<int>(factor.cols());
  Matrix squares = -factor.transpose() * factor;
  Vector values;
  Matrix turn;
  if (!lowest_eigenpairs(squares, rank, values, turn)) return factor;
  const auto used = (values.array() < -kUsedShare * order).count();
  const auto fresh = static_cast<int>(directions.cols());
  const int wanted =
      std::min(std::max(rank, whole_steps(double(used + fresh))), whole_steps(order + 1));
  const int kept = std::min(rank, wanted - fresh);
  Matrix wider = Matrix::Zero(factor.rows(), wanted);
  wider.leftCols(kept) = factor * turn.leftCols(kept);
  wider.rightCols(fresh) = kNewColumnSize * std::sqrt(order) * directions;
  return wider;
}

}  // namespace pierce::internal
