#include "cutting/methods/low_rank/lifted_node.h"

#include <numeric>

namespace pierce::internal {
namespace {

/// An entry this near to 1 is 1, and a range this much too short still holds a value.
constexpr double kUnitError = 1e-12;
/// A constant side is violated if it misses by this share of its terms.
constexpr double kConstantViolation = 1e-9;

/// Rows that are equal or opposite. The root of a class is its first row.
class SignedClasses {
 public:
  explicit SignedClasses(int order) : parents_(order), signs_(order, 1) {
    std::iota(parents_.begin(), parents_.end(), 0);
  }

  std::pair<int, int> root_and_sign(int row) {
    int root = row;
    int sign = 1;
    for (; parents_[root] != root; root = parents_[root]) sign *= signs_[root];
    parents_[row] = root;
    signs_[row] = sign;
    return {root, sign};
  }
  /// A contradiction is left to the side that it makes constant.
  void join(int first, int second, int sign) {
    const auto [a, of_a] = root_and_sign(first);
    const auto [b, of_b] = root_and_sign(second);
    if (a == b) return;
    parents_[std::max(a, b)] = std::min(a, b);
    signs_[std::max(a, b)] = sign * of_a * of_b;
  }

 private:
  std::vector<int> parents_, signs_;
};

/// The row that all terms lie in, or -1.
int shared_row(std::span<const EntryTerm> terms) {
  for (const int p : {terms[0].column, terms[0].row}) {
    if (std::ranges::all_of(terms, [&](const EntryTerm& t) { return t.row == p || t.column == p; }))
      return p;
  }
  return -1;
}

}  // namespace

void merge_entries(std::vector<EntryTerm>& terms) {
  const auto place = [](const EntryTerm& t) { return std::int64_t(t.row) << 32 | t.column; };
  std::ranges::sort(terms, {}, place);
  std::size_t kept = 0;
  for (std::size_t next = 0; next < terms.size();) {
    EntryTerm sum = terms[next];
    double size = std::abs(sum.coefficient);
    for (++next; next < terms.size() && place(terms[next]) == place(sum); ++next) {
      sum.coefficient += terms[next].coefficient;
      size += std::abs(terms[next].coefficient);
    }
    if (std::abs(sum.coefficient) > kCancelledShare * size) terms[kept++] = sum;
  }
  terms.resize(kept);
}

LiftedNode::LiftedNode(const Lift& given, const Program& program, const Columns& columns,
                       Scope scope)
    : lift(given), parts(scope.uses_integrality ? given.parts : 0) {
  find_classes(columns, scope.merges_rows);
  gather_sides(program, columns);
  if (is_empty) return;
  gather_cost(columns);
  if (parts > 0) find_kernel();
}

void LiftedNode::find_classes(const Columns& columns, bool merges_rows) {
  std::vector<char> has_trace(lift.order);
  for (const auto [first, count] : lift.groups) std::fill_n(has_trace.begin() + first, count, 1);
  SignedClasses classes(lift.order);
  const auto join_if_unit = [&](const EntryTerm& term, double lower, double upper) {
    if (!merges_rows || has_trace[term.row] != 0) return;
    const auto [least, most] = std::minmax({lower / term.coefficient, upper / term.coefficient});
    if (least >= 1 - kUnitError) classes.join(term.row, term.column, 1);
    if (most <= kUnitError - 1) classes.join(term.row, term.column, -1);
  };
  for (int j = 0; j < columns.count(); ++j) {
    const Lift::Definition& own = lift.definitions[j];
    if (own.count == 1 && (columns.lower[j] > own.least || columns.upper[j] < own.most))
      join_if_unit(own.entries[0], columns.lower[j] - own.constant,
                   columns.upper[j] - own.constant);
  }
  for (const auto& [terms, constant] : lift.equations) {
    if (terms.size() == 1) join_if_unit(terms[0], -constant, -constant);
  }
  for (int i = 0; i < lift.order; ++i) {
    const auto [root, sign] = classes.root_and_sign(i);
    class_of.push_back(root == i ? order++ : class_of[root]);
    sign_of.push_back(static_cast<signed char>(sign));
    if (root != i) continue;
    representative.push_back(i);
    is_traced.push_back(has_trace[i]);
  }
  is_whole.resize(order);
  // With more than two parts, the opposite of a whole row is not whole. Such a row comes first.
  for (int i = 0; parts > 0 && i < lift.order; ++i) {
    if (lift.is_whole[i] != 0 && (parts == 2 || sign_of[i] > 0)) is_whole[class_of[i]] = 1;
  }
  for (const auto [first, count] : lift.groups) groups.push_back({class_of[first], count});
}

void LiftedNode::add_entry(EntryForm& form, int first, int second, double coefficient) const {
  if (first == second && is_traced[first] == 0) {
    form.constant += coefficient;
  } else {
    form.terms.push_back({std::max(first, second), std::min(first, second), coefficient});
  }
}

void LiftedNode::add_terms(EntryForm& form, std::span<const EntryTerm> terms, double weight) const {
  for (const auto& [i, j, a] : terms)
    add_entry(form, class_of[i], class_of[j], weight * a * sign_of[i] * sign_of[j]);
}

void LiftedNode::add_column(EntryForm& form, int column, double weight) const {
  form.constant += weight * lift.definitions[column].constant;
  add_terms(form, lift.definitions[column].terms(), weight);
}

int LiftedNode::centre_of(std::span<const EntryTerm> terms) const {
  const auto are_whole = [&](const EntryTerm& term) {
    return is_whole[term.row] != 0 && is_whole[term.column] != 0;
  };
  return parts == 2 && std::ranges::all_of(terms, are_whole) ? shared_row(terms) : -1;
}

void LiftedNode::add_side(int name, const EntryForm& form, double sign, double limit,
                          bool is_equation) {
  Side side{name, int(terms_.size()), 0, sign * (form.constant - limit), is_equation};
  double reach = 0;
  for (const auto& [i, j, a] : form.terms) reach += is_traced[i] != 0 ? kInfinity : std::abs(a);
  if (!is_equation && side.constant >= reach) return;
  for (const auto& [i, j, a] : form.terms) terms_.push_back({i, j, sign * a});
  side.last = static_cast<int>(terms_.size());
  side.centre = centre_of(form.terms);
  side_of_name_[name] = static_cast<int>(sides.size());
  sides.push_back(side);
}

// The sides have the names 2 number and 2 number + 1.
void LiftedNode::add_range(int number, EntryForm& form, double lower, double upper) {
  if (form.terms.size() > 1) merge_entries(form.terms);
  if (form.terms.empty()) return;
  if (std::isfinite(lower)) add_side(2 * number, form, 1, lower, lower == upper);
  if (std::isfinite(upper) && lower != upper) add_side(2 * number + 1, form, -1, upper, false);
}

// The columns are numbered first, then the lift's equations, and last the rows, which may grow.
void LiftedNode::gather_sides(const Program& program, const Columns& columns) {
  first_row_number_ = columns.count() + static_cast<int>(lift.equations.size());
  side_of_name_.assign(2 * (first_row_number_ + program.rows.size()), -1);
  EntryForm form;
  const auto finish = [&](int number, double lower, double upper, double size) {
    add_range(number, form, lower, upper);
    const double slack = kConstantViolation * size;
    is_empty |=
        form.terms.empty() && (form.constant < lower - slack || form.constant > upper + slack);
    form.terms.clear();
    form.constant = 0;
  };
  const auto size_of = [&](int j) {
    double size = std::abs(lift.definitions[j].constant);
    for (const EntryTerm& term : lift.definitions[j].terms()) size += std::abs(term.coefficient);
    return size;
  };
  for (int j = kShift + 1; j < columns.count(); ++j) {
    const Lift::Definition& own = lift.definitions[j];
    const double error = kUnitError * size_of(j);
    const bool cuts_below =
        columns.lower[j] > (parts == 2 ? own.least_of_signs : own.least) + error;
    const bool cuts_above = columns.upper[j] < (parts == 2 ? own.most_of_signs : own.most) - error;
    if (!cuts_below && !cuts_above) continue;
    add_column(form, j, 1);
    const bool is_fixed = columns.fixed(j);
    finish(j, cuts_below || is_fixed ? columns.lower[j] : -kInfinity,
           cuts_above || is_fixed ? columns.upper[j] : kInfinity, size_of(j));
  }
  for (int e = 0; e < lift.equations.size(); ++e) {
    const auto& [terms, constant] = lift.equations[e];
    double size = std::abs(constant);
    for (const EntryTerm& term : terms) size += std::abs(term.coefficient);
    add_terms(form, terms, 1);
    finish(columns.count() + e, -constant, -constant, size);
  }
  for (int r = 0; r < program.rows.size(); ++r) {
    double size = 0;
    for (const auto& [j, a] : program.rows[r].terms) {
      add_column(form, j, a);
      size += std::abs(a) * size_of(j);
    }
    finish(first_row_number_ + r, program.rows[r].lower, program.rows[r].upper, size);
  }
}

void LiftedNode::gather_cost(const Columns& columns) {
  cost.setZero(order, order);
  for (int j = 0; j < columns.count(); ++j) {
    if (columns.cost[j] == 0) continue;
    offset += columns.cost[j] * lift.definitions[j].constant;
    for (const auto& [s, t, a] : lift.definitions[j].terms()) {
      const double half = columns.cost[j] * a * sign_of[s] * sign_of[t] / 2;
      cost(class_of[s], class_of[t]) += half;
      cost(class_of[t], class_of[s]) += half;
    }
  }
}

// The vector a of a side that says (X a)_p >= 0, or = 0.
Vector LiftedNode::vector_of(const Side& side, int centre) const {
  Vector vector = Vector::Zero(order);
  vector[centre] = side.constant;
  for (const auto& [i, j, a] : terms_of(side)) vector[i + j - centre] = a;
  return vector.normalized();
}

// Parts of equal size have such rows: a_p (X a)_p <= 0 for every p gives a'X a <= 0.
std::vector<Vector> LiftedNode::find_balanced_vectors() const {
  constexpr double kParallel = 1e-14;
  std::vector<std::pair<Vector, std::vector<bool>>> found;
  for (const Side& side : sides) {
    const int centre = 2 * (side.last - side.first) < order ? -1 : shared_row(terms_of(side));
    if (centre < 0 || is_traced[centre] != 0 || (side.constant >= 0 && !side.is_equation)) continue;
    const Vector vector = vector_of(side, centre);
    auto same = std::ranges::find_if(found, [&](const auto& known) {
      const double sign = known.first.dot(vector) > 0 ? 1 : -1;
      return (known.first - sign * vector).cwiseAbs().maxCoeff() < kParallel;
    });
    if (same == found.end()) same = found.emplace(found.end(), vector, std::vector<bool>(order));
    same->second[centre] = true;
  }
  std::vector<Vector> balanced;
  for (const auto& [vector, is_covered] : found) {
    int p = 0;
    while (p < order && (vector[p] == 0 || is_covered[p])) ++p;
    if (p == order) balanced.push_back(vector);
  }
  return balanced;
}

void LiftedNode::find_kernel() {
  // A direction that is nearly dependent would have too few digits, and may be left out.
  constexpr double kDependent = 1e-4;
  std::vector<Vector> all = find_balanced_vectors();
  for (const Side& side : sides) {
    if (side.is_in_kernel()) all.push_back(vector_of(side, side.centre));
  }
  if (all.empty()) return;
  Matrix vectors(order, all.size());
  for (int k = 0; k < vectors.cols(); ++k) vectors.col(k) = all[k];
  kernel = column_basis(std::move(vectors), kDependent);
  shrink_cost();
}

// With the projector P = I - Q Q', the cost P (C - D) P is as good as C for any diagonal D of the
// rows of unit length, whose trace goes to the offset. The least such cost leaves the least to the
// penalty: (P o P) d = diag(P C P).
void LiftedNode::shrink_cost() {
  constexpr double kRidge = 1e-6;
  const auto project = [&] {
    cost -= kernel * (kernel.transpose() * cost).eval();
    cost -= (cost * kernel).eval() * kernel.transpose();
  };
  project();
  Matrix squares = (Matrix::Identity(order, order) - kernel * kernel.transpose()).cwiseAbs2();
  squares.diagonal().array() += kRidge;
  if (groups.empty() && cholesky(squares)) {
    Vector d = squares.triangularView<Eigen::Lower>().solve(Vector(cost.diagonal()));
    squares.triangularView<Eigen::Lower>().transpose().solveInPlace(d);
    offset += d.sum() - 1e-14 * d.lpNorm<1>();  // d may be large, and then rounds the cost
    cost.diagonal() -= d;
    project();
  }
  cost = (cost + cost.transpose()).eval() / 2;
}

std::pair<int, double> LiftedNode::row_of(int name) const {
  return {std::max(name / 2 - first_row_number_, -1), name % 2 == 0 ? 1 : -1};
}

Matrix LiftedNode::expand(const Matrix& x) const {
  Matrix all(lift.order, lift.order);
  for (int j = 0; j < lift.order; ++j) {
    for (int i = 0; i < lift.order; ++i)
      all(i, j) = sign_of[i] * sign_of[j] * x(class_of[i], class_of[j]);
  }
  return all;
}

}  // namespace pierce::internal
