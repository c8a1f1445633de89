// The dual simplex method on Clp (see clp_basis.h). Its own scaling gives wrong optima on
// eigenvector cuts, and its presolve false infeasibility, so neither runs.
#include <chrono>
#include <cmath>
#include <limits>
#include <utility>

#include "cutting/lp/clp/clp_basis.h"
#include "cutting/lp/simplex.h"

namespace pierce::internal {
namespace {

constexpr double kMissingSide = std::numeric_limits<double>::infinity();
/// Clp takes sides beyond 1e20 for infinite.
constexpr double kFarthestSide = 1e19;
/// After so many pivots without a gain, the tight lines' costs move by about this much.
constexpr int kMostIdlePivots = 12;
constexpr double kCostPerturbation = 2e-7;
/// How often the true costs may show that a vertex was not optimal.
constexpr int kMostCleanUps = 4;
/// Fresh factors in a row that may lead to no pivot.
constexpr int kMostIdleFactors = 10;
/// With more pivots the values are solved for again, since their updates gather errors.
constexpr int kTrustedPivots = 10;
/// A line that no pivot can move may miss its side by this much.
constexpr double kImmovableMiss = 1e-7;
constexpr int kPivotsPerClockReading = 64;

static_assert(int(Simplex::Place::kBasic) == ClpSimplex::basic &&
              int(Simplex::Place::kAtUpper) == ClpSimplex::atUpperBound &&
              int(Simplex::Place::kAtLower) == ClpSimplex::atLowerBound);

class ClpSolver final : public Simplex {
 public:
  int column_count() const override { return clp_.matrix().getNumCols(); }

  void add_columns(int count) override {
    const int first = column_count();
    clp_.for_each_array([&](auto& array) { array.insert(array.begin() + first, count, {}); });
    std::fill_n(clp_.status.begin() + first, count, ClpSimplex::atLowerBound);
    std::fill_n(clp_.pricing().weights.begin() + first, count, 1);
    clp_.matrix().add_columns(count);
    costs_.resize(column_count());
    is_factored_ = false;
  }

  void add_rows(const RowBatch& rows) override {
    for (std::size_t i = 0; i < rows.lower.size(); ++i) {
      const std::size_t length = rows.starts[i + 1] - rows.starts[i];
      const auto values = std::span(rows.values).subspan(rows.starts[i], length);
      clp_.matrix().add_row(std::span(rows.columns).subspan(rows.starts[i], length), values);
      double size = 0;
      for (const double value : values) size += std::abs(value);
      rows_.push_back({rows.lower[i], rows.upper[i], size});
      clp_.for_each_array([](auto& array) { array.emplace_back(); });
      clp_.status.back() = ClpSimplex::basic;
      clp_.pricing().weights.back() = 1;
    }
    is_factored_ = false;
  }

  void delete_rows(std::span<const int> rows) override {
    std::vector<bool> stays(rows_.size(), true);
    for (const int i : rows) stays[i] = false;
    const auto compact = [&](auto& array) {
      const std::size_t first = array.size() - stays.size();
      std::size_t kept = first + rows.front();
      for (std::size_t i = rows.front(); i < stays.size(); ++i) {
        if (stays[i]) array[kept++] = array[first + i];
      }
      array.resize(kept);
    };
    clp_.for_each_array(compact);
    compact(rows_);
    clp_.matrix().keep_rows(stays);
    is_factored_ = false;
  }

  void set_column(int column, double cost, double lower, double upper) override {
    costs_[column] = std::clamp(cost, -kFarthestSide, kFarthestSide);
    clp_.lower[column] = std::clamp(lower, -kFarthestSide, kFarthestSide);
    clp_.upper[column] = std::clamp(upper, -kFarthestSide, kFarthestSide);
  }

  void set_row(int row, double lower, double upper) override {
    rows_[row].lower = lower;
    rows_[row].upper = upper;
  }

  Outcome solve(double cutoff, double seconds, double most_work, double& work) override {
    limits_ = {cutoff, seconds, most_work, 1000 + 20 * line_count(), Clock::now()};
    ray_.clear();
    Outcome outcome = Outcome::kGaveUp;
    if (close_sides()) outcome = optimise();
    if (ray_.empty() && is_factored_ && take_true_costs()) clp_.find_multipliers();
    work += clp_.take_work();
    return outcome;
  }

