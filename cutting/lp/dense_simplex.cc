// A dual simplex method for LPs with few columns, on the explicit inverse of the basis's kernel.
//
// Columns and rows are both "lines", with a value between two sides; the columns come first. A
// vertex is given by as many tight lines as there are columns, and their multipliers make up the
// costs. A step makes the most violated line tight, by the steepest edge of Forrest and Goldfarb,
// and releases the one that the ratio test of Harris names, after flipping all that it can to their
// other side. Every line has another side, since all columns are bounded; so any basis can be made
// dual feasible, and there is no first phase. The costs are perturbed against cycling.
#include <chrono>
#include <cmath>
#include <limits>

#include "cutting/lp/kernel.h"
#include "cutting/lp/row_store.h"
#include "cutting/lp/simplex.h"

namespace pierce::internal {
namespace {

constexpr double kNoSide = std::numeric_limits<double>::infinity();
constexpr double kDualTolerance = 1e-10;
constexpr double kPerturbation = 1e-7;
constexpr double kSmallestPivot = 1e-9;
/// The kernel is inverted anew if the two ways to a pivot differ by this share, or after so many
/// steps.
constexpr double kPivotMismatch = 1e-6;
constexpr int kMostUpdates = 1000;
constexpr double kLeastEdgeWeight = 1e-4;
constexpr std::size_t kFewEntriesShare = 12;
constexpr int kMostRestarts = 8;
constexpr int kStepsPerClockReading = 64;

class DenseSimplex final : public Simplex {
 public:
  int column_count() const override { return columns_; }

  void add_columns(int count) override {
    for_each_array([&](auto& array) { array.insert(array.begin() + columns_, count, {}); });
    for (int j = columns_; j < columns_ + count; ++j) {
      vertex_.place[j] = Place::kAtLower;
      vertex_.weight[j] = 1;
    }
    columns_ += count;
    for (auto* array : {&cost_, &perturbed_, &tableau_, &direction_, &edge_})
      array->resize(columns_);
  }

  void add_rows(const RowBatch& rows) override {
    for (std::size_t i = 0; i < rows.lower.size(); ++i) {
      const std::size_t first = rows.starts[i];
      const std::size_t length = rows.starts[i + 1] - first;
      store_.add(std::span(rows.columns).subspan(first, length),
                 std::span(rows.values).subspan(first, length), columns_);
      for_each_array([](auto& array) { array.emplace_back(); });
      lower_.back() = rows.lower[i];
      upper_.back() = rows.upper[i];
      vertex_.place.back() = Place::kBasic;
      vertex_.weight.back() = 1;
    }
  }

  void delete_rows(std::span<const int> rows) override {
    std::vector<int> renumbered(store_.count());
    for (const int i : rows) {
      renumbered[i] = -1;
      vertex_.is_factored &= row_place(i) == Place::kBasic;
    }
    int kept = 0;
    for (int& number : renumbered) number = number < 0 ? -1 : kept++;
    for_each_array([&](auto& array) {
      for (int i = 0; i < store_.count(); ++i) {
        if (renumbered[i] >= 0) array[columns_ + renumbered[i]] = array[columns_ + i];
      }
      array.resize(columns_ + kept);
    });
    store_.keep_if([&](int i) { return renumbered[i] >= 0; });
    if (!vertex_.is_factored) kernel_.clear();
    for (int& i : kernel_.rows()) i = renumbered[i];
  }

  void set_column(int column, double cost, double lower, double upper) override {
    const double share = 1 + double(unsigned(column) * 2654435761U >> 16) / 65536;
    cost_[column] = cost;
    perturbed_[column] = cost + (cost < 0 ? -1 : 1) * kPerturbation * share;
    lower_[column] = lower;
    upper_[column] = upper;
  }

  void set_row(int row, double lower, double upper) override {
    lower_[columns_ + row] = lower;
    upper_[columns_ + row] = upper;
  }

  Outcome solve(double cutoff, double seconds, double most_work, double& work) override {
    limits_ = {cutoff, seconds, most_work, 1000 + 50 * line_count(), Clock::now()};
    work_ = 0;
    ray_.clear();
    Outcome outcome = optimise(perturbed_);
    if (ray_.empty()) {
      find_multipliers(cost_);
      if (outcome == Outcome::kOptimal && !is_dual_feasible()) {
        outcome = optimise(cost_);
        find_multipliers(cost_);
      }
    }
    work += work_;
    return outcome;
  }

