#include "cutting/lp/clp/steepest_edge.h"

#include <ClpFactorization.hpp>
#include <ClpSimplex.hpp>

#include <algorithm>
#include <utility>

namespace pierce::internal {
namespace {

/// The lengths start as guesses, so the update can make one negative.
constexpr double kLeastColumnWeight = 1e-4;

}  // namespace

double SteepestEdge::violation(int row) const {
  const int line = model_->pivotVariable()[row];
  const double value = model_->solutionRegion()[line];
  return std::max(model_->lowerRegion()[line] - value, value - model_->upperRegion()[line]);
}

void SteepestEdge::suspect(int row) {
  if (std::exchange(is_suspect_[row], 1) == 0) suspects_.push_back(row);
}

void SteepestEdge::look_at_all_rows() {
  suspects_.clear();
  is_suspect_.assign(model_->numberRows(), 0);
  for (int row = 0; row < model_->numberRows(); ++row) {
    if (violation(row) > model_->currentPrimalTolerance()) suspect(row);
  }
}

int SteepestEdge::pivotRow() {
  int best = -1;
  double best_square = 0;
  double best_weight = 1;
  std::size_t kept = 0;
  for (const int row : suspects_) {
    const double miss = violation(row);
    is_suspect_[row] = static_cast<char>(miss > model_->currentPrimalTolerance());
    if (is_suspect_[row] == 0) continue;
    suspects_[kept++] = row;
    const int line = model_->pivotVariable()[row];
    if (miss * miss * best_weight > best_square * weights[line] && !model_->flagged(line)) {
      best = row;
      best_square = miss * miss;
      best_weight = weights[line];
    }
  }
  suspects_.resize(kept);
  return last_row_ = best;
}

// Clp also leaves it to this call to solve for the entering column. Returns the pivot.
double SteepestEdge::updateWeights(CoinIndexedVector* inverse_row, CoinIndexedVector* overlaps,
                                   CoinIndexedVector* spare, CoinIndexedVector* column) {
  double own = 0;
  for (int p = 0; p < inverse_row->getNumElements(); ++p) {
    const double value = inverse_row->denseVector()[p];
    own += value * value;
    overlaps->quickInsert(inverse_row->getIndices()[p], value);
  }
  model_->factorization()->updateTwoColumnsFT(spare, column, overlaps, false);

  // Clp's row of the inverse and its own pivot come with opposite signs.
  const double inverse = -1 / model_->alpha();
  double pivot = 0;
  for (int p = 0; p < column->getNumElements(); ++p) {
    const int row = column->getIndices()[p];
    if (row == last_row_) {
      pivot = column->denseVector()[p];
      continue;
    }
    const double ratio = column->denseVector()[p] * inverse;
    const int line = model_->pivotVariable()[row];
    const double least = line < model_->numberColumns() ? kLeastColumnWeight : 1;
    weights[line] =
        std::max(weights[line] + ratio * (ratio * own - 2 * overlaps->denseVector()[row]),
                 least + kLeastColumnWeight * ratio * ratio);
  }
  weights[model_->sequenceIn()] = std::max(own * inverse * inverse, kLeastColumnWeight);
  overlaps->clear();
  return pivot;
}

void SteepestEdge::updatePrimalSolution(CoinIndexedVector* change, double step, double& objective) {
  double* const values = model_->solutionRegion();
  const bool is_packed = change->packedMode();
  for (int p = 0; p < change->getNumElements(); ++p) {
    const int row = change->getIndices()[p];
    const int line = model_->pivotVariable()[row];
    const double move = step * std::exchange(change->denseVector()[is_packed ? p : row], 0);
    values[line] -= move;
    objective -= move * model_->costRegion()[line];
    if (violation(row) > model_->currentPrimalTolerance()) suspect(row);
  }
  change->setNumElements(0);
}

}  // namespace pierce::internal