  std::span<const double> primal() const override {
    return std::span(clp_.value).first(column_count());
  }
  std::span<const double> duals() const override {
    return std::span(clp_.reduced_cost).subspan(column_count());
  }
  std::vector<double> ray() const override { return ray_; }

  std::vector<double> express_column(int column, double& work) override {
    const std::span<const int> lines = clp_.basic_lines();
    const auto place = std::ranges::find(lines, column);
    std::vector<double> multipliers;
    if (is_factored_ && place != lines.end())
      clp_.find_inverse_row(static_cast<int>(place - lines.begin()), multipliers);
    work += clp_.take_work();
    return multipliers;
  }

  Place column_place(int column) const override { return place_of(column); }
  Place row_place(int row) const override { return place_of(column_count() + row); }
  void set_column_place(int column, Place place) override { set_place(column, place); }
  void set_row_place(int row, Place place) override { set_place(column_count() + row, place); }

  void clear_basis() override {
    for (int line = 0; line < line_count(); ++line)
      set_place(line, line < column_count() ? Place::kAtLower : Place::kBasic);
  }

  void mark() override {
    marked_status_ = clp_.status;
    marked_weights_ = clp_.pricing().weights;
  }
  void return_to_mark() override {
    for (int line = 0; line < line_count(); ++line)
      set_place(line, Place(marked_status_[line] & 7));
    clp_.pricing().weights = marked_weights_;
  }

 private:
  using Clock = std::chrono::steady_clock;

  struct Sides {
    double lower, upper;
    double size;  // the sum of the coefficients' sizes
  };

  int line_count() const { return static_cast<int>(clp_.status.size()); }

  Place place_of(int line) const {
    const int status = clp_.status[line] & 7;
    return status == ClpSimplex::basic || status == ClpSimplex::atUpperBound ? Place(status)
                                                                             : Place::kAtLower;
  }

  void set_place(int line, Place place) {
    if ((place == Place::kBasic) != (place_of(line) == Place::kBasic)) {
      is_factored_ = false;
      clp_.pricing().weights[line] = 1;
    }
    clp_.status[line] = static_cast<unsigned char>(place);
  }

  /// A side that a row lacks is put beyond the reach of the columns. False if two sides cross.
  bool close_sides() {
    const int count = column_count();
    double extent = 1;
    bool holds = true;
    for (int j = 0; j < count; ++j) {
      extent = std::max({extent, -clp_.lower[j], clp_.upper[j]});
      holds &= clp_.lower[j] <= clp_.upper[j];
    }
    for (int i = 0; i < rows_.size(); ++i) {
      const auto [lower, upper, size] = rows_[i];
      const double reach = 2 * size * extent + 1;
      clp_.lower[count + i] =
          std::clamp(lower > -kMissingSide ? lower : std::min(upper, 0.0) - reach, -kFarthestSide,
                     kFarthestSide);
      clp_.upper[count + i] =
          std::clamp(upper < kMissingSide ? upper : std::max(lower, 0.0) + reach, -kFarthestSide,
                     kFarthestSide);
      holds &= lower <= upper;
    }
    return holds;
  }

  /// Undoes perturbations and Clp's shifts. Returns whether the multipliers are out of date.
  bool take_true_costs() {
    std::fill(std::ranges::copy(costs_, clp_.cost.begin()).out, clp_.cost.end(), 0);
    return !std::exchange(has_true_multipliers_, true);
  }

  void perturb_costs() {
    for (int line = 0; line < line_count(); ++line) {
      const Place place = place_of(line);
      if (place == Place::kBasic || clp_.lower[line] == clp_.upper[line]) continue;
      const double share = 1 + double(++draws_ * 2654435761U >> 16) / 65536;
      const double change = (place == Place::kAtUpper ? -1 : 1) * kCostPerturbation * share;
      clp_.cost[line] += change;
      clp_.reduced_cost[line] += change;
    }
  }

  void find_vertex() {
    constexpr double kLargestMiss = 1e-7;
    if (!std::exchange(is_factored_, true)) clp_.factor();
    clp_.find_multipliers();
    clp_.choose_sides();
    if (clp_.find_values() <= kLargestMiss || clp_.update_count() == 0) return;
    is_factored_ = false;
    find_vertex();
  }

