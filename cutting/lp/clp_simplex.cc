// The one adapter for Clp. Its own scaling gives wrong optima on eigenvector cuts, and its presolve
// false infeasibility, so both are off.
#include <ClpEventHandler.hpp>
#include <ClpSimplex.hpp>

#include <algorithm>

#include "cutting/lp/simplex.h"

namespace pierce::internal {
namespace {

/// Clp aborts on costs of 1e25, and takes bounds beyond 1e20 for infinite.
constexpr double kHuge = 1e19;
/// Makes Clp keep a ray whenever it finds infeasibility.
constexpr unsigned kAlwaysKeepRay = 2097152;
/// After few pivots Clp does not factor again. That loosens its "optimal", which is not relied on.
constexpr unsigned kSkipFinalFactorisation = 2048;
/// Keep the work arrays between solves.
constexpr int kKeepArrays = 1;

/// The work of a solve, and of a pivot, for each nonzero and for each row and column.
constexpr double kSolveWork = 3e6;
constexpr double kSolveWorkPerNonzero = 400;
constexpr double kPivotWorkPerNonzero = 60;
constexpr double kPivotWorkPerLine = 800;

static_assert(int(Simplex::Place::kBasic) == ClpSimplex::basic &&
              int(Simplex::Place::kAtUpper) == ClpSimplex::atUpperBound &&
              int(Simplex::Place::kAtLower) == ClpSimplex::atLowerBound);

/// No side is infinite: in numerical trouble Clp may flip a row to its other side, and then aborts
/// unless that is finite.
double to_clp(double value) { return std::clamp(value, -kHuge, kHuge); }

/// On badly scaled cuts Clp can factor again and again without a pivot, which no limit of its own
/// counts. This ends such a solve.
class FactorizationLimit final : public ClpEventHandler {
 public:
  ClpEventHandler* clone() const override { return new FactorizationLimit(*this); }
  int event(Event which) override {
    constexpr int kMostIdleFactorizations = 200;
    if (which != endOfFactorization) return -1;
    return ++count > kMostIdleFactorizations + model_->numberIterations() ? 0 : -1;
  }

  int count = 0;
};

class ClpAdapter final : public Simplex {
 public:
  ClpAdapter() {
    clp_.setLogLevel(0);
    const CoinBigIndex start = 0;
    clp_.loadProblem(0, 0, &start, nullptr, nullptr, nullptr, nullptr, nullptr, nullptr, nullptr);
    clp_.scaling(0);
    clp_.setPrimalTolerance(kTolerance);
    clp_.setDualTolerance(kTolerance);
    clp_.setSpecialOptions(clp_.specialOptions() | kAlwaysKeepRay | kSkipFinalFactorisation);
  }

  int column_count() const override { return clp_.numberColumns(); }

  void add_columns(int count) override {
    const std::vector<double> zeros(count);
    const std::vector<CoinBigIndex> starts(count + 1);
    const int no_row = 0;
    clp_.addColumns(count, zeros.data(), zeros.data(), zeros.data(), starts.data(), &no_row,
                    zeros.data());
  }

  void add_rows(const RowBatch& rows) override {
    std::vector<double> lower(rows.lower.size());
    std::vector<double> upper(rows.upper.size());
    std::transform(rows.lower.begin(), rows.lower.end(), lower.begin(), to_clp);
    std::transform(rows.upper.begin(), rows.upper.end(), upper.begin(), to_clp);
    const int no_column = 0;
    const double no_value = 0;
    const bool empty = rows.values.empty();
    clp_.addRows(static_cast<int>(lower.size()), lower.data(), upper.data(), rows.starts.data(),
                 empty ? &no_column : rows.columns.data(), empty ? &no_value : rows.values.data());
  }

  void delete_rows(std::span<const int> rows) override {
    clp_.deleteRows(static_cast<int>(rows.size()), rows.data());
  }

  void set_column(int column, double cost, double lower, double upper) override {
    cost = to_clp(cost);
    lower = to_clp(lower);
    upper = to_clp(upper);
    if (clp_.objective()[column] != cost) clp_.setObjectiveCoefficient(column, cost);
    if (clp_.columnLower()[column] != lower || clp_.columnUpper()[column] != upper) {
      clp_.setColumnBounds(column, lower, upper);
    }
  }

  void set_row(int row, double lower, double upper) override {
    if (clp_.rowLower()[row] != to_clp(lower) || clp_.rowUpper()[row] != to_clp(upper)) {
      clp_.setRowBounds(row, to_clp(lower), to_clp(upper));
    }
  }

  Outcome solve(double cutoff, double seconds, double most_work, double& work) override {
    const double nonzeros = clp_.getNumElements();
    const double pivot_work = kPivotWorkPerNonzero * nonzeros + kPivotWorkPerLine * line_count();
    clp_.setDualObjectiveLimit(cutoff < kHuge ? to_clp(cutoff) : COIN_DBL_MAX);
    clp_.setMaximumWallSeconds(seconds < kHuge ? std::max(seconds, 0.0) : -1);
    clp_.setMaximumIterations(
        static_cast<int>(std::clamp(1 + most_work / pivot_work, 1.0, 1000 + 50.0 * line_count())));
    const FactorizationLimit limit;
    clp_.passInEventHandler(&limit);
    clp_.dual(0, kKeepArrays);
    work += kSolveWork + kSolveWorkPerNonzero * nonzeros + clp_.numberIterations() * pivot_work;
    return clp_.status() == 0   ? Outcome::kOptimal
           : clp_.status() == 1 ? Outcome::kInfeasibleOrCutOff
                                : Outcome::kGaveUp;
  }

  std::span<const double> primal() const override {
    return {clp_.primalColumnSolution(), static_cast<std::size_t>(column_count())};
  }

  std::span<const double> duals() const override {
    return {clp_.dualRowSolution(), static_cast<std::size_t>(clp_.numberRows())};
  }

  std::vector<double> ray() const override {
    const std::unique_ptr<double[]> ray(clp_.infeasibilityRay());
    if (!ray) return {};
    std::vector<double> multipliers(clp_.numberRows());
    std::transform(ray.get(), ray.get() + clp_.numberRows(), multipliers.begin(), std::negate());
    return multipliers;
  }

  Place column_place(int column) const override { return Place(clp_.getColumnStatus(column)); }
  Place row_place(int row) const override { return Place(clp_.getRowStatus(row)); }
  void set_column_place(int column, Place place) override {
    clp_.setColumnStatus(column, ClpSimplex::Status(place));
  }
  void set_row_place(int row, Place place) override {
    clp_.setRowStatus(row, ClpSimplex::Status(place));
  }
  void clear_basis() override { clp_.allSlackBasis(true); }
  void mark() override { marked_.assign(clp_.statusArray(), clp_.statusArray() + line_count()); }
  void return_to_mark() override { std::copy(marked_.begin(), marked_.end(), clp_.statusArray()); }

 private:
  int line_count() const { return clp_.numberRows() + clp_.numberColumns(); }

  ClpSimplex clp_;
  std::vector<unsigned char> marked_;
};

}  // namespace

std::unique_ptr<Simplex> make_clp_simplex() { return std::make_unique<ClpAdapter>(); }

}  // namespace pierce::internal
