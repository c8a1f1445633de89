#include "model/formats/cbf_model.h"

#include <algorithm>
#include <iterator>
#include <memory>
#include <utility>

#include "model/formats/size_limits.h"
#include "model/storage/block_entries.h"

namespace pierce::internal {
namespace {

// Entries of matrix variables are numbered from here while the file is read, since VAR may follow.
constexpr int kFirstMatrixEntry = kMostVariables;

Block to_block(MatrixStore store) {
  return Block(std::make_shared<BlockData>(std::move(store).finish()));
}

}  // namespace

void CbfModel::add_matrix_term(int row, int matrix, int i, int j, double value,
                               std::uint32_t line) {
  const auto place = packed_index(structure_.matrix_orders[matrix], std::max(i, j), std::min(i, j));
  const int entry = structure_.matrix_starts[matrix] + static_cast<int>(place);
  linear_.add(row, kFirstMatrixEntry + entry, value, line, i < j);
}

CbfModel::Update& CbfModel::start_update(int block) {
  updates_.resize(structure_.block_orders.size());
  if (!updates_[block]) updates_[block] = std::make_unique<Update>(structure_.block_orders[block]);
  return *updates_[block];
}

void CbfModel::add_variables(Problem& problem, const Affine& objective) const {
  std::vector<Variable> variables;
  for (const CbfCone& cone : structure_.scalar_cones) {
    variables.insert(variables.end(), cone.size, {.lower = cone.lower, .upper = cone.upper});
  }
  variables.resize(structure_.scalars + structure_.matrix_starts.back());
  for (const int index : structure_.integers) variables[index].integer = true;
  for (const Term& term : objective.terms) variables[term.variable].cost = term.coefficient;
  for (const Variable& variable : variables) problem.add_variable(variable);

  int first = 0;
  for (const CbfCone& cone : structure_.scalar_cones) {
    if (cone.kind) {
      std::vector<Affine> members(cone.size);
      for (int i = 0; i < cone.size; ++i) members[i].terms = {{first + i, 1}};
      problem.add_cone({*cone.kind, std::move(members), cone.weights});
    }
    first += cone.size;
  }
}

void CbfModel::add_rows(Problem& problem, std::vector<Affine> functions) const {
  std::span<Affine> rest(functions);
  for (const CbfCone& cone : structure_.row_cones) {
    const std::span<Affine> members = rest.first(cone.size);
    rest = rest.subspan(cone.size);
    if (cone.kind) {
      problem.add_cone({*cone.kind,
                        {std::move_iterator(members.begin()), std::move_iterator(members.end())},
                        cone.weights});
      continue;
    }
    if (cone.lower == -kInfinity && cone.upper == kInfinity) continue;
    for (Affine& member : members) {
      Row row{std::move(member.terms), cone.lower - member.constant, cone.upper - member.constant};
      if (row.terms.empty() && row.lower <= 0 && row.upper >= 0) continue;
      // The entries of a matrix variable stay free, which keeps the primal form recognisable.
      const bool scalar = !row.terms.empty() && row.terms.front().variable < structure_.scalars;
      if (!scalar || !absorb_as_bounds(row, problem)) problem.add_row(std::move(row));
    }
  }
}

Block CbfModel::matrix_variable_block(int matrix) const {
  auto data = std::make_shared<BlockData>();
  data->order = structure_.matrix_orders[matrix];
  SparseMatrices& sparse = data->sparse;
  int variable = structure_.scalars + structure_.matrix_starts[matrix];
  for (int column = 0; column < data->order; ++column) {
    for (int row = column; row < data->order; ++row) {
      sparse.variables.push_back(variable++);
      sparse.entries.push_back({row, column, 1});
      sparse.starts.push_back(sparse.entries.size());
    }
  }
  return Block(std::move(data));
}

void CbfModel::create_blocks() {
  for (int b = 0; b < std::ssize(structure_.block_orders); ++b) {
    blocks_.push_back(to_block(std::move(start_update(b).store)));
    updates_[b].reset();
  }
  for (int m = 0; m < std::ssize(structure_.matrix_orders); ++m) {
    blocks_.push_back(matrix_variable_block(m));
  }
}

void CbfModel::update_blocks() {
  for (std::size_t b = 0; b < updates_.size(); ++b) {
    if (!updates_[b]) continue;
    Block& block = blocks_[b];
    Update& update = *updates_[b];
    for_each_entry(block.data(), [&](int variable, const Entry& entry) {
      if (update.replaced.contains({variable, entry.row, entry.column})) return;
      update.store.add(variable, entry.row, entry.column, entry.value);
    });
    block = to_block(std::move(update.store));
    bytes_ += double(stored_bytes(block.data()));
  }
  updates_.clear();
}

Problem CbfModel::build() {
  linear_.commit();
  Affine objective;
  std::vector<Affine> functions(structure_.rows);
  linear_.for_each_row([&](int row, Affine function) {
    for (Term& term : function.terms) {
      if (term.variable >= kFirstMatrixEntry)
        term.variable += structure_.scalars - kFirstMatrixEntry;
    }
    bytes_ += double(function.terms.size() * sizeof(Term));
    (row == kObjective ? objective : functions[row]) = std::move(function);
  });
  if (std::exchange(built_, true)) {
    update_blocks();
  } else {
    create_blocks();
  }

  Problem problem;
  problem.set_sense(structure_.sense);
  problem.set_offset(objective.constant);
  add_variables(problem, objective);
  add_rows(problem, std::move(functions));
  for (const Block& block : blocks_) problem.add_block(block);
  return problem;
}

}  // namespace pierce::internal
