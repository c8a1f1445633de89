// Checks points and rays.
#include <fmt/core.h>

#include <map>
#include <numeric>

#include "model/check/cones.h"
#include "model/check/congruence.h"
#include "model/check/definite.h"
#include "model/check/determinants.h"
#include "model/check/feasible.h"
#include "model/check/noise.h"
#include "model/check/terms.h"
#include "model/user_cuts.h"
#include "pierce/check.h"

namespace pierce {
namespace internal {
namespace {

/// A sparse block above this order is never expanded.
constexpr int kLargestExpanded = 1000;
/// A sum of integer variables alone is judged against its terms, but against no more than this many
/// steps. So it cannot miss its side by a whole step.
constexpr double kMostSteps = 1e4;
/// In a block of integer variables alone, nothing can make up for rounded data. So terms up to this
/// size count even where they cancel.
constexpr double kSparedTerm = 100;
constexpr double kRayTolerance = 1e-11;
/// A member of a cone that must not move along a ray may still move by this share of its terms.
constexpr double kRayNoise = 1e-13;
/// Along a ray the objective must gain this share of its terms.
constexpr double kRayGain = 1e-7;
/// Stands for a size of zero: no violation is small beside it.
constexpr double kTiny = 1e-150;

Symmetric assemble(const BlockData& block, const Argument& at) {
  Symmetric x{block.order, {}, {}};
  const auto present = [&](int variable) { return at[variable] != 0; };
  if (block.order > kLargestExpanded && block.dense.variables.empty() &&
      block.low_rank.variables.empty()) {
    walk_entries(block, present, [&](int variable, int i, int j, double value) {
      x.entries.push_back({i, j, at[variable] * value});
    });
    return x;
  }
  x.packed.resize(packed_size(block.order));
  for (std::size_t m = 0; m < block.dense.variables.size(); ++m) {
    const double weight = at[block.dense.variables[m]];
    if (weight == 0) continue;
    const double* values = block.packed(m);
    for (std::size_t p = 0; p < x.packed.size(); ++p) x.packed[p] += weight * values[p];
  }
  walk_thin_entries(block, present, [&](int variable, int i, int j, double value) {
    x.packed[packed_index(block.order, i, j)] += at[variable] * value;
  });
  return x;
}

bool has_only_integers(const BlockData& block, const Argument& at) {
  const auto are_exact = [&](const std::vector<int>& variables) {
    return std::all_of(variables.begin(), variables.end(), [&](int j) { return at.is_exact(j); });
  };
  return are_exact(block.dense.variables) && are_exact(block.low_rank.variables) &&
         are_exact(block.sparse.variables);
}

/// The size of each diagonal entry. One without terms takes its size from the rest of its row, in
/// such a way that the sizes follow a diagonal congruence.
std::vector<double> diagonal_sizes(const BlockData& block, const Argument& at) {
  std::vector<Sum> sums(block.order);
  for_each_diagonal_entry(
      block, [&](int variable, int i, double value) { sums[i].add(value, variable, at); });
  std::vector<double> own(block.order);
  const double spared = has_only_integers(block, at) ? kSparedTerm : 0;
  std::transform(sums.begin(), sums.end(), own.begin(), [&](const Sum& sum) {
    return std::max(sum.size(at), std::min(sum.largest_term(), spared));
  });

  std::vector<double> sizes = own;
  if (!at.is_direction && std::find(own.begin(), own.end(), 0.0) != own.end()) {
    const auto borrow = [&](int i, int j, double value) {
      if (own[i] > 0) return;
      const double size = own[j] > 0 ? value * value / own[j] : std::abs(value);
      sizes[i] = std::max(sizes[i], std::min(1.0, size));
    };
    walk_entries(block, any_matrix, [&](int /*variable*/, int i, int j, double value) {
      borrow(i, j, value);
      borrow(j, i, value);
    });
  }
  for (double& size : sizes) size = std::max(size, kTiny);
  return sizes;
}

/// How far the coefficients of a robust row can move its value.
double worst_deviation(const Row& row, const Argument& at) {
  if (row.budget == 0) return 0;
  std::vector<double> moves;
  moves.reserve(row.terms.size());
  for (const Term& t : row.terms) moves.push_back(std::abs(t.coefficient * at[t.variable]));
  std::sort(moves.begin(), moves.end(), std::greater());
  moves.resize(row.budget < moves.size() ? row.budget : moves.size());
  return row.deviation * std::accumulate(moves.begin(), moves.end(), 0.0);
}

double cone_violation(ConeKind kind, std::span<const double> weights, std::span<const Sum> sums,
                      const Argument& at) {
  std::vector<double> values;
  std::vector<double> sizes;
  for (const Sum& sum : sums) {
    const bool is_noise = at.is_direction && std::abs(sum.value()) <= kRayNoise * sum.size(at);
    values.push_back(is_noise ? 0 : sum.value());
    sizes.push_back(sum.size(at));
  }
  if (!at.is_direction) {
    const double largest = *std::max_element(sizes.begin(), sizes.end());
    std::replace(sizes.begin(), sizes.end(), 0.0, std::min(1.0, largest));
  }
  return shift_into_cone(kind, weights, values, sizes);
}

/// Turns the sums of a second-order cone into those of a rotated one, about its largest member.
/// Modelling tools write t >= |x|^2 as t + 1 >= |(t - 1, 2x)|, where a large t would hide anything.
void rotate(const Cone& cone, const Argument& at, std::vector<Sum>& sums) {
  const auto largest = std::max_element(sums.begin() + 1, sums.end(), [](Sum a, Sum b) {
    return std::abs(a.value()) < std::abs(b.value());
  });
  const Affine& head = cone.members.front();
  const Affine& other = cone.members[largest - sums.begin()];
  const auto combine = [&](double of_head, double of_other) {
    std::map<int, double> terms{{kConstant, of_head * head.constant + of_other * other.constant}};
    for (const auto& [j, a] : head.terms) terms[j] += of_head * a;
    for (const auto& [j, a] : other.terms) terms[j] += of_other * a;
    Sum sum;
    for (const auto& [j, a] : terms) sum.add(a, j, at);
    return sum;
  };
  *largest = sums[1];
  sums[0] = combine(0.5, 0.5);
  sums[1] = combine(1, -1);
}

class Checker {
 public:
  /// With a finite `enough`, it only tells whether some violation is larger than that.
  Checker(const Problem& problem, const Argument& at, double enough = kInfinity)
      : problem_(problem), at_(at), enough_(enough) {}

