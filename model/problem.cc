#include "pierce/problem.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <string_view>
#include <utility>

#include "model/arguments.h"
#include "model/storage/joined_block.h"

namespace pierce {
namespace {

using internal::require_index;

void require_finite(std::string_view what, double value) {
  if (!std::isfinite(value)) {
    throw InputError(fmt::format("the {} is {}, but must be finite", what, value));
  }
}

void require_bounds(double lower, double upper) {
  if (std::isnan(lower) || lower == kInfinity) {
    throw InputError(fmt::format("the lower bound cannot be {}", lower));
  }
  if (std::isnan(upper) || upper == -kInfinity) {
    throw InputError(fmt::format("the upper bound cannot be {}", upper));
  }
}

// Runs `check` and puts "kind index" before its complaint. The name is formatted only on failure,
// because readers add millions of rows.
template <class Check>
void check_item(std::string_view kind, std::size_t index, const Check& check) {
  try {
    check();
  } catch (const InputError& error) {
    throw InputError(fmt::format("{} {}: {}", kind, index, error.what()));
  }
}

void check_variable(const Variable& variable) {
  require_finite("cost", variable.cost);
  require_bounds(variable.lower, variable.upper);
}

bool can_indicate(const Variable& variable) {
  return variable.integer && variable.lower >= 0 && variable.upper <= 1;
}

void normalize_terms(std::vector<Term>& terms, std::size_t variable_count) {
  const auto by_variable = [](const Term& a, const Term& b) { return a.variable < b.variable; };
  if (!std::is_sorted(terms.begin(), terms.end(), by_variable)) {
    std::stable_sort(terms.begin(), terms.end(), by_variable);
  }
  std::size_t kept = 0;
  for (const Term term : terms) {
    require_index("variable", term.variable, variable_count);
    if (kept > 0 && terms[kept - 1].variable == term.variable) {
      terms[kept - 1].coefficient += term.coefficient;
    } else {
      terms[kept++] = term;
    }
    require_finite("coefficient", terms[kept - 1].coefficient);
  }
  terms.resize(kept);
  std::erase_if(terms, [](const Term& term) { return term.coefficient == 0; });
}

void normalize_row(Row& row, std::span<const Variable> variables) {
  normalize_terms(row.terms, variables.size());
  require_bounds(row.lower, row.upper);
  if (row.indicator != -1) {
    require_index("variable", row.indicator, variables.size());
    if (!can_indicate(variables[row.indicator])) {
      throw InputError(fmt::format("its indicator, variable {}, is not binary", row.indicator));
    }
  }
  require_finite("deviation", row.deviation);
  if (row.budget < 0 || row.deviation < 0) {
    throw InputError("the budget and the deviation cannot be negative");
  }
}

void check_cone_shape(const Cone& cone) {
  const std::size_t size = cone.members.size();
  const bool power = cone.kind == ConeKind::kPower || cone.kind == ConeKind::kDualPower;
  const bool exponential =
      cone.kind == ConeKind::kExponential || cone.kind == ConeKind::kDualExponential;
  if (exponential && size != 3) {
    throw InputError(fmt::format("an exponential cone has 3 members, not {}", size));
  }
  if (const std::size_t least = cone.kind == ConeKind::kRotated ? 2 : 1; size < least) {
    throw InputError(fmt::format("it has {} members, but needs {} or more", size, least));
  }
  if (!power && !cone.weights.empty()) throw InputError("only a power cone has weights");
  if (power && (cone.weights.empty() || cone.weights.size() > size)) {
    throw InputError(fmt::format("a power cone of {} members needs 1 to {} weights, not {}", size,
                                 size, cone.weights.size()));
  }
  double sum = 0;
  for (const double weight : cone.weights) {
    if (!(weight > 0)) throw InputError(fmt::format("the weight {} is not positive", weight));
    sum += weight;
  }
  require_finite("sum of the weights", sum);
}

void require_known_variables(const Block& block, std::size_t count) {
  const internal::BlockData& data = block.data();
  for (const auto* list :
       {&data.dense.variables, &data.sparse.variables, &data.low_rank.variables}) {
    for (const int variable : *list) {
      if (variable != kConstant) require_index("variable", variable, count);
    }
  }
}

}  // namespace

int Problem::add_variable(const Variable& variable) {
  check_item("variable", variables_.size(), [&] { check_variable(variable); });
  variables_.push_back(variable);
  return variable_count() - 1;
}

int Problem::add_row(Row row) {
  check_item("row", rows_.size(), [&] { normalize_row(row, variables_); });
  rows_.push_back(std::move(row));
  return static_cast<int>(rows_.size()) - 1;
}

int Problem::add_block(Block block) {
  check_item("block", blocks_.size(), [&] { require_known_variables(block, variables_.size()); });
  blocks_.push_back(std::move(block));
  return static_cast<int>(blocks_.size()) - 1;
}

void Problem::extend_block(int index, const Block& more) {
  require_index("block", index, blocks_.size());
  check_item("block", index, [&] {
    require_known_variables(more, variables_.size());
    blocks_[index] = Block(std::make_shared<const internal::BlockData>(
        internal::join_blocks(blocks_[index].data(), more.data())));
  });
}

int Problem::add_cone(Cone cone) {
  check_item("cone", cones_.size(), [&] {
    check_cone_shape(cone);
    for (Affine& member : cone.members) {
      normalize_terms(member.terms, variables_.size());
      require_finite("constant", member.constant);
    }
  });
  cones_.push_back(std::move(cone));
  return static_cast<int>(cones_.size()) - 1;
}

int Problem::add_constraint(std::shared_ptr<Constraint> constraint) {
  if (!constraint) throw InputError("add_constraint: the constraint is null");
  constraints_.push_back(std::move(constraint));
  return static_cast<int>(constraints_.size()) - 1;
}

void Problem::set_variable(int index, const Variable& variable) {
  require_index("variable", index, variables_.size());
  check_item("variable", index, [&] {
    check_variable(variable);
    const auto is_switched = [&](const Row& row) { return row.indicator == index; };
    if (can_indicate(variables_[index]) && !can_indicate(variable) &&
        std::any_of(rows_.begin(), rows_.end(), is_switched)) {
      throw InputError("it is a row's indicator, and must stay binary");
    }
  });
  variables_[index] = variable;
}

void Problem::set_row(int index, Row row) {
  require_index("row", index, rows_.size());
  check_item("row", index, [&] { normalize_row(row, variables_); });
  rows_[index] = std::move(row);
}

void Problem::set_offset(double offset) {
  require_finite("objective's offset", offset);
  offset_ = offset;
}

double Problem::objective(std::span<const double> y) const {
  if (y.size() != variables_.size()) {
    throw InputError(fmt::format("objective: the point has {} values, but there are {} variables",
                                 y.size(), variables_.size()));
  }
  double sum = offset_;
  for (std::size_t i = 0; i < y.size(); ++i) sum += variables_[i].cost * y[i];
  return sum;
}

}  // namespace pierce
