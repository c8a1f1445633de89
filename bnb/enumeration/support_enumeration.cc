#include "bnb/enumeration/support_enumeration.h"

#include <algorithm>

namespace pierce::internal {
namespace {

/// An enumeration may cost as much as so many relaxations. It spares a whole subtree, but the
/// relaxation may prune the node at once.
constexpr double kEnumeratedNodes = 8;
/// Enumerations that settle nothing may take this share of the work.
constexpr double kWastedShare = 0.05;
/// The rounding error of an eigenvalue, for each row and relative to the largest cost.
constexpr double kEigenvalueError = 1e-13;
constexpr int kMostSwapPasses = 4;

}  // namespace

SupportEnumeration::SupportEnumeration(const Structure& structure, Incumbent& incumbent,
                                       Propagator& domain, NodeBounder& bounder)
    : structure_(structure), incumbent_(incumbent), domain_(domain), bounder_(bounder) {
  const EngineState& state = bounder.engine.state;
  if (state.options.method == Method::kAuto && state.parts.has(Part::kEnumeration))
    problem_ = SparseEigenvalue::of(structure);
  if (problem_) finisher_.emplace(structure, incumbent, domain, bounder);
}

bool SupportEnumeration::is_worth_it(int others, int most_others) const {
  const double measured = bounder_.policy.statistics.full.work.mean();
  const double node_work = measured > 0 ? measured : bounder_.engine.node_plan.expected_work;
  return wasted_work_ <= kWastedShare * monitor_.work &&
         SubsetSearch::estimate_work(others, most_others) <= kEnumeratedNodes * node_work;
}

double SupportEnumeration::needed_eigenvalue() const {
  double needed = incumbent_.cutoff() - structure_.problem.offset();
  for (const auto& [j, cost] : problem_->other_costs)
    needed -= cost * (cost > 0 ? domain_.lower(j) : domain_.upper(j));
  needed = needed <= 0                 ? needed / problem_->most_trace
           : problem_->least_trace > 0 ? needed / problem_->least_trace
                                       : kInfinity;
  return needed + kEigenvalueError * problem_->order() * problem_->costs.cwiseAbs().maxCoeff();
}

double SupportEnumeration::lowest_eigenvalue(std::span<const int> support, Vector* vector) const {
  if (support.empty()) return kInfinity;
  Matrix part = problem_->costs(support, support);
  Vector values;
  Matrix vectors;
  monitor_.work += 3e4 + 2000 * static_cast<double>(part.size());
  if (!lowest_eigenpairs(part, 1, values, vectors)) return -kInfinity;
  if (vector != nullptr) *vector = vectors.col(0);
  return values[0];
}

// Fills the support up to its size, and then swaps each row for the best that is not in it.
void SupportEnumeration::improve(std::vector<int>& support, std::span<const int> rows, int given,
                                 int size) const {
  const auto choose_best = [&](int place) {
    const int before = support[place];
    std::pair<double, int> best{before < 0 ? kInfinity : lowest_eigenvalue(support), before};
    for (const int row : rows.subspan(given)) {
      if (std::ranges::find(support, row) != support.end()) continue;
      support[place] = row;
      if (const double value = lowest_eigenvalue(support); value < best.first || best.second < 0)
        best = {value, row};
    }
    return (support[place] = best.second) != before;
  };
  while (support.size() < size && !monitor_.halted()) {
    support.push_back(-1);
    choose_best(static_cast<int>(support.size()) - 1);
  }
  for (int pass = 0, swaps = 1; pass < kMostSwapPasses && swaps > 0 && !monitor_.halted(); ++pass) {
    swaps = 0;
    for (int place = given; place < size; ++place) swaps += choose_best(place);
  }
}

// The eigenvector is the whole solution, unless there are further variables or constraints.
void SupportEnumeration::offer(std::span<const int> support) {
  Vector on_support;
  const double value = lowest_eigenvalue(support, &on_support);
  Vector x = Vector::Zero(problem_->order());
  if (on_support.size() > 0) x(support) = on_support;
  const double trace =
      value < 0 && problem_->most_trace < kInfinity ? problem_->most_trace : problem_->least_trace;
  std::vector<double> y(domain_.size());
  for (const auto& [variable, i, j, factor] : problem_->entries)
    y[variable] = factor * trace * x[i] * x[j];
  for (int row = 0; row < problem_->order(); ++row) {
    const auto [binary, is_on_at_one, off_value] = problem_->switches[row];
    if (binary >= 0) y[binary] = is_on_at_one == (std::ranges::find(support, row) != support.end());
  }
  if (!finisher_->offer(y)) finisher_->finish(y);
}

bool SupportEnumeration::settles_node() {
  if (!problem_) return false;
  std::vector<int> rows, free;
  int most_others = problem_->most_on;
  for (int row = 0; row < problem_->order(); ++row) {
    const auto [binary, is_on_at_one, off_value] = problem_->switches[row];
    if (binary >= 0 && !domain_.is_fixed(binary)) {
      free.push_back(row);
    } else if (binary < 0 || (domain_.lower(binary) > 0) == is_on_at_one) {
      rows.push_back(row);
      most_others -= binary >= 0;
    }
  }
  const auto given = static_cast<int>(rows.size());
  most_others = std::clamp(most_others, 0, static_cast<int>(free.size()));
  if (!is_worth_it(static_cast<int>(free.size()), most_others)) return false;
  // With the likeliest rows first, Gershgorin's discs settle more of the later subtrees.
  std::ranges::stable_sort(free, {}, [&](int row) { return problem_->costs(row, row); });
  rows.insert(rows.end(), free.begin(), free.end());

  const double start = monitor_.work;
  for (;;) {
    const double needed = needed_eigenvalue();
    Matrix shifted = problem_->costs(rows, rows);
    shifted.diagonal().array() -= needed;
    const std::optional<std::vector<int>> places =
        needed < kInfinity ? SubsetSearch(monitor_).find(shifted, given, most_others)
                           : std::vector<int>();
    if (!places) return !monitor_.halted();
    std::vector<int> support(rows.begin(), rows.begin() + given);
    for (const int place : *places) support.push_back(rows[place]);
    improve(support, rows, given, given + most_others);
    offer(support);
    const double now_needed = needed_eigenvalue();
    if (!(now_needed < needed && now_needed <= lowest_eigenvalue(support))) break;
  }
  wasted_work_ += monitor_.work - start;
  return false;
}

}  // namespace pierce::internal