  Violations run(bool relax) {
    relax_ = relax || at_.is_direction;
    if (!relax_) at_.variables = problem_.variables();
    check_variables();
    at_.relative = determinant_factors_;
    for (int i = 0; i < problem_.rows().size() && !is_decided(); ++i) check_row(i);
    for (int i = 0; i < problem_.blocks().size() && !is_decided(); ++i) check_block(i);
    for (int i = 0; i < problem_.cones().size() && !is_decided(); ++i) check_cone(i);
    if (!at_.is_direction) {
      for (int i = 0; i < problem_.constraints().size() && !is_decided(); ++i) check_constraint(i);
    }
    return found_;
  }

 private:
  bool is_decided() const { return found_.worst > enough_; }

  void note(double& kind, double violation, const char* what, int index) {
    if (std::isnan(violation)) violation = kInfinity;
    kind = std::max(kind, violation);
    if (violation <= found_.worst) return;
    found_.worst = violation;
    found_.place = fmt::format("{} {}", what, index + 1);
  }

  double judged_size(std::span<const Term> terms, const Sum& sum) const {
    const double size = sum.size(at_);
    double shortest = kInfinity;
    double longest = 0;
    for (const auto& [j, a] : terms) {
      if (!at_.is_exact(j)) return size;
      shortest = std::min(shortest, std::abs(a));
      longest = std::max(longest, std::abs(a));
    }
    if (terms.empty()) return size;
    const double steps = std::clamp(size, kMostSteps * shortest, kMostSteps * longest);
    const double most = std::max(size, sum.largest_term());
    return std::clamp(steps, Sum::kLeastShare * most, most);
  }

  void check_range(double& kind, std::span<const Term> terms, double lower, double upper,
                   double margin, const char* what, int index) {
    for (const auto& [side, sign] : {std::pair(lower, -1.0), std::pair(upper, 1.0)}) {
      if (std::isinf(side)) continue;
      const Sum sum = evaluate(terms, -side, at_);
      const double excess = sign * sum.value() + margin;
      if (excess <= 0) continue;
      note(kind, excess / judged_size(terms, sum), what, index);
      found_.absolute = std::max(found_.absolute, excess);
    }
  }

  void check_variables() {
    for (int j = 0; j < problem_.variable_count(); ++j) {
      const Variable& variable = problem_.variables()[j];
      const Term itself{j, 1};
      if (!std::isfinite(at_[j])) note(found_.bounds, kInfinity, "variable", j);
      check_range(found_.bounds, {&itself, 1}, variable.lower, variable.upper, 0,
                  "a bound of variable", j);
      if (variable.integer && !relax_) {
        note(found_.integrality, std::abs(at_[j] - std::round(at_[j])), "integer variable", j);
      }
    }
  }