  Outcome optimise() {
    for (unsigned char& status : clp_.status) status &= 7;
    take_true_costs();
    find_vertex();
    for (int clean_ups = 0, idle_factors = 0; idle_factors < kMostIdleFactors;) {
      const unsigned pivots = pivots_;
      if (clp_.pricing().pivotRow() < 0 && has_true_multipliers_) return judge_excluded_lines();
      if (!goes_on(clp_.objective())) break;
      const ClpBasis::Stop stop = pivot();
      if (stop == ClpBasis::Stop::kInterrupted) break;
      if (stop == ClpBasis::Stop::kNoPivot && finds_ray()) return Outcome::kInfeasibleOrCutOff;
      if (stop == ClpBasis::Stop::kFeasible) {
        take_true_costs();
        clp_.find_multipliers();
        if (++clean_ups > kMostCleanUps) return judge_excluded_lines();
        if (clp_.choose_sides() || pivots_ - pivots > kTrustedPivots) clp_.find_values();
        continue;
      }
      if (stop == ClpBasis::Stop::kNoPivot && clp_.update_count() == 0)
        clp_.exclude(clp_.basic_lines()[clp_.pricing().last_row()]);
      idle_factors = pivots_ == pivots ? idle_factors + 1 : 0;
      is_factored_ = false;
      find_vertex();
    }
    return clp_.objective() > limits_.cutoff ? Outcome::kInfeasibleOrCutOff : Outcome::kGaveUp;
  }

  ClpBasis::Stop pivot() {
    if (clp_.pricing().pivotRow() < 0) return ClpBasis::Stop::kFeasible;
    has_true_multipliers_ = false;
    int idle = 0;
    double last = -kMissingSide;
    const ClpBasis::Stop stop = clp_.pivot([&](double objective) {
      ++pivots_;
      idle = objective - std::exchange(last, objective) > 1e-12 ? 0 : idle + 1;
      if (idle == kMostIdlePivots) perturb_costs();
      return goes_on(objective);
    });
    // A pivot that ends the solve may also have been the last that the factor takes.
    if (stop == ClpBasis::Stop::kInterrupted && clp_.needs_factor()) clp_.factor();
    return stop;
  }

  bool goes_on(double objective) {
    if (!(objective <= limits_.cutoff) || --limits_.pivots < 0 || clp_.work() > limits_.work)
      return false;
    return limits_.pivots % kPivotsPerClockReading != 0 ||
           std::chrono::duration<double>(Clock::now() - limits_.start).count() <= limits_.seconds;
  }

  Outcome judge_excluded_lines() const {
    const auto misses = [&](int line) {
      return !(std::max(clp_.lower[line] - clp_.value[line], clp_.value[line] - clp_.upper[line]) <=
               kImmovableMiss);
    };
    return std::ranges::any_of(clp_.basic_lines(), misses) ? Outcome::kGaveUp : Outcome::kOptimal;
  }

  /// Whether the line that could not be moved shows that the LP is infeasible.
  bool finds_ray() {
    const int place = clp_.pricing().last_row();
    const int line = clp_.basic_lines()[place];
    clp_.find_inverse_row(place, ray_);
    const double sign = clp_.value[line] < clp_.lower[line] ? -1 : 1;
    std::vector<double> sum(column_count());
    double margin = 0;
    for (int i = 0; i < ray_.size(); ++i) {
      const double side = (ray_[i] *= sign) > 0 ? rows_[i].lower : rows_[i].upper;
      if (std::isinf(side)) ray_[i] = 0;
      if (ray_[i] == 0) continue;
      clp_.matrix().rows().add_to(i, ray_[i], sum.data());
      margin += ray_[i] * side;
    }
    for (int j = 0; j < sum.size(); ++j)
      margin -= sum[j] * (sum[j] > 0 ? clp_.upper : clp_.lower)[j];
    if (!(margin > 0)) ray_.clear();
    return margin > 0;
  }

  ClpBasis clp_;
  std::vector<double> costs_;
  std::vector<Sides> rows_;
  bool is_factored_ = false;
  bool has_true_multipliers_ = false;
  std::vector<unsigned char> marked_status_;
  std::vector<double> marked_weights_;
  std::vector<double> ray_;

  struct {
    double cutoff, seconds, work;
    int pivots;
    Clock::time_point start;
  } limits_{};
  unsigned pivots_ = 0;
  unsigned draws_ = 0;
};

}  // namespace

std::unique_ptr<Simplex> make_clp_simplex() { return std::make_unique<ClpSolver>(); }

}  // namespace pierce::internal