  std::span<const double> primal() const override { return std::span(value_).first(columns_); }
  std::span<const double> duals() const override { return std::span(dual_).subspan(columns_); }
  std::vector<double> ray() const override { return ray_; }

  Place column_place(int column) const override { return vertex_.place[column]; }
  Place row_place(int row) const override { return vertex_.place[columns_ + row]; }
  void set_column_place(int column, Place place) override { set_place(column, place); }
  void set_row_place(int row, Place place) override { set_place(columns_ + row, place); }

  void clear_basis() override {
    for (int v = 0; v < line_count(); ++v)
      set_place(v, v < columns_ ? Place::kAtLower : Place::kBasic);
  }

  void mark() override {
    if (!vertex_.is_factored) factor();
    marked_vertex_ = vertex_;
    marked_kernel_.assign(kernel_);
  }
  void return_to_mark() override {
    vertex_ = marked_vertex_;
    kernel_.assign(marked_kernel_);
  }

 private:
  using Clock = std::chrono::steady_clock;

  /// A tight line whose multiplier moves towards zero.
  struct Candidate {
    int line;
    double room;   // of its multiplier
    double rate;   // at which that is used up
    double pivot;  // signed
  };

  enum class Step { kMade, kInfeasible, kInaccurate };

  int line_count() const { return static_cast<int>(value_.size()); }

  template <class Visit>
  void for_each_array(Visit visit) {
    for (auto* array : {&lower_, &upper_, &value_, &dual_, &vertex_.weight}) visit(*array);
    visit(vertex_.place);
  }

  void set_place(int line, Place place) {
    if ((place == Place::kBasic) != (vertex_.place[line] == Place::kBasic)) {
      vertex_.is_factored = false;
      vertex_.weight[line] = 1;
    }
    // A basis from Clp has further places.
    vertex_.place[line] =
        place == Place::kBasic || place == Place::kAtUpper ? place : Place::kAtLower;
  }

  Outcome optimise(const std::vector<double>& cost) {
    for (int restart = 0; restart < kMostRestarts; ++restart) {
      if (!vertex_.is_factored || vertex_.updates > kMostUpdates) factor();
      find_multipliers(cost);
      if (!find_values() && vertex_.updates > 0) {
        vertex_.is_factored = false;
        continue;
      }
      Step step = Step::kMade;
      while (step == Step::kMade && vertex_.updates <= kMostUpdates) {
        const int line = most_violated();
        if (line < 0) return Outcome::kOptimal;
        if (objective() > limits_.cutoff) return Outcome::kInfeasibleOrCutOff;
        if (is_exhausted()) return Outcome::kGaveUp;
        step = make_tight(line);
      }
      if (step == Step::kInfeasible) return Outcome::kInfeasibleOrCutOff;
      if (step == Step::kMade) --restart;
      vertex_.is_factored = false;
    }
    factor();
    return Outcome::kGaveUp;
  }

  bool is_exhausted() {
    if (--limits_.steps < 0 || work_ > limits_.work) return true;
    return limits_.steps % kStepsPerClockReading == 0 &&
           std::chrono::duration<double>(Clock::now() - limits_.start).count() > limits_.seconds;
  }

  double objective() const { return dot_product(cost_.data(), value_.data(), columns_); }

  // Takes in the tight rows one by one, each with the basic column that gives the largest pivot.
  void factor() {
    constexpr double kDependent = 1e-8;
    std::vector<int> waiting;
    for (int j = 0; j < columns_; ++j) {
      if (vertex_.place[j] == Place::kBasic) waiting.push_back(j);
    }
    kernel_.clear();
    for (int line = columns_; line < line_count(); ++line) {
      if (vertex_.place[line] == Place::kBasic) continue;
      express(line);
      const auto best = std::max_element(waiting.begin(), waiting.end(), [&](int a, int b) {
        return std::abs(tableau_[a]) < std::abs(tableau_[b]);
      });
      if (best == waiting.end() || std::abs(tableau_[*best]) < kDependent) {
        vertex_.place[line] = Place::kBasic;
        continue;
      }
      find_direction(*best);
      kernel_.exchange({.tight_row = line - columns_, .released_column = *best}, on_rows_,
                       direction_.data(), tableau_[*best]);
      work_ += kernel_work();
      waiting.erase(best);
    }
    for (const int j : waiting) vertex_.place[j] = Place::kAtLower;
    vertex_.is_factored = true;
    vertex_.updates = 0;
  }