  void check_row(int index) {
    const Row& row = problem_.rows()[index];
    if (row.indicator >= 0) {
      const Variable& indicator = problem_.variables()[row.indicator];
      const bool is_on = at_.is_direction ? indicator.upper >= 1
                         : relax_         ? indicator.lower > 0
                                          : at_[row.indicator] > 0.5;
      if (!is_on) return;
    }
    if (may_be_noise(row)) {
      if (!noise_) noise_ = find_noise_rows(problem_);
      if (std::ranges::binary_search(*noise_, index)) return;
    }
    check_range(found_.rows, row.terms, row.lower, row.upper, worst_deviation(row, at_), "row",
                index);
  }

  void check_block(int index) {
    const Block& block = problem_.blocks()[index];
    check_pencil(block.data(), index);
    if (enough_ < kInfinity) return;
    const double absolute = found_.absolute;
    if (const std::optional<Congruence> congruence = find_congruence(block))
      check_pencil(congruence->block.data(), index);
    found_.absolute = absolute;
  }

  void check_pencil(const BlockData& block, int index) {
    Symmetric x = assemble(block, at_);
    std::vector<double> sizes = diagonal_sizes(block, at_);
    if (!at_.is_direction) {
      const BlockData& given = problem_.blocks()[index].data();
      demand_regularity(find_regular_rows(given, determinant_factors_), x, sizes);
    }
    if (enough_ < kInfinity) {
      if (!is_definite(x, sizes, enough_)) note(found_.blocks, kInfinity, "block", index);
      return;
    }
    const double violation = shift_to_definite(x, sizes);
    if (violation == 0) return;
    note(found_.blocks, violation, "block", index);
    found_.absolute =
        std::max(found_.absolute, shift_to_definite(x, std::vector<double>(block.order, 1)));
  }

  void check_cone(int index) {
    const Cone& cone = problem_.cones()[index];
    std::vector<Sum> sums;
    sums.reserve(cone.members.size());
    for (const Affine& member : cone.members)
      sums.push_back(evaluate(member.terms, member.constant, at_));
    note(found_.cones, cone_violation(cone.kind, cone.weights, sums, at_), "cone", index);
    if (cone.kind != ConeKind::kSecondOrder || sums.size() < 3) return;
    rotate(cone, at_, sums);
    note(found_.cones, cone_violation(ConeKind::kRotated, {}, sums, at_), "cone", index);
  }

  void check_constraint(int index) {
    const bool is_lazy = problem_.constraints()[index]->lazy();
    if (is_lazy && relax_) return;
    std::vector<double> y(at_.y.begin(), at_.y.end());
    for (int j = 0; is_lazy && j < y.size(); ++j) {
      if (problem_.variables()[j].integer) y[j] = std::round(y[j]);
    }
    for (const Affine& cut : ask_constraint(problem_, index, {}, y).cuts) {
      const Sum sum = evaluate(cut.terms, cut.constant, {y});
      if (!(sum.value() >= 0))
        note(found_.cones, -sum.value() / sum.size(at_), "constraint", index);
    }
  }

  const Problem& problem_;
  std::vector<int> determinant_factors_ = find_determinant_factors(problem_);
  Argument at_;
  double enough_;
  bool relax_ = false;
  std::optional<std::vector<int>> noise_;
  Violations found_;
};

void require_length(const Problem& problem, std::span<const double> y) {
  if (y.size() == problem.variable_count()) return;
  throw InputError(fmt::format("the point has {} values, but the problem has {} variables",
                               y.size(), problem.variable_count()));
}

}  // namespace

bool is_feasible(const Problem& problem, std::span<const double> y, double tolerance, bool relax) {
  return Checker(problem, {y}, tolerance).run(relax).worst <= tolerance;
}

std::string describe(const Violations& violations) {
  return fmt::format("{} (counted from 1) is violated by {:.1e}", violations.place,
                     violations.worst);
}

}  // namespace internal

Violations check_point(const Problem& problem, std::span<const double> y, bool relax) {
  internal::require_length(problem, y);
  return internal::Checker(problem, {y}).run(relax);
}

bool is_improving_ray(const Problem& problem, std::span<const double> ray) {
  internal::require_length(problem, ray);
  // Cuts at finitely many points cannot show that a user's constraint holds for ever.
  if (!problem.constraints().empty()) return false;
  double gain = 0;
  double terms = 0;
  for (int j = 0; j < problem.variable_count(); ++j) {
    const double term = problem.variables()[j].cost * ray[j];
    gain += problem.sense() == Sense::kMaximize ? term : -term;
    terms += std::abs(term);
  }
  return gain > internal::kRayGain * terms &&
         internal::Checker(problem, {ray, true}, internal::kRayTolerance).run(true).worst <=
             internal::kRayTolerance;
}

}  // namespace pierce
