#include <algorithm>
#include <limits>
#include <utility>
#include <vector>

#include "apps/models/random.h"
#include "apps/models/sizes.h"
#include "model/storage/block_entries.h"
#include "pierce/models.h"

namespace pierce::models {
namespace {

using internal::BlockData;
using internal::Entry;

// A problem with the given variables and the other's objective sense, rows and cones, in which
// variable v has become v / factor.
Problem with_merged_rows(const Problem& problem, std::span<const Variable> variables, int factor) {
  if (!problem.constraints().empty()) {
    throw InputError("a problem with constraints that are given as code has no variants");
  }
  Problem result;
  result.set_sense(problem.sense());
  result.set_offset(problem.offset());
  for (const Variable& variable : variables) result.add_variable(variable);
  const auto merge = [&](std::vector<Term>& terms) {
    for (Term& term : terms) term.variable /= factor;
  };
  for (Row row : problem.rows()) {
    merge(row.terms);
    if (row.indicator >= 0) row.indicator /= factor;
    result.add_row(std::move(row));
  }
  for (Cone cone : problem.cones()) {
    for (Affine& member : cone.members) merge(member.terms);
    result.add_cone(std::move(cone));
  }
  return result;
}

Block rotated(const BlockData& data, internal::Random& random) {
  const internal::Rotation rotation(data.order, random);
  BlockBuilder block(data.order);
  for (const internal::StoredMatrix& stored : stored_matrices(data)) {
    internal::Square matrix(data.order);
    for_each_entry(data, stored, [&](const Entry& entry) {
      matrix.set_symmetric(entry.row, entry.column, entry.value);
    });
    rotation.conjugate(matrix);
    block.set_matrix(stored.variable, matrix.view());
  }
  return block.build();
}

}  // namespace

Problem densified(const Problem& problem, std::uint64_t seed) {
  double bytes = 0;
  for (const Block& block : problem.blocks()) {
    bytes += internal::dense_bytes(block.order(), double(stored_matrices(block.data()).size()));
  }
  internal::require_bytes(bytes);
  internal::Random random(seed);
  Problem result = with_merged_rows(problem, problem.variables(), 1);
  for (const Block& block : problem.blocks()) result.add_block(rotated(block.data(), random));
  return result;
}

Problem compressed(const Problem& problem, int factor) {
  internal::require_between("the factor", factor, 1, std::numeric_limits<int>::max());
  std::vector<Variable> merged;
  for (int v = 0; v < problem.variable_count(); ++v) {
    const Variable& variable = problem.variables()[v];
    Variable& sum = v % factor == 0 ? merged.emplace_back() : merged.back();
    sum = {sum.cost + variable.cost, std::max(sum.lower, variable.lower),
           std::min(sum.upper, variable.upper), sum.integer || variable.integer};
  }
  Problem result = with_merged_rows(problem, merged, factor);
  for (const Block& block : problem.blocks()) {
    BlockBuilder builder(block.order());
    for_each_entry(block.data(), [&](int variable, const Entry& entry) {
      builder.add_entry(variable == kConstant ? kConstant : variable / factor, entry.row,
                        entry.column, entry.value);
    });
    result.add_block(builder.build());
  }
  return result;
}

}  // namespace pierce::models
