#include "projection/eigensolvers/block_lanczos.h"

namespace pierce::internal {
namespace {

// A cycle costs an eigenproblem of the basis, so cycles grow longer as the search does.
constexpr int kFirstCycleBlocks = 2;
constexpr int kCycleColumns = 80;
// The Ritz pairs kept beyond the wanted ones. They widen the gap that decides the convergence.
constexpr int kSparePairs = 12;
// Rough further hits get this tolerance, and so many blocks after the first hit has converged.
constexpr double kRoughTolerance = 0.05;
constexpr int kSpareBlocks = 1;

int round_up(int value, int multiple) { return (value + multiple - 1) / multiple * multiple; }

}  // namespace

template <class Scalar>
int BlockLanczos<Scalar>::capacity(int count) {
  return round_up(count + kSparePairs, kWidth) + std::max(kCycleColumns, round_up(count, kWidth));
}

template <class Scalar>
bool BlockLanczos<Scalar>::run(SymmetricOperator<Scalar>& c, const MatrixOf<Scalar>& guesses,
                               const HitSearch& search, int max_products) {
  count_ = search.count;
  start(c, guesses);
  int spare_blocks = kSpareBlocks;
  for (int blocks = kFirstCycleBlocks;; ++blocks) {
    if (!find_ritz_pairs()) {
      count_ = 0;
      return false;
    }
    std::vector<int> open = unconverged(search);
    if (open.empty()) return true;
    const bool acceptable = !search.refine_all && open.front() > 0;
    if (products_ >= max_products || (acceptable && spare_blocks-- == 0)) return acceptable;
    const int more = acceptable ? 1 : blocks;
    if (size_ + more * kWidth > basis_.cols()) restart();
    expand(c, std::move(open), more);
  }
}

/// The guesses, noise, and products of both. Noise goes into the guesses too: an exact eigenvector
/// would look converged before a lower one had shown itself.
template <class Scalar>
void BlockLanczos<Scalar>::start(SymmetricOperator<Scalar>& c, const MatrixOf<Scalar>& guesses) {
  constexpr Scalar kPanelNoiseShare = 0.03;
  constexpr int kNoiseColumns = 2;
  constexpr int kStartBlocks = 2;
  const int columns = capacity(count_);
  basis_.resize(c.order(), columns);
  image_.resize(c.order(), columns);
  projected_.resize(columns, columns);
  size_ = products_ = 0;
  norm_ = 0;

  const int room = columns - kStartBlocks * kWidth;
  const int guessed = std::min<int>(guesses.cols(), room - kNoiseColumns);
  const int first = round_up(std::max(guessed + kNoiseColumns, count_), kWidth);
  noise_.fill(basis_.leftCols(first));
  for (int j = 0; j < guessed; ++j) {
    const Scalar length = guesses.col(j).norm();
    if (!std::isnormal(length)) continue;
    basis_.col(j) =
        guesses.col(j) / length + kPanelNoiseShare / basis_.col(j).norm() * basis_.col(j);
  }
  append(c, first);
  for (int block = 0; block < kStartBlocks; ++block) {
    auto next = basis_.middleCols(size_, kWidth);
    next = image_.middleCols(size_ - kWidth, kWidth);
    if (block == 0 && first > kWidth) {
      next.leftCols(kWidth - kNoiseColumns) = image_.leftCols(kWidth - kNoiseColumns);
    }
    append(c, kWidth);
  }
}

/// Takes the next columns into the basis.
template <class Scalar>
void BlockLanczos<Scalar>::append(SymmetricOperator<Scalar>& c, int columns) {
  const int first = size_;
  size_ += columns;
  products_ += columns;
  orthonormalize<Scalar>(basis_.leftCols(size_), first, noise_);
  auto image = image_.middleCols(first, columns);
  c.apply(basis_.middleCols(first, columns), image);
  const MatrixOf<Scalar> overlap = basis_.leftCols(size_).transpose() * image;
  projected_.block(first, 0, columns, size_) = overlap.transpose().template cast<double>();
  norm_ = std::max<double>(norm_, overlap.cwiseAbs().maxCoeff());
}

template <class Scalar>
bool BlockLanczos<Scalar>::find_ritz_pairs() {
  const int pairs = std::min(size_, std::max(count_ + kSparePairs, kWidth));
  Matrix projected = projected_.topLeftCorner(size_, size_);
  Matrix eigenvectors;
  if (!lowest_eigenpairs(projected, pairs, values_, eigenvectors)) return false;
  const MatrixOf<Scalar>& coordinates = eigenvectors.template cast<Scalar>();
  ritz_.noalias() = basis_.leftCols(size_) * coordinates;
  residuals_.noalias() = image_.leftCols(size_) * coordinates;
  residuals_ -= ritz_ * values_.template cast<Scalar>().asDiagonal();
  return true;
}

template <class Scalar>
std::vector<int> BlockLanczos<Scalar>::unconverged(const HitSearch& search) const {
  // The nearest pairs are in the basis themselves, so a residual lies mostly beyond them.
  constexpr int kGapPairs = 16;
  std::vector<int> open;
  for (int i = 0; i < count_; ++i) {
    const double gap = values_[std::min<int>(i + kGapPairs, values_.size() - 1)] - values_[i];
    const double tolerance = i == 0 || search.refine_all
                                 ? search.tolerance
                                 : std::max(search.tolerance, kRoughTolerance);
    const double error = ritz_error(residuals_.col(i).norm(), gap);
    if (error > allowed_error<Scalar>(values_[i], tolerance, norm_)) open.push_back(i);
    if (values_[i] > error) break;  // no more hits
  }
  return open;
}

template <class Scalar>
void BlockLanczos<Scalar>::restart() {
  size_ = values_.size();
  basis_.leftCols(size_) = ritz_;
  image_.leftCols(size_) = residuals_ + ritz_ * values_.template cast<Scalar>().asDiagonal();
  projected_.topLeftCorner(size_, size_) = values_.asDiagonal();
}

/// Appends the residuals of these pairs, filled up with those of the next ones, and their products.
template <class Scalar>
void BlockLanczos<Scalar>::expand(SymmetricOperator<Scalar>& c, std::vector<int> pairs,
                                  int blocks) {
  for (int i = pairs.back() + 1; i < values_.size(); ++i) pairs.push_back(i);
  for (int j = 0; j < kWidth; ++j) {
    if (j < pairs.size()) {
      basis_.col(size_ + j) = residuals_.col(pairs[j]);
    } else {
      noise_.fill(basis_.col(size_ + j));
    }
  }
  append(c, kWidth);
  for (int block = 1; block < blocks && size_ + kWidth <= basis_.cols(); ++block) {
    basis_.middleCols(size_, kWidth) = image_.middleCols(size_ - kWidth, kWidth);
    append(c, kWidth);
  }
}

template class BlockLanczos<float>;
template class BlockLanczos<double>;

}  // namespace pierce::internal