  double kernel_work() const { return (8.0 * kernel_.size() + 150) * kernel_.size() + 1000; }
  double tight_rows_work() const {
    return store_.pass_work() * kernel_.size() / (1 + store_.count());
  }

  /// Subtracts the combination `on_rows_` of the tight rows.
  void subtract_rows(double* from) {
    for (int t = 0; t < kernel_.size(); ++t) {
      if (on_rows_[t] != 0) store_.add_to(kernel_.rows()[t], -on_rows_[t], from);
    }
    work_ += kernel_work() / 2 + tight_rows_work();
  }

  // The second pass takes out the errors that the inverse has gathered.
  void find_multipliers(const std::vector<double>& cost) {
    std::fill(std::copy(cost.begin(), cost.end(), dual_.begin()), dual_.end(), 0);
    for (int pass = 0; pass < 2; ++pass) {
      kernel_.solve_transposed(dual_.data(), on_rows_);
      subtract_rows(dual_.data());
      for (int t = 0; t < kernel_.size(); ++t) dual_[columns_ + kernel_.rows()[t]] += on_rows_[t];
    }
  }

  bool has_wrong_sign(int line) const {
    return lower_[line] < upper_[line] &&
           (vertex_.place[line] == Place::kAtLower ? -dual_[line] : dual_[line]) >
               Simplex::kTolerance;
  }

  bool is_dual_feasible() const {
    for (int line = 0; line < line_count(); ++line) {
      if (vertex_.place[line] != Place::kBasic && has_wrong_sign(line)) return false;
    }
    return true;
  }

  /// Where a tight line lies. A side that a row lacks is put beyond the reach of the columns.
  double side_of(int line) {
    const bool at_upper = vertex_.place[line] == Place::kAtUpper;
    const double side = at_upper ? upper_[line] : lower_[line];
    if (std::abs(side) < kNoSide) return side;
    double reach = 1;
    for (int j = 0; j < columns_; ++j) {
      reach += std::abs(store_.entry(line - columns_, j)) * std::max(-lower_[j], upper_[j]);
    }
    return at_upper ? reach : -reach;
  }

  void flip(int line) {
    vertex_.place[line] =
        vertex_.place[line] == Place::kAtLower ? Place::kAtUpper : Place::kAtLower;
  }

  /// Puts each tight line on the side that its multiplier asks for. False if the inverse is poor.
  bool find_values() {
    for (int line = 0; line < line_count(); ++line) {
      if (vertex_.place[line] == Place::kBasic) continue;
      if (has_wrong_sign(line)) flip(line);
      value_[line] = side_of(line);
    }
    for (const int j : kernel_.columns()) value_[j] = 0;
    move_basic_columns();
    const double miss = move_basic_columns();
    update_rows();
    return miss < 1e-6;
  }

  /// Makes the tight rows hold, and returns by how much they missed, relative to the point.
  double move_basic_columns() {
    double miss = 0;
    double size = 1;
    on_tight_.resize(kernel_.size());
    for (int t = 0; t < kernel_.size(); ++t) {
      const int row = kernel_.rows()[t];
      on_tight_[t] = value_[columns_ + row] - store_.dot(row, value_.data());
      miss += std::abs(on_tight_[t]);
      size = std::max(size, std::abs(value_[kernel_.columns()[t]]));
    }
    kernel_.add_solution(on_tight_, value_.data());
    work_ += kernel_work() + tight_rows_work();
    return miss / size;
  }

  void update_rows() {
    for (int i = 0; i < store_.count(); ++i) {
      if (row_place(i) == Place::kBasic) value_[columns_ + i] = store_.dot(i, value_.data());
    }
    work_ += store_.pass_work();
  }

