#include "cutting/lp/clp/clp_basis.h"

#include <ClpEventHandler.hpp>
#include <ClpFactorization.hpp>
#include <ClpLinearObjective.hpp>

#include <cmath>
#include <utility>

#include "cutting/lp/simplex.h"

namespace pierce::internal {
namespace {

/// Beyond every side, so that Clp takes none for infinite and makes up none of its own.
constexpr double kBeyondAllSides = 1e25;
/// The ratio test may pass a multiplier by this much, to get a larger pivot.
constexpr double kRatioTolerance = 1e-10;
/// A solve with the factor is repeated on its residual if that is above this.
constexpr double kRefinedResidual = 1e-12;
/// Clp's options: no line is free, and a line without a pivot leaves the costs alone.
constexpr int kNoFreeLines = 8;
constexpr int kKeepObjective = 256;
/// Solves that visit only the nonzeros need a second copy of the factor, and pay on large LPs only.
constexpr int kNoHypersparseSolves = 1024;
constexpr int kLeastHypersparseRows = 3000;
constexpr int kUsefulArrays = 4;

class AfterPivot final : public ClpEventHandler {
 public:
  explicit AfterPivot(std::function<bool()> goes_on) : goes_on_(std::move(goes_on)) {}
  ClpEventHandler* clone() const override { return new AfterPivot(*this); }
  int event(Event which) override { return which != endOfIteration || goes_on_() ? -1 : 0; }

