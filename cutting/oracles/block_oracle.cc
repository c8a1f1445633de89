#include "cutting/oracles/block_oracle.h"

#include <algorithm>

#include "cutting/core/packed.h"

namespace pierce::internal {
namespace {

constexpr int kSmallestSparse = 400;
constexpr double kSparseShare = 0.02;
/// The most diagonal cuts in the first outer approximation.
constexpr int kMostDiagonalCuts = 200;
/// Of a dual matrix, this many eigenvectors become cuts of their own, down to this share of weight.
constexpr int kMostSingleCuts = 24;
constexpr double kLeastSingleWeight = 1e-6;
/// Reading a number from memory takes as long as this many flops of GEMM.
constexpr double kReadWork = 25;

std::span<const double> span_of(const Vector& values) {
  return {values.data(), static_cast<std::size_t>(values.size())};
}

}  // namespace

BlockOracle::BlockOracle(const Lmi& lmi, int index, Monitor& monitor)
    : lmi_(lmi),
      index_(index),
      monitor_(monitor),
      places_(find_pattern()),
      finder_(make_finder()) {}

bool BlockOracle::prefers_sparse(const Lmi& lmi) {
  const double n = lmi.order();
  return lmi.first_sparse() == 0 && n >= kSmallestSparse &&
         static_cast<double>(lmi.data().sparse.entries.size()) < kSparseShare * n * n;
}

double BlockOracle::estimate_work(const Lmi& lmi) {
  const double n = lmi.order();
  const double dense = 1.5 * n * n * n + 3000 * n * n + 5e4;
  return prefers_sparse(lmi) ? std::min(dense, 3e4 * lmi.pass_cost()) : dense;
}

std::vector<int> BlockOracle::find_pattern() {
  if (!prefers_sparse(lmi_)) return {};
  const std::vector<Entry>& entries = lmi_.data().sparse.entries;
  std::vector<std::pair<int, int>> pattern;  // the metric brings the whole diagonal
  pattern.reserve(entries.size());
  for (const Entry& e : entries) pattern.emplace_back(e.column, e.row);
  std::sort(pattern.begin(), pattern.end());
  pattern.erase(std::unique(pattern.begin(), pattern.end()), pattern.end());
  starts_.assign(lmi_.order() + 1, 0);
  for (const auto& [column, row] : pattern) {
    rows_.push_back(row);
    starts_[column + 1] = static_cast<int>(rows_.size());
  }
  std::vector<int> places;
  places.reserve(entries.size());
  for (const Entry& e : entries) {
    const auto found = std::lower_bound(pattern.begin(), pattern.end(), std::pair(e.column, e.row));
    places.push_back(static_cast<int>(found - pattern.begin()));
  }
  return places;
}

HitFinder BlockOracle::make_finder() const {
  return rows_.empty() ? HitFinder(lmi_.order()) : HitFinder(starts_, rows_);
}

void BlockOracle::assemble(const Vector& y, Vector& values) const {
  const Timed timed(monitor_.seconds.data);
  monitor_.work += kReadWork * lmi_.pass_cost();
  const Eigen::Index n = lmi_.order();
  if (rows_.empty()) {
    values.resize(n * n);
    lmi_.sum(y, Eigen::Map<Matrix>(values.data(), n, n));
    return;
  }
  values.setZero(std::ssize(rows_));
  const SparseMatrices& sparse = lmi_.data().sparse;
  for (std::size_t m = 0; m < sparse.variables.size(); ++m) {
    for (std::size_t e = sparse.starts[m]; e < sparse.starts[m + 1]; ++e) {
      values[places_[e]] += y[sparse.variables[m]] * sparse.entries[e].value;
    }
  }
}

void BlockOracle::add_shift(double shift, Vector& values) const {
  const Eigen::Index n = lmi_.order();
  for (int i = 0; i < n; ++i)
    values[rows_.empty() ? i * (n + 1) : starts_[i]] += shift * lmi_.metric()[i];
}

void BlockOracle::set_search(HitSearch search, bool make_cuts) {
  search_ = search;
  make_cuts_ = make_cuts;
}

bool BlockOracle::set_inner(const Vector& y) {
  assemble(y, inner_);
  direction_.setZero(inner_.size());
  return advance(0);
}

bool BlockOracle::advance(double step, double more_shift) {
  const Timed timed(monitor_.seconds.projection);
  inner_ += step * direction_;
  add_shift(more_shift, inner_);
  return finder_.set_origin(span_of(inner_));
}

bool BlockOracle::is_definite_at(double step, double more_shift) {
  const Timed timed(monitor_.seconds.projection);
  trial_ = inner_ + step * direction_;
  add_shift(more_shift, trial_);
  monitor_.work += certificate_work();
  return finder_.is_definite(span_of(trial_));
}

bool BlockOracle::is_definite(const Vector& y) {
  assemble(y, trial_);
  const Timed timed(monitor_.seconds.projection);
  monitor_.work += certificate_work();
  return finder_.is_definite(span_of(trial_));
}

const Hits& BlockOracle::eigenvectors(const Vector& y) {
  assemble(y, trial_);
  const Timed timed(monitor_.seconds.projection);
  monitor_.work += estimate_work(lmi_);
  if (!separator_) {
    Vector metric = Vector::Zero(trial_.size());
    add_shift(1, metric);
    separator_.emplace(make_finder()).set_origin(span_of(metric));
  }
  return separator_->find(span_of(trial_), search_);
}

double BlockOracle::lowest_eigenvalue(const Vector& y) {
  hits_ = eigenvectors(y);
  return lowest_value();
}

double BlockOracle::project(const Vector* inner, const Vector& outer, std::vector<Cut>& cuts) {
  if (inner == nullptr) {
    hits_ = eigenvectors(outer);
  } else {
    assemble(outer - *inner, direction_);
    const Timed timed(monitor_.seconds.projection);
    monitor_.work += estimate_work(lmi_);
    hits_ = finder_.find(span_of(direction_), search_);
  }
  // A hit separates the outer point if it comes before it.
  const double threshold = inner == nullptr ? 0 : -1;
  if (make_cuts_) make_cuts(hits().leftCols((hits_.values.array() < threshold).count()), cuts);
  return lowest_value() >= 0 ? kInfinity : inner == nullptr ? 0 : -1 / lowest_value();
}

Cut BlockOracle::make_cut(const Vector& forms, Matrix witness) const {
  std::vector<Term> terms;
  terms.reserve(lmi_.slot_count());
  for (int slot = 0; slot < lmi_.slot_count(); ++slot)
    terms.push_back({lmi_.columns()[slot], forms[slot]});
  const double size = lmi_.metric().dot(witness.rowwise().squaredNorm());
  return {collect_terms(std::move(terms)), size, index_, -1, std::move(witness)};
}

void BlockOracle::make_cuts(const Matrix& vectors, std::vector<Cut>& cuts) const {
  const Timed timed(monitor_.seconds.data);
  monitor_.work += (kReadWork + 4.0 * vectors.cols()) * lmi_.pass_cost();
  const Matrix forms = lmi_.forms(vectors);
  for (Eigen::Index r = 0; r < vectors.cols(); ++r)
    cuts.push_back(make_cut(forms.col(r), vectors.col(r)));
}

void BlockOracle::disaggregate(const Matrix& factor, std::vector<Cut>& cuts) const {
  if (factor.size() == 0) return;
  // Rotating W by the eigenvectors of W' M W makes its columns those of W W', heaviest first.
  Matrix gram = -factor.transpose() * lmi_.metric().asDiagonal() * factor;
  Vector weights;
  Matrix rotation;
  if (!lowest_eigenpairs(gram, factor.cols(), weights, rotation)) return;
  const Matrix vectors = factor * rotation;
  const Eigen::Index heavy = (weights.array() < kLeastSingleWeight * weights[0]).count();
  const Eigen::Index single = std::min<Eigen::Index>(heavy, kMostSingleCuts);
  const Eigen::Index rest = vectors.cols() - single;
  monitor_.work += 20 * std::pow(factor.cols(), 3) + 4.0 * vectors.cols() * lmi_.pass_cost();

  const Timed timed(monitor_.seconds.data);
  const Matrix forms = lmi_.forms(vectors);
  for (Eigen::Index r = 0; r < single; ++r) cuts.push_back(make_cut(forms.col(r), vectors.col(r)));
  if (rest == 0) return;
  cuts.push_back(make_cut(forms.rightCols(rest).rowwise().sum(), vectors.rightCols(rest)));
}

void BlockOracle::first_cuts(std::vector<Cut>& cuts) {
  const int n = lmi_.order();
  const int stride = (n + kMostDiagonalCuts - 1) / kMostDiagonalCuts;
  Matrix forms = Matrix::Zero(lmi_.slot_count(), (n + stride - 1) / stride);
  for (const Lmi::DiagonalEntry& e : lmi_.diagonal()) {
    if (e.row % stride == 0) forms(e.slot, e.row / stride) = e.value;
  }
  for (int c = 0; c < forms.cols(); ++c) {
    cuts.push_back(make_cut(forms.col(c), Vector::Unit(n, Eigen::Index(c) * stride)));
  }
  const int columns = 1 + *std::max_element(lmi_.columns().begin(), lmi_.columns().end());
  make_cuts(eigenvectors(Vector::Unit(columns, kOne)).vectors, cuts);
}

}  // namespace pierce::internal