  int most_violated() {
    int best = -1;
    double best_square = 0;
    double best_weight = 1;
    for (int line = 0; line < line_count(); ++line) {
      const double miss = std::max(lower_[line] - value_[line], value_[line] - upper_[line]);
      if (miss > Simplex::kTolerance && vertex_.place[line] == Place::kBasic &&
          miss * miss * best_weight > best_square * vertex_.weight[line]) {
        best = line;
        best_square = miss * miss;
        best_weight = vertex_.weight[line];
      }
    }
    work_ += 60.0 * line_count();
    return best;
  }

  /// Writes a line in terms of the tight rows, `on_rows_`, and the tight columns, `tableau_`.
  void express(int line) {
    std::fill(tableau_.begin(), tableau_.end(), 0);
    if (line < columns_) {
      tableau_[line] = 1;
    } else {
      store_.add_to(line - columns_, 1, tableau_.data());
    }
    kernel_.solve_transposed(tableau_.data(), on_rows_);
    subtract_rows(tableau_.data());
  }

  /// How the columns move for each unit of one tight line, while the others hold.
  void find_direction(int line) {
    std::fill(direction_.begin(), direction_.end(), 0);
    on_tight_.resize(kernel_.size());
    for (int t = 0; t < kernel_.size(); ++t) {
      const int row = kernel_.rows()[t];
      on_tight_[t] = line < columns_ ? -store_.entry(row, line) : line == columns_ + row;
    }
    if (kFewEntriesShare * (on_tight_.size() - std::count(on_tight_.begin(), on_tight_.end(), 0)) <
        on_tight_.size()) {
      for (int t = 0; t < kernel_.size(); ++t) {
        if (on_tight_[t] != 0) kernel_.add_solution(t, on_tight_[t], direction_.data());
      }
      work_ += 500.0 * kernel_.size();
    } else {
      kernel_.add_solution(on_tight_, direction_.data());
      work_ += kernel_work();
    }
    if (line < columns_) direction_[line] = 1;
  }

  void find_candidates(double sign) {
    candidates_.clear();
    const auto consider = [&](int line, double pivot) {
      if (std::abs(pivot) < kSmallestPivot || vertex_.place[line] == Place::kBasic) return;
      const double inwards = vertex_.place[line] == Place::kAtLower ? 1 : -1;
      if (inwards * sign * pivot > 0 && lower_[line] < upper_[line])
        candidates_.push_back({line, inwards * dual_[line], std::abs(pivot), pivot});
    };
    for (int j = 0; j < columns_; ++j) consider(j, tableau_[j]);
    for (int t = 0; t < kernel_.size(); ++t) consider(columns_ + kernel_.rows()[t], on_rows_[t]);
    work_ += 100.0 * columns_;
  }

  /// Returns the line to release, or null if the miss cannot be made up. The first `flips`
  /// candidates go to their other side.
  const Candidate* test_ratios(double miss, std::ptrdiff_t& flips) {
    for (auto first = candidates_.begin(); first != candidates_.end();) {
      double longest = kNoSide;
      for (auto c = first; c != candidates_.end(); ++c) {
        if (c->room + kDualTolerance < longest * c->rate)
          longest = (std::max(c->room, 0.0) + kDualTolerance) / c->rate;
      }
      const auto end = std::partition(
          first, candidates_.end(), [&](const Candidate& c) { return c.room <= longest * c.rate; });
      if (end == first) return nullptr;
      work_ += 100.0 * double(candidates_.end() - first);
      for (auto c = first; c != end; ++c) miss -= c->rate * (upper_[c->line] - lower_[c->line]);
      if (miss <= Simplex::kTolerance) {
        flips = first - candidates_.begin();
        return &*std::max_element(first, end, [](auto& a, auto& b) { return a.rate < b.rate; });
      }
      first = end;
    }
    return nullptr;
  }

