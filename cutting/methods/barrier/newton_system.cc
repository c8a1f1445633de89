#include "cutting/methods/barrier/newton_system.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "projection/dense/triangular.h"

namespace pierce::internal {
namespace {

/// Rows with more terms than this, and than one in so many unknowns, are added by a SYRK.
constexpr int kShortRow = 12;
constexpr int kLongRowShare = 6;
constexpr int kLongRowBatch = 64;
/// How much slower a sparse factorisation is, flop for flop.
constexpr double kSparseSlowdown = 6;
/// The diagonal grows by these shares of itself until the factorisation succeeds.
constexpr double kFirstPerturbation = 1e-15;
constexpr double kLastPerturbation = 1e-5;
constexpr double kPerturbationGrowth = 8;

void solve_factored(const Matrix& factor, Vector& b) {
  solve_factor(factor, b);
  solve_factor_transposed(factor, b);
}

/// Tries `factor(share)` with ever larger perturbations, from `share` on.
template <class Factor>
bool factor_perturbed(double& share, Factor factor) {
  while (!factor(share)) {
    share = std::max(kFirstPerturbation, share * kPerturbationGrowth);
    if (share > kLastPerturbation) return false;
  }
  return true;
}

}  // namespace

bool NewtonSystem::prepare(const Vector& units, std::span<const std::vector<int>> cliques,
                           std::span<const OuterRow> equations) {
  size_ = static_cast<int>(units.size());
  units_ = units;
  equations_ = equations;
  perturbation_ = 0;
  if (choose_sparse(cliques)) return true;
  sparse_.reset();
  dense_.resize(size_, size_);
  dense_factor_.resize(size_, size_);
  long_rows_.resize(size_, kLongRowBatch);
  return false;
}

bool NewtonSystem::choose_sparse(std::span<const std::vector<int>> cliques) {
  if (!may_be_sparse(size_)) return false;
  std::vector<std::vector<int>> cliques_of(size_);
  for (int c = 0; c < cliques.size(); ++c) {
    if (cliques[c].size() > size_ / 2) return false;
    for (const int i : cliques[c]) cliques_of[i].push_back(c);
  }
  starts_.assign(1, 0);
  rows_.clear();
  std::vector<int> seen_in(size_, -1);
  for (int j = 0; j < size_; ++j) {
    rows_.push_back(j);
    for (const int c : cliques_of[j]) {
      for (const int i : cliques[c]) {
        if (i > j && std::exchange(seen_in[i], j) != j) rows_.push_back(i);
      }
    }
    std::sort(rows_.begin() + starts_.back(), rows_.end());
    starts_.push_back(static_cast<int>(rows_.size()));
    if (rows_.size() > std::min(0.15 * size_ * size_, 1e9)) return false;
  }
  sparse_.emplace(starts_, rows_);
  values_.resize(rows_.size());
  return sparse_->flops() * kSparseSlowdown < std::pow(size_, 3) / 3;
}

void NewtonSystem::clear() {
  if (sparse_) {
    std::fill(values_.begin(), values_.end(), 0);
  } else {
    dense_.triangularView<Eigen::Lower>().setZero();
  }
}

int NewtonSystem::place_of(int row, int column) const {
  const auto first = rows_.begin();
  return static_cast<int>(
      std::lower_bound(first + starts_[column], first + starts_[column + 1], row) - first);
}

double& NewtonSystem::diagonal(int j) { return sparse_ ? values_[starts_[j]] : dense_(j, j); }

void NewtonSystem::add_outer(std::span<const Term> a, double weight) {
  if (!sparse_ && a.size() > kShortRow && a.size() * kLongRowShare > size_) {
    if (long_count_ == long_rows_.cols()) add_long_rows();
    auto row = long_rows_.col(long_count_++).setZero();
    for (const auto& [j, value] : a) row[j] = std::sqrt(weight) * value;
    return;
  }
  if (sparse_) return add_sparse_outer(a, weight);
  for (std::size_t p = 0; p < a.size(); ++p) {
    const double scaled = weight * a[p].coefficient;
    for (std::size_t q = p; q < a.size(); ++q) {
      const auto [column, row] = std::minmax(a[p].variable, a[q].variable);
      dense_(row, column) += scaled * a[q].coefficient;
    }
  }
}

// The terms mostly ascend, and an entry then often follows the last one.
void NewtonSystem::add_sparse_outer(std::span<const Term> a, double weight) {
  for (std::size_t p = 0; p < a.size(); ++p) {
    const double scaled = weight * a[p].coefficient;
    const int own = a[p].variable;
    int next = starts_[own];
    for (const auto& [other, value] : a.subspan(p)) {
      const bool follows = next < starts_[own + 1] && rows_[next] == other;
      const int place = follows ? next : place_of(std::max(own, other), std::min(own, other));
      values_[place] += scaled * value;
      if (other >= own) next = place + 1;
    }
  }
}

void NewtonSystem::add_long_rows() {
  if (long_count_ == 0) return;
  dense_.selfadjointView<Eigen::Lower>().rankUpdate(
      long_rows_.leftCols(std::exchange(long_count_, 0)));
}

SchurTarget NewtonSystem::open(std::span<const int> unknowns, std::span<const int> clique) {
  if (!sparse_) return {dense_.data(), std::size_t(size_), unknowns.data()};
  local_index_.clear();
  for (const int i : unknowns) {
    const auto rank = std::lower_bound(clique.begin(), clique.end(), i) - clique.begin();
    local_index_.push_back(i < 0 ? -1 : static_cast<int>(rank));
  }
  const auto size = static_cast<Eigen::Index>(clique.size());
  local_.setZero(size, size);
  return {local_.data(), clique.size(), local_index_.data()};
}

void NewtonSystem::close(std::span<const int> clique) {
  if (!sparse_) return;
  for (int q = 0; q < clique.size(); ++q) {
    int place = starts_[clique[q]];
    for (int p = q; p < clique.size(); ++p) {
      while (rows_[place] != clique[p]) ++place;
      values_[place] += local_(p, q);
    }
  }
}

// Each weight makes its equation about as stiff as the softest of its columns.
void NewtonSystem::augment() {
  weights_.resize(static_cast<Eigen::Index>(equations_.size()));
  double softest = kInfinity;
  for (int j = 0; j < size_; ++j) {
    if (diagonal(j) > 0) softest = std::min(softest, diagonal(j) * units_[j] * units_[j]);
  }
  if (std::isinf(softest)) softest = 1;
  for (int i = 0; i < equations_.size(); ++i) {
    double give = 0;
    for (const auto& [j, a] : equations_[i].terms) {
      give += a * a / std::max(diagonal(j), softest / (units_[j] * units_[j]));
    }
    weights_[i] = equations_[i].is_apart ? 0 : 1 / give;
  }
  for (int i = 0; i < equations_.size(); ++i) {
    if (!equations_[i].is_apart) add_outer(equations_[i].terms, weights_[i]);
  }
}

bool NewtonSystem::factor() {
  add_long_rows();
  if (!equations_.empty()) augment();
  add_long_rows();
  return factor_schur() && (equations_.empty() || factor_equations());
}

bool NewtonSystem::factor_schur() {
  Vector plain(size_);
  for (int j = 0; j < size_; ++j) plain[j] = diagonal(j) > 0 ? diagonal(j) : 1;
  perturbation_ = perturbation_ > kFirstPerturbation ? perturbation_ / kPerturbationGrowth : 0;
  return factor_perturbed(perturbation_, [&](double share) {
    for (int j = 0; j < size_; ++j) diagonal(j) = plain[j] * (1 + share);
    if (sparse_) return sparse_->factor(values_);
    dense_factor_.triangularView<Eigen::Lower>() = dense_;
    return cholesky(dense_factor_);
  });
}

bool NewtonSystem::factor_equations() {
  const auto count = static_cast<int>(equations_.size());
  solved_equations_.setZero(size_, count);
  for (int i = 0; i < count; ++i) {
    for (const auto& [j, a] : equations_[i].terms) solved_equations_(j, i) = a;
  }
  solve_half(solved_equations_, false);
  Matrix product = Matrix::Zero(count, count);
  product.selfadjointView<Eigen::Lower>().rankUpdate(solved_equations_.transpose());
  for (int i = 0; i < count; ++i) product(i, i) += equations_[i].give;
  double perturbation = kFirstPerturbation * kPerturbationGrowth;  // equations may be dependent
  return factor_perturbed(perturbation, [&](double share) {
    equation_factor_ = product;
    equation_factor_.diagonal() *= 1 + share;
    return cholesky(equation_factor_);
  });
}

double NewtonSystem::factor_work() const {
  const auto count = static_cast<double>(equations_.size());
  const double entries = sparse_ ? sparse_->bytes() / 16 : size_ * size_ / 2.0;
  const double own = sparse_ ? kSparseSlowdown * sparse_->flops() + 3000.0 * size_ +
                                   (300 + 20 * count) * entries + 100 * count * size_
                             : std::pow(size_, 3) / 3 + (60 + 4 * count) * entries;
  return own + (size_ + count / 3) * count * count;
}

void NewtonSystem::solve_half(const MatrixRef& b, bool transposed) {
  if (size_ == 0) return;
  if (sparse_) {
    transposed ? sparse_->solve_factor_transposed(b) : sparse_->solve_factor(b);
  } else {
    transposed ? solve_factor_transposed(dense_factor_, b) : solve_factor(dense_factor_, b);
  }
}

Vector NewtonSystem::inverse_forms(Matrix& b) {
  solve_half(b, false);
  Vector forms = b.colwise().squaredNorm();
  if (equations_.empty()) return forms;
  Matrix held = solved_equations_.transpose() * b;
  solve_factor(equation_factor_, held);
  return forms - held.colwise().squaredNorm().transpose();
}

void NewtonSystem::solve(Vector& r, Vector& e) {
  for (int i = 0; i < equations_.size(); ++i) {
    for (const auto& [j, a] : equations_[i].terms) r[j] += a * weights_[i] * e[i];
  }
  solve_half(r, false);
  if (!equations_.empty()) {
    e.noalias() -= solved_equations_.transpose() * r;
    solve_factored(equation_factor_, e);
    r.noalias() += solved_equations_ * e;
  }
  solve_half(r, true);
}

}  // namespace pierce::internal
