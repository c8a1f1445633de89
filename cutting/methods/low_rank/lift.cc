#include "cutting/methods/low_rank/lift.h"

#include <fmt/core.h>

#include <numeric>
#include <utility>

#include "model/storage/entry_table.h"

namespace pierce::internal {
namespace {

/// X is dense, and a row's number must fit a key of the active set.
constexpr int kLargestLift = 4000;
constexpr std::size_t kLongestMeanEntry = 4;
constexpr int kLargestSparseLift = 20;
/// The values of an entry are those of a partition if they are so up to rounding.
constexpr double kPartitionError = 1e-12;
/// Files give them with six digits or more. No other pattern of up to so many parts then comes
/// near to being PSD.
constexpr double kPrintedError = 2e-6;
constexpr int kMostParts = 300;

/// An entry of a block: its constant, and its terms without that on kOne.
class BlockEntries {
 public:
  explicit BlockEntries(const Lmi& block) : table_(block.order(), coefficients(block)) {}
  BlockEntries(int order, std::span<const Coefficient> coefficients)
      : table_(order, coefficients) {}
  int order() const { return table_.order(); }
  std::span<const Term> terms(int i, int j) const { return table_.terms(i, j); }
  double constant(int i, int j) const { return table_.constant(i, j); }

 private:
  static std::vector<Coefficient> coefficients(const Lmi& block) {
    std::vector<Coefficient> all = coefficients_of(block.data());
    std::erase_if(all, [](const Coefficient& c) { return c.variable == kShift; });
    for (Coefficient& c : all) c.variable = c.variable == kOne ? kConstant : c.variable;
    return all;
  }

  EntryTable table_;
};

bool are_tied(const BlockEntries& block, int row, int anchor) {
  const std::span<const Term> own = block.terms(row, row);
  const std::span<const Term> shared = block.terms(row, anchor);
  return !shared.empty() && ratio_between(own, shared) != 0;
}

std::optional<Lift::Place> place_on_spheres(const BlockEntries& block) {
  const int n = block.order();
  const auto is_constant = [&](int i) { return block.terms(i, i).empty(); };
  int varying = 0;
  while (varying < n && is_constant(varying)) ++varying;
  Lift::Place place{.radii = Vector(n), .centres = Vector::Zero(n)};
  int& a = place.anchor;
  while (a < n && !(is_constant(a) && (varying == n || are_tied(block, varying, a)))) ++a;
  if (a == n) return std::nullopt;
  for (int i = 0; i < n; ++i) {
    if (!is_constant(i) && !are_tied(block, i, a)) return std::nullopt;
    const double slope = is_constant(i) ? 0 : ratio_between(block.terms(i, i), block.terms(i, a));
    const double centre = slope * std::sqrt(block.constant(a, a)) / 2;
    const double square = block.constant(i, i) - slope * block.constant(i, a) + centre * centre;
    if (!(square > 1e-8 * centre * centre)) return std::nullopt;
    place.radii[i] = std::sqrt(square);
    place.centres[i] = centre;
  }
  return place;
}

class LiftBuilder {
 public:
  explicit LiftBuilder(const Formulation& formulation)
      : formulation_(formulation), program_(formulation.program()) {}

  /// Returns the obstacle, if there is one.
  std::string build();
  Lift lift;

 private:
  std::optional<Lift::Place> place_by_trace(const BlockEntries& block);
  bool weigh_by_row(const BlockEntries& block, int row, Lift::Place& place);
  double limit_diagonal(const BlockEntries& block, int i, Lift::Place& place);
  std::string place_rows();
  Lift::Definition entry_of(int block, int i, int j) const;
  void align_signs();
  void find_partition();
  void define_columns(int block);
  int parts_of_entry(int block, int i, int j, double error) const;
  int parts_of_block() const;
  void make_partition_exact(int parts);
  void find_whole_rows(int block);
  void find_ranges(Lift::Definition& definition) const;
  void classify_columns();
  bool is_integer(int column) const {
    const int variable = formulation_.variable_of(column);
    return variable >= 0 && formulation_.problem().variables()[variable].integer;
  }
  bool is_traced(int row) const {
    return std::ranges::any_of(lift.groups, [&](TraceGroup group) {
      return row >= group.first && row < group.first + group.count;
    });
  }