  Step make_tight(int line) {
    const double sign = value_[line] < lower_[line] ? 1 : -1;
    const double side = sign > 0 ? lower_[line] : upper_[line];
    express(line);
    find_candidates(sign);
    std::ptrdiff_t flips = 0;
    const Candidate* released = test_ratios(sign * (side - value_[line]), flips);
    if (released == nullptr) {
      keep_ray(line, sign);
      return Step::kInfeasible;
    }
    find_direction(released->line);
    const double pivot =
        line < columns_ ? direction_[line] : store_.dot(line - columns_, direction_.data());
    if (!(std::abs(pivot - released->pivot) <= kPivotMismatch * released->rate) &&
        vertex_.updates > 0)
      return Step::kInaccurate;

    if (flips > 0) flip_candidates(flips);
    move_multipliers(line, sign * std::max(released->room, 0.0) / released->rate, released->line);
    std::fill(edge_.begin(), edge_.end(), 0);
    const auto row = [&](int v) { return std::max(v - columns_, -1); };
    const auto column = [&](int v) { return v < columns_ ? v : -1; };
    kernel_.exchange({row(line), column(line), row(released->line), column(released->line)},
                     on_rows_, direction_.data(), released->pivot, edge_.data());
    move_values(line, side, *released);
    vertex_.place[line] = sign > 0 ? Place::kAtLower : Place::kAtUpper;
    vertex_.place[released->line] = Place::kBasic;
    work_ += kernel_work();
    ++vertex_.updates;
    return Step::kMade;
  }

  void keep_ray(int line, double sign) {
    ray_.assign(store_.count() + 1, 0);  // never empty
    if (line >= columns_) ray_[line - columns_] = sign;
    for (int pass = 0; pass < 2; ++pass) {
      for (int t = 0; t < kernel_.size(); ++t) ray_[kernel_.rows()[t]] -= sign * on_rows_[t];
      kernel_.solve_transposed(tableau_.data(), on_rows_);
    }
  }

  void flip_candidates(std::ptrdiff_t count) {
    for (const Candidate& c : std::span(candidates_).first(count)) {
      flip(c.line);
      value_[c.line] = side_of(c.line);
    }
    move_basic_columns();
    update_rows();
  }

  void move_multipliers(int line, double step, int released) {
#pragma omp simd
    for (int j = 0; j < columns_; ++j) dual_[j] -= step * tableau_[j];
    for (int t = 0; t < kernel_.size(); ++t)
      dual_[columns_ + kernel_.rows()[t]] -= step * on_rows_[t];
    dual_[line] = step;
    dual_[released] = 0;
  }

  // Also updates each free line's weight: the squared length of its row in the basis's inverse.
  void move_values(int line, double side, const Candidate& released) {
    double own = line < columns_ ? 0 : 1;
    for (const double entry : on_rows_) own += entry * entry;
    const double step = (side - value_[line]) / released.pivot;
    const double inverse = 1 / released.pivot;
    const auto move = [&](int other, double rate, double overlap) {
      const double ratio = rate * inverse;
      value_[other] += step * rate;
      double& weight = vertex_.weight[other];
      weight =
          std::max(weight + ratio * (ratio * own - 2 * overlap),
                   (other < columns_ ? kLeastEdgeWeight : 1) + kLeastEdgeWeight * ratio * ratio);
    };
    for (int j = 0; j < columns_; ++j) {
      if (column_place(j) == Place::kBasic) move(j, direction_[j], edge_[j]);
    }
    for (int i = 0; i < store_.count(); ++i) {
      if (row_place(i) != Place::kBasic) continue;
      const double rate = store_.dot(i, direction_.data());
      if (rate != 0) move(columns_ + i, rate, store_.dot(i, edge_.data()));
    }
    value_[released.line] += step;
    vertex_.weight[released.line] = std::max(own * inverse * inverse, kLeastEdgeWeight);
    value_[line] = side;
    work_ += kernel_work() + 1.5 * store_.pass_work();
  }

  struct Vertex {
    std::vector<Place> place;
    std::vector<double> weight;
    bool is_factored = true;
    int updates = 0;
  };

  int columns_ = 0;
  RowStore<double> store_;
  std::vector<double> cost_, perturbed_;
  std::vector<double> lower_, upper_, value_, dual_;  // of the lines
  Vertex vertex_, marked_vertex_;
  Kernel kernel_, marked_kernel_;

  struct {
    double cutoff, seconds, work;
    int steps;
    Clock::time_point start;
  } limits_{};
  double work_ = 0;
  std::vector<double> ray_;
  std::vector<double> tableau_, direction_, edge_;  // over the columns
  std::vector<double> on_rows_, on_tight_;          // over the tight rows
  std::vector<Candidate> candidates_;
};

}  // namespace

std::unique_ptr<Simplex> make_dense_simplex() { return std::make_unique<DenseSimplex>(); }

}  // namespace pierce::internal
