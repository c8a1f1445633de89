#include "cutting/oracles/cones/quadratic_cone.h"

#include <algorithm>
#include <map>

#include "cutting/oracles/oracle.h"
#include "model/storage/entry_table.h"

namespace pierce::internal {
namespace {

constexpr int kLongestSum = 64;

Lmi block_of_order_two(const std::array<std::vector<Term>, 3>& entries) {
  std::vector<Coefficient> all;
  for (int e = 0; e < 3; ++e) {
    for (const auto& [j, value] : entries[e]) {
      if (value != 0) all.push_back({j, e == 0 ? 0 : 1, e == 2 ? 1 : 0, value});
    }
  }
  std::ranges::stable_sort(all, {}, &Coefficient::variable);
  return Lmi(to_sparse_block(2, all));
}

bool is_constant(const std::vector<Term>& terms) { return terms.size() == 1; }

/// The perspective adds terms to b that cancel where the switch is on. They cost b its digits, so
/// they may be only this many times its smallest coefficient.
constexpr double kLargestSquareWhenOff = 1e4;

double smallest_coefficient(const std::vector<Term>& terms) {
  double smallest = 1;
  for (const auto& [j, coefficient] : terms) {
    if (j != kOne || is_constant(terms)) smallest = std::min(smallest, std::abs(coefficient));
  }
  return smallest;
}

/// Turns the entries (a, x, b) into those of the perspective, if there is one with x0^2 / a up to
/// `largest_square`.
bool take_perspective(std::array<std::vector<Term>, 3>& entries, double largest_square,
                      const QuadraticCone::SwitchOf& switch_of) {
  const auto& [a, x, b] = entries;
  if (!switch_of || is_constant(x) || !is_constant(a) || !(a.front().coefficient > 0)) return false;
  const Switch first = switch_of(x[1].variable);
  double x0 = x.front().coefficient;
  for (const auto& [j, coefficient] : std::span(x).subspan(1)) {
    const Switch own = switch_of(j);
    if (own.binary < 0 || own.binary != first.binary || own.is_on_at_one != first.is_on_at_one)
      return false;
    x0 += coefficient * own.off_value;
  }
  const std::array at_off{a.front().coefficient, x0, x0 * x0 / a.front().coefficient};
  if (at_off[2] > largest_square) return false;
  for (int e = 0; e < 3; ++e) {
    if (first.is_on_at_one) entries[e].push_back({kOne, -at_off[e]});
    entries[e].push_back({first.binary, first.is_on_at_one ? at_off[e] : -at_off[e]});
    entries[e] = collect_terms(std::move(entries[e]));
  }
  return true;
}

/// The first member in which a variable has the same coefficient as in the head, up to its sign.
/// With three members any will do, since that saves a new column. Else 0.
int find_partner(const std::vector<std::vector<Term>>& members) {
  std::map<int, double> of_head;
  for (const auto& [j, value] : members.front()) of_head[j] = std::abs(value);
  const auto cancels = [&](const Term& term) {
    const auto found = of_head.find(term.variable);
    return term.variable != kOne && found != of_head.end() &&
           found->second == std::abs(term.coefficient);
  };
  for (int m = 1; m < members.size() && members.size() > 2; ++m) {
    if (std::any_of(members[m].begin(), members[m].end(), cancels)) return m;
  }
  return members.size() == 3 ? 1 : 0;
}

}  // namespace

QuadraticCone::QuadraticCone(ConeKind kind, std::vector<std::vector<Term>> members,
                             Program& program, const SwitchOf& switch_of)
    : members_(std::move(members)),
      partner_(kind == ConeKind::kRotated ? 1 : find_partner(members_)),
      first_x_(partner_ > 0 ? 2 : 1),
      first_column_(program.columns.count()),
      first_block_(static_cast<int>(program.blocks.size())),
      first_row_(static_cast<int>(program.rows.size())) {
  if (partner_ > 1) std::swap(members_[1], members_[partner_]);
  if (kind == ConeKind::kRotated) {
    a_ = {0, 1};
    b_ = {2, 0};
  } else {
    a_ = {1, first_x_ - 1};
    b_ = {1, 1 - first_x_};
  }
  if (terms_of(b_).size() < terms_of(a_).size()) std::swap(a_, b_);  // a is in every block
  const std::vector<Term>& a = a_terms_ = terms_of(a_);
  std::vector<Term> b = b_terms_ = terms_of(b_);
  const double largest_square = kLargestSquareWhenOff * smallest_coefficient(b);
  const auto add_block = [&](std::array<std::vector<Term>, 3> entries) {
    switched_count_ += take_perspective(entries, largest_square, switch_of);
    program.blocks.push_back(block_of_order_two(entries));
  };
  const int count = x_count();
  if (count == 1) {
    add_block({a, members_[first_x_], b});
    return;
  }
  if (count > kLongestSum) group_size_ = static_cast<int>(std::sqrt(count));
  program.columns.append(count + group_count());
  // The blocks imply these bounds. They spare an LP as many rows.
  if (switch_of) program.columns.lower.tail(count + group_count()).setZero();
  std::vector<std::vector<Term>> groups(group_count());
  for (int i = 0; i < count; ++i) {
    const int column = first_column_ + i;
    add_block({a, members_[first_x_ + i], {{column, 1}}});
    (groups.empty() ? b : groups[i / group_size_]).push_back({column, -1});
  }
  for (int g = 0; g < group_count(); ++g) {
    groups[g].push_back({first_column_ + count + g, 1});
    b.push_back({first_column_ + count + g, -1});
  }
  add_row(b, program);
  if (count == 0) add_row(a, program);
  for (std::vector<Term>& group : groups) add_row(collect_terms(std::move(group)), program);
}

std::vector<Term> QuadraticCone::terms_of(const Eigen::Vector2d& leading) const {
  std::vector<Term> terms;
  for (int m = 0; m < first_x_; ++m) {
    for (const auto& [j, value] : members_[m]) terms.push_back({j, leading[m] * value});
  }
  terms = collect_terms(std::move(terms));
  std::erase_if(terms, [](const Term& t) { return t.variable != kOne && t.coefficient == 0; });
  return terms;
}

void QuadraticCone::add_row(const std::vector<Term>& terms, Program& program) {
  program.rows.push_back(Cut{.terms = terms, .witness = {}}.as_row());
}

// This leaves the switches out, so at a fractional one the point may miss a block.
void QuadraticCone::complete(Vector& y) const {
  const int count = x_count();
  if (count < 2) return;
  const double a = activity(a_terms_, y);
  auto s = y.segment(first_column_, count);
  for (int i = 0; i < count; ++i) {
    s[i] = a > 0 ? std::pow(activity(members_[first_x_ + i], y), 2) / a : 0;
  }
  const double share = (activity(b_terms_, y) - s.sum()) / (count + group_count() + 1);
  s.array() += share;
  for (int g = 0; g < group_count(); ++g) {
    const int first = g * group_size_;
    y[first_column_ + count + g] =
        s.segment(first, std::min(group_size_, count - first)).sum() + share;
  }
}

std::vector<double> QuadraticCone::multiplier(const std::vector<Eigen::Matrix2d>& duals,
                                              const std::vector<double>& rows) const {
  const int count = x_count();
  std::vector<double> z(members_.size());
  double of_a = count == 0 ? rows[first_row_ + 1] : 0;
  const double of_b = count == 1 ? duals[first_block_](1, 1) : rows[first_row_];
  double squares = 0;
  for (int i = 0; i < count; ++i) {
    of_a += duals[first_block_ + i](0, 0);
    z[first_x_ + i] = 2 * duals[first_block_ + i](1, 0);
    squares += z[first_x_ + i] * z[first_x_ + i];
  }
  // The reduced costs of the new columns are not exactly zero, which may leave z just outside.
  if (squares > 4 * of_a * of_b) {
    for (int i = 0; i < count; ++i) z[first_x_ + i] *= std::sqrt(4 * of_a * of_b / squares);
  }
  for (int m = 0; m < first_x_; ++m) z[m] = of_a * a_[m] + of_b * b_[m];
  if (partner_ > 1) std::swap(z[1], z[partner_]);
  return z;
}

}  // namespace pierce::internal