  const Formulation& formulation_;
  const Program& program_;
  const Columns& columns_ = program_.columns;
  std::vector<BlockEntries> blocks_;
  std::vector<bool> has_trace_, is_defined_;
  std::vector<int> outside_;  // the columns with a row of their own
};

// The row must limit a sum of the diagonal entries that vary, each with a positive weight.
bool LiftBuilder::weigh_by_row(const BlockEntries& block, int row, Lift::Place& place) {
  const LinearRow& linear = program_.rows[row];
  const int n = block.order();
  Vector weights = Vector::Zero(n);
  double constant = 0;
  for (int i = 0; i < n; ++i) {
    for (const Term own : block.terms(i, i)) {
      const auto term = std::ranges::find(linear.terms, own.variable, &Term::variable);
      if (term == linear.terms.end() || term->coefficient == 0) return false;
      weights[i] = term->coefficient / own.coefficient;
      constant += weights[i] * block.constant(i, i);
    }
  }
  double limit = (weights.sum() > 0 ? linear.upper : linear.lower) + constant;
  const double share = limit / n;
  for (int i = 0; i < n; ++i) {
    if (!block.terms(i, i).empty()) continue;
    weights[i] = share / block.constant(i, i);
    limit += share;
  }
  if (!std::isfinite(limit) || !weights.allFinite() || !((weights * limit).minCoeff() > 0))
    return false;
  place.radii = (limit / (n + 1) * weights.cwiseInverse()).cwiseSqrt();
  place.trace_rows = {{row, -(n + 1) / limit}};
  lift.row_ranges.push_back({row, linear.lower, linear.upper});
  return true;
}

// The most that a bound allows, or else a row on this variable alone; infinite without either.
double LiftBuilder::limit_diagonal(const BlockEntries& block, int i, Lift::Place& place) {
  const auto [j, a] = block.terms(i, i).front();
  lift.column_ranges.push_back({j, columns_.lower[j], columns_.upper[j]});
  double most = block.constant(i, i) + a * columns_.cheapest_side(j, -a);
  for (int row = 0; std::isinf(most) && row < program_.rows.size(); ++row) {
    const auto& [terms, lower, upper] = program_.rows[row];
    if (terms.size() != 1 || terms[0].variable != j || terms[0].coefficient == 0) continue;
    const double ratio = a / terms[0].coefficient;
    most = block.constant(i, i) + ratio * (ratio > 0 ? upper : lower);
    if (std::isinf(most)) continue;
    place.trace_rows.push_back({row, -ratio * (block.order() + 1) / (block.order() * most)});
    lift.row_ranges.push_back({row, lower, upper});
  }
  return most;
}

std::optional<Lift::Place> LiftBuilder::place_by_trace(const BlockEntries& block) {
  const int n = block.order();
  std::vector<int> diagonal;
  for (int i = 0; i < n; ++i) {
    if (block.terms(i, i).size() > 1) return std::nullopt;
    for (const Term own : block.terms(i, i)) diagonal.push_back(own.variable);
  }
  std::ranges::sort(diagonal);
  const bool are_distinct = std::ranges::adjacent_find(diagonal) == diagonal.end();
  Lift::Place place{.radii = Vector(n), .centres = Vector::Zero(n)};
  for (int row = 0; are_distinct && row < program_.rows.size(); ++row) {
    if (program_.rows[row].terms.size() == diagonal.size() && weigh_by_row(block, row, place))
      return place;
  }
  for (int i = 0; i < n; ++i) {
    const double most =
        block.terms(i, i).empty() ? block.constant(i, i) : limit_diagonal(block, i, place);
    if (!(most > 0 && most < kInfinity)) return std::nullopt;
    place.radii[i] = std::sqrt(most * n / (n + 1));
  }
  return place;
}

// The rows of single variables come first, so that a Cholesky factor eliminates them.
std::string LiftBuilder::place_rows() {
  std::vector<bool> has_entry(columns_.count());
  for (const Lmi& data : program_.blocks) {
    const BlockEntries& block = blocks_.emplace_back(data);
    std::optional<Lift::Place> place = place_on_spheres(block);
    has_trace_.push_back(!place);
    if (!place) place = place_by_trace(block);
    if (!place) return "a block has neither a fixed diagonal nor a bounded trace";
    lift.places.push_back(std::move(*place));
    for (int j = 0; j < block.order(); ++j) {
      for (int i = j; i < block.order(); ++i) {
        if (block.terms(i, j).size() == 1) has_entry[block.terms(i, j).front().variable] = true;
      }
    }
  }
  for (int j = kShift + 1; j < columns_.count(); ++j) {
    if (has_entry[j]) continue;
    if (!std::isfinite(columns_.upper[j] - columns_.lower[j]))
      return "a variable has neither an entry of a block to itself nor two finite bounds";
    lift.column_ranges.push_back({j, columns_.lower[j], columns_.upper[j]});
    lift.definitions[j].constant = std::midpoint(columns_.lower[j], columns_.upper[j]);
    is_defined_[j] = true;
    if (!columns_.fixed(j)) outside_.push_back(j);
  }
  const auto spherical = std::ranges::find(has_trace_, false) - has_trace_.begin();
  lift.anchor = lift.order = static_cast<int>(outside_.size());
  lift.order += spherical == std::ssize(blocks_);
  for (int b = 0; b < blocks_.size(); ++b) {
    lift.places[b].first = lift.order;
    if (b == spherical) lift.anchor = lift.order + lift.places[b].anchor;
    if (has_trace_[b]) lift.groups.push_back({lift.order, blocks_[b].order() + 1});
    lift.order += blocks_[b].order() + has_trace_[b];
  }
  return lift.order > kLargestLift
             ? fmt::format("its matrix would have more than {} rows", kLargestLift)
             : "";
}

// B_ij = (r_i v_i + c_i v_a)'(r_j v_j + c_j v_a), less the block's constant.
Lift::Definition LiftBuilder::entry_of(int block, int i, int j) const {
  const auto& [first, a, r, c, trace_rows] = lift.places[block];
  Lift::Definition entry{c[i] * c[j] - blocks_[block].constant(i, j)};
  const auto add = [&, first = first](int s, int t, double weight) {
    if (s == t && !has_trace_[block]) {
      entry.constant += weight;
    } else if (weight != 0) {
      entry.entries[entry.count++] = {first + std::max(s, t), first + std::min(s, t), weight};
    }
  };
  add(i, j, r[i] * r[j]);
  add(i, a, r[i] * c[j]);
  add(j, a, r[j] * c[i]);
  return entry;
}

// 0 unless the entry can take only the values 1 and -1 / (parts - 1), or their negatives; the
// result is then negative. A constant of 1 fits any number of parts, and gives 1.
int LiftBuilder::parts_of_entry(int block, int i, int j, double error) const {
  const std::span<const Term> terms = blocks_[block].terms(i, j);
  const Lift::Definition entry = entry_of(block, i, j);
  if (entry.count != 1 || terms.size() > 1 || (!terms.empty() && !is_integer(terms[0].variable)))
    return 0;
  const double at_zero = -entry.constant / entry.entries[0].coefficient;
  const auto parts_at = [&](double value) {
    const double parts = std::round(1 - 1 / value);
    return parts >= 2 && parts <= kMostParts && std::abs(value + 1 / (parts - 1)) < error
               ? static_cast<int>(parts)
               : 0;
  };
  if (terms.empty()) return std::abs(at_zero - 1) < error ? 1 : parts_at(at_zero);
  const double step = std::abs(terms[0].coefficient / entry.entries[0].coefficient);
  for (const int sign : {1, -1}) {
    if (step > 1 && distance_to_integer((sign - at_zero) / step) < error)
      return sign * parts_at(1 - step);
  }
  return 0;
}

// A congruence by signs leaves a partition's block the same constraint.
void LiftBuilder::align_signs() {
  for (int i = 1; i < blocks_[0].order(); ++i) {
    if (parts_of_entry(0, i, 0, kPrintedError) < 0) lift.places[0].radii[i] *= -1;
  }
}

// Of the first block: below 2 unless every entry belongs to a partition into equally many parts.
int LiftBuilder::parts_of_block() const {
  int parts = 1;
  for (int j = 0; j < blocks_[0].order(); ++j) {
    for (int i = j + 1; i < blocks_[0].order(); ++i) {
      const int own = parts_of_entry(0, i, j, kPrintedError);
      if (own < 1 || (own > 1 && parts > 1 && own != parts)) return 0;
      parts = std::max(parts, own);
    }
  }
  return parts;
}

// Every solution is a partition, so it also meets the block with the exact values.
void LiftBuilder::make_partition_exact(int parts) {
  const BlockEntries& block = blocks_[0];
  const Vector& r = lift.places[0].radii;
  const double step = double(parts) / (parts - 1);
  std::vector<Coefficient> exact;
  for (int j = 0; j < block.order(); ++j) {
    exact.push_back({kConstant, j, j, block.constant(j, j)});
    for (int i = j + 1; i < block.order(); ++i) {
      const double unit = r[i] * r[j];
      const double steps = std::round((1 - block.constant(i, j) / unit) / step);
      exact.push_back({kConstant, i, j, unit * (1 - steps * step)});
      for (const auto [column, a] : block.terms(i, j))
        exact.push_back({column, i, j, std::copysign(unit * step, a)});
    }
  }
  blocks_[0] = BlockEntries(block.order(), exact);
}

void LiftBuilder::find_partition() {
  align_signs();
  const int parts = parts_of_block();
  if (parts < 2) return;
  make_partition_exact(parts);
  lift.parts = parts;
  std::fill_n(lift.is_whole.begin() + lift.places[0].first, blocks_[0].order(), 1);
}

void LiftBuilder::define_columns(int block) {
  const BlockEntries& entries = blocks_[block];
  std::vector<std::pair<int, int>> others;
  for (int j = 0; j < entries.order(); ++j) {
    for (int i = has_trace_[block] ? j : j + 1; i < entries.order(); ++i) {
      const std::span<const Term> terms = entries.terms(i, j);
      if (terms.size() != 1 || is_defined_[terms[0].variable]) {
        others.emplace_back(i, j);
        continue;
      }
      Lift::Definition& own = lift.definitions[terms[0].variable] = entry_of(block, i, j);
      own.constant /= terms[0].coefficient;
      for (EntryTerm& term : own.entries) term.coefficient /= terms[0].coefficient;
      is_defined_[terms[0].variable] = true;
    }
  }
  for (const auto& [i, j] : others) {
    const Lift::Definition entry = entry_of(block, i, j);
    EntryForm& equation = lift.equations.emplace_back();
    equation = {{entry.terms().begin(), entry.terms().end()}, entry.constant};
    // A variable's own terms follow once all are defined. Until then its row is -1.
    for (const auto& [column, a] : entries.terms(i, j)) equation.terms.push_back({-1, column, -a});
  }
}

// Signs spread along entries that are signs.
void LiftBuilder::find_whole_rows(int block) {
  const int n = blocks_[block].order();
  const Lift::Place& place = lift.places[block];
  std::vector<int> reached{place.anchor};
  lift.is_whole[place.first + place.anchor] = 1;
  for (std::size_t next = 0; next < reached.size(); ++next) {
    for (int i = 0; i < n; ++i) {
      if (lift.is_whole[place.first + i] != 0) continue;
      const int own = parts_of_entry(block, i, reached[next], kPartitionError);
      if (own != 1 && own != 2) continue;
      lift.is_whole[place.first + i] = 1;
      lift.parts = 2;
      reached.push_back(i);
    }
  }
}

void LiftBuilder::find_ranges(Lift::Definition& definition) const {
  const std::span<const EntryTerm> terms = definition.terms();
  if (terms.size() == 1 && terms[0].row == terms[0].column) {
    (terms[0].coefficient > 0 ? definition.least : definition.most) = definition.constant;
  } else if (terms.empty() || !is_traced(terms[0].row)) {
    double reach = 0;
    for (const EntryTerm& term : terms) reach += std::abs(term.coefficient);
    definition.least = definition.constant - reach;
    definition.most = definition.constant + reach;
  }
  definition.least_of_signs = definition.least;
  definition.most_of_signs = definition.most;
  // Three signs have three products, and the product of those is 1.
  if (lift.parts != 2 || terms.size() != 3 || lift.is_whole[terms[0].row] == 0 ||
      lift.is_whole[terms[0].column] == 0)
    return;
  const double a = terms[0].coefficient, b = terms[1].coefficient, c = terms[2].coefficient;
  const auto [least, most] = std::minmax({a + b + c, a - b - c, b - a - c, c - a - b});
  definition.least_of_signs = definition.constant + least;
  definition.most_of_signs = definition.constant + most;
}

void LiftBuilder::classify_columns() {
  lift.decides_integers = lift.decides_all = lift.parts > 0;
  for (int j = 0; j < columns_.count(); ++j) {
    Lift::Definition& definition = lift.definitions[j];
    find_ranges(definition);
    const bool is_decided = std::ranges::all_of(definition.terms(), [&](const EntryTerm& term) {
      return lift.is_whole[term.row] != 0 && lift.is_whole[term.column] != 0;
    });
    lift.decides_all &= is_decided;
    lift.decides_integers &= is_decided || !is_integer(j);
    if (is_decided && is_integer(j) && definition.count == 1) lift.pair_columns.push_back(j);
  }
}

std::string LiftBuilder::build() {
  if (!formulation_.oracles().empty() || !formulation_.problem().cones().empty())
    return "it has cones, robust rows or constraints that are given as code";
  if (program_.blocks.empty()) return "it has no block";
  for (const Lmi& block : program_.blocks) {
    if (block.order() > kLargestLift)
      return fmt::format("a block has more than {} rows", kLargestLift);
    // The constant and the metric are two of the matrices.
    if (coefficient_count(block.data()) > (kLongestMeanEntry + 2) * packed_size(block.order()))
      return "the entries of a block are long sums of variables";
    // Most other blocks end here, before a table of all their entries is made.
    if (block.order() > kLargestSparseLift && block.slot_count() < packed_size(block.order()) / 4)
      return "most entries of a large block are no variables";
  }
  lift.definitions.resize(columns_.count());
  lift.definitions[kOne].constant = 1;
  is_defined_.resize(columns_.count());
  if (std::string obstacle = place_rows(); !obstacle.empty()) return obstacle;

  lift.is_whole.resize(lift.order);
  if (blocks_.size() == 1 && !has_trace_[0] && lift.places[0].centres.isZero(0)) find_partition();
  for (int b = 0; b < blocks_.size(); ++b) {
    define_columns(b);
    if (!has_trace_[b] && lift.is_whole[lift.places[b].first] == 0) find_whole_rows(b);
  }
  if (lift.parts == 0) std::ranges::fill(lift.is_whole, 0);
  for (int row = 0; row < outside_.size(); ++row) {
    const int j = outside_[row];
    const double half = (columns_.upper[j] - columns_.lower[j]) / 2;
    lift.definitions[j].entries[lift.definitions[j].count++] = {lift.anchor, row, half};
    lift.is_whole[row] = static_cast<char>(lift.parts == 2 && is_integer(j) && half == 0.5 &&
                                           distance_to_integer(columns_.lower[j]) == 0);
  }
  for (EntryForm& equation : lift.equations) {
    for (const auto& [row, j, a] : std::exchange(equation.terms, {})) {
      if (row >= 0) equation.terms.push_back({row, j, a});
      if (row >= 0) continue;
      equation.constant += a * lift.definitions[j].constant;
      for (const auto& [s, t, weight] : lift.definitions[j].terms())
        equation.terms.push_back({s, t, a * weight});
    }
  }
  classify_columns();
  return {};
}

}  // namespace

std::optional<Lift> Lift::of(const Formulation& formulation, std::string& obstacle) {
  LiftBuilder builder(formulation);
  obstacle = builder.build();
  return obstacle.empty() ? std::optional(std::move(builder.lift)) : std::nullopt;
}

bool Lift::fits(const Program& program) const {
  const Columns& columns = program.columns;
  return columns.count() == definitions.size() && program.blocks.size() == places.size() &&
         std::ranges::all_of(column_ranges,
                             [&](const Range& range) {
                               return columns.lower[range.variable] >= range.lower &&
                                      columns.upper[range.variable] <= range.upper;
                             }) &&
         std::ranges::all_of(row_ranges, [&](const Range& range) {
           const LinearRow& row = program.rows[range.variable];
           return row.lower == range.lower && row.upper == range.upper;
         });
}

Vector Lift::point(const Matrix& x) const {
  Vector y(definitions.size());
  for (int j = 0; j < y.size(); ++j) {
    y[j] = definitions[j].constant;
    for (const auto& [row, column, a] : definitions[j].terms()) y[j] += a * x(row, column);
  }
  return y;
}

}  // namespace pierce::internal