 private:
  std::function<bool()> goes_on_;
};

bool is_basic(unsigned char status) { return (status & 7) == ClpSimplex::basic; }

}  // namespace

ClpBasis::ClpBasis() {
  setLogLevel(0);
  matrix_ = new RowMatrix;
  objective_ = new ClpLinearObjective(nullptr, 0);
  delete std::exchange(dualRowPivot_, new SteepestEdge(*this));
  for (int a = 0; a < kUsefulArrays; ++a) rowArray_[a] = new CoinIndexedVector;
  for (int a = 0; a < 2; ++a) columnArray_[a] = new CoinIndexedVector;
  const AfterPivot handler([this] {
    work_ += 3 * solve_work() + 2e4;
    needs_factor_ = problemStatus_ != -1;
    return goes_on_(objectiveValue_);
  });
  passInEventHandler(&handler);
  if (!factorization_) factorization_ = new ClpFactorization;
  factorization_->setPersistenceFlag(2);
  factorization_->messageLevel(0);
  algorithm_ = -1;
  firstFree_ = -1;
  dualBound_ = largeValue_ = kBeyondAllSides;
  primalTolerance_ = Simplex::kTolerance;
  dualTolerance_ = kRatioTolerance;
}

ClpBasis::~ClpBasis() { lend_arrays(false); }

void ClpBasis::lend_arrays(bool lends) {
  numberColumns_ = lends ? matrix().getNumCols() : 0;
  maximumBasic_ = numberRows_ = lends ? matrix().getNumRows() : 0;
  const auto lend = [&](std::vector<double>& own, double*& all, double*& columns, double*& rows) {
    all = columns = lends ? own.data() : nullptr;
    rows = all + numberColumns_;
  };
  lend(lower, lower_, columnLowerWork_, rowLowerWork_);
  lend(upper, upper_, columnUpperWork_, rowUpperWork_);
  lend(cost, cost_, objectiveWork_, rowObjectiveWork_);
  lend(value, solution_, columnActivityWork_, rowActivityWork_);
  lend(reduced_cost, dj_, reducedCostWork_, rowReducedCost_);
  // Clp looks up the sides of a line that leaves the basis here.
  columnLower_ = columnLowerWork_;
  columnUpper_ = columnUpperWork_;
  rowLower_ = rowLowerWork_;
  rowUpper_ = rowUpperWork_;
  status_ = lends ? status.data() : nullptr;
  basic_lines_.resize(numberRows_);
  pivotVariable_ = lends ? basic_lines_.data() : nullptr;
}

void ClpBasis::factor() {
  constexpr int kLeastDenseKernel = 31;
  lend_arrays(true);
  const int length = numberRows_ + numberColumns_ + factorization_->maximumPivots() + 1;
  for (CoinIndexedVector* array :
       {rowArray_[0], rowArray_[1], rowArray_[2], rowArray_[3], columnArray_[0], columnArray_[1]}) {
    if (array->capacity() < length) array->reserve(2 * length);
    array->clear();
  }
  if (numberRows_ == 0) {
    std::ranges::replace_if(status, is_basic, atLowerBound);
    return;
  }
  moreSpecialOptions_ = kNoFreeLines | kKeepObjective |
                        (numberRows_ < kLeastHypersparseRows ? kNoHypersparseSolves : 0);
  numberIterations_ = 0;  // only then does Clp repair a singular dense kernel
  factorization_->setDenseThreshold(kLeastDenseKernel);
  if (internalFactorize(0) < 0) {
    std::fill(std::fill_n(status.begin(), numberColumns_, atLowerBound), status.end(), basic);
    internalFactorize(0);
  }
  work_ += 1e5 + 1500.0 * numberRows_ + 100.0 * numberColumns_ + 12 * solve_work();
}

int ClpBasis::update_count() const { return numberRows_ > 0 ? factorization_->pivots() : 0; }

double ClpBasis::solve_work() const {
  return 3000 + 20.0 * numberRows_ + 25.0 * factorization_->numberElements();
}

void ClpBasis::find_multipliers() {
  reduced_cost = cost;
  CoinIndexedVector& residual = *rowArray_[1];
  for (int pass = 0; pass < 2; ++pass) {
    largestDualError_ = 0;
    for (int place = 0; place < numberRows_; ++place) {
      const double miss = reduced_cost[basic_lines_[place]];
      largestDualError_ = std::max(largestDualError_, std::abs(miss));
      if (miss != 0) residual.quickInsert(place, miss);
    }
    if (largestDualError_ > (pass == 0 ? 0 : kRefinedResidual)) {
      // Clp drops tiny entries, so a residual is scaled up.
      const double scale = pass == 0 ? 1 : 1 / largestDualError_;
      residual *= scale;
      factorization_->updateColumnTranspose(rowArray_[0], &residual);
      for (const int i : std::span(residual.getIndices(), residual.getNumElements())) {
        const double multiplier = residual.denseVector()[i] / scale;
        matrix().rows().add_to(i, -multiplier, reduced_cost.data());
        reduced_cost[numberColumns_ + i] += multiplier;
        work_ += matrix().rows().row_work(i);
      }
      work_ += solve_work();
    }
    residual.clear();
  }
  largestDualError_ = 0;
  for (const int line : basic_lines_) reduced_cost[line] = 0;
}

bool ClpBasis::choose_sides() {
  bool has_flipped = false;
  for (std::size_t line = 0; line < status.size(); ++line) {
    if (is_basic(status[line])) continue;
    const bool was_upper = (status[line] & 7) == atUpperBound;
    const bool is_wrong =
        (was_upper ? reduced_cost[line] : -reduced_cost[line]) > Simplex::kTolerance;
    const bool is_fixed = lower[line] == upper[line];
    has_flipped |= is_wrong && !is_fixed;
    status[line] = is_fixed ? isFixed : was_upper != is_wrong ? atUpperBound : atLowerBound;
    value[line] = was_upper != is_wrong ? upper[line] : lower[line];
  }
  work_ += 100.0 * static_cast<double>(status.size());
  return has_flipped;
}

double ClpBasis::find_values() {
  const RowStore<double>& rows = matrix().rows();
  for (const int line : basic_lines_) value[line] = 0;
  CoinIndexedVector& residual = *rowArray_[1];
  double largest = 0;
  for (int pass = 0; pass < 2; ++pass) {
    largest = 0;
    for (int i = 0; i < numberRows_; ++i) {
      if (pass > 0 && is_basic(status[numberColumns_ + i])) continue;
      const double miss = value[numberColumns_ + i] - rows.dot(i, value.data());
      largest = std::max(largest, std::abs(miss));
      if (miss != 0) residual.quickInsert(i, miss);
    }
    if (largest > (pass == 0 ? 0 : kRefinedResidual)) {
      factorization_->updateColumn(rowArray_[0], &residual);
      for (const int place : std::span(residual.getIndices(), residual.getNumElements()))
        value[basic_lines_[place]] += residual.denseVector()[place];
      work_ += solve_work();
    }
    residual.clear();
  }
  work_ += 1.5 * rows.pass_work();
  pricing().look_at_all_rows();
  return largest;
}

void ClpBasis::find_inverse_row(int place, std::vector<double>& multipliers) {
  CoinIndexedVector& row = *rowArray_[1];
  row.quickInsert(place, 1);
  factorization_->updateColumnTranspose(rowArray_[0], &row);
  multipliers.assign(row.denseVector(), row.denseVector() + numberRows_);
  row.clear();
  work_ += solve_work();
}

double ClpBasis::objective() const {
  return dot_product(cost.data(), value.data(), static_cast<int>(cost.size()));
}

ClpBasis::Stop ClpBasis::pivot(const std::function<bool(double)>& goes_on) {
  goes_on_ = std::cref(goes_on);
  objectiveValue_ = objective();
  problemStatus_ = forceFactorization_ = -1;
  numberIterations_ = numberChanged_ = 0;
  acceptablePivot_ = 1e-8;
  progress_.startCheck();
  double* no_duals = nullptr;
  const int code = whileIterating(no_duals, 0);
  for (int a = 0; a < kUsefulArrays; ++a) rowArray_[a]->clear();
  constexpr int kNoPivotCode = 1;
  constexpr int kEventCode = 4;
  if (code == kNoPivotCode) return Stop::kNoPivot;
  if (pricing().last_row() < 0) return Stop::kFeasible;
  return code == kEventCode ? Stop::kInterrupted : Stop::kNeedsFactor;
}

double ClpBasis::take_work() { return std::exchange(work_, 0) + std::exchange(matrix().work, 0); }

}  // namespace pierce::internal
