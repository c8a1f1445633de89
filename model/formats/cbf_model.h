#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <memory>
#include <set>
#include <vector>

#include "model/formats/cbf_cones.h"
#include "model/formats/linear_entries.h"
#include "model/storage/matrix_store.h"

namespace pierce::internal {

/// What a CBF file declares. The reader fills it in.
struct CbfStructure {
  Sense sense = Sense::kMinimize;
  int scalars = 0;
  std::vector<CbfCone> scalar_cones{};
  std::vector<int> integers{};
  std::vector<int> matrix_orders{};   ///< PSDVAR
  std::vector<int> matrix_starts{0};  ///< how many entries the earlier matrix variables have
  int rows = 0;
  std::vector<CbfCone> row_cones{};
  std::vector<int> block_orders{};  ///< PSDCON

  double items() const {
    return double(scalars) + matrix_starts.back() + rows + double(block_orders.size());
  }
};

/// Collects the coefficients of a CBF file and turns them into problems. The caller has checked
/// the indices.
///
/// The problem's variables are the scalar ones and then the packed lower triangles of the matrix
/// variables. Its blocks are the PSD constraints and then one for each matrix variable.
class CbfModel {
 public:
  /// Stands for a row's index where the objective is meant.
  static constexpr int kObjective = -1;

  /// `structure` may grow until the first `build`.
  explicit CbfModel(const CbfStructure& structure) : structure_(structure) {}

  /// `variable` may be kConstant.
  void add_scalar_term(int row, int variable, double value, std::uint32_t line) {
    linear_.add(row, variable, value, line);
  }

  /// `value` is the coefficient of the entry itself, so twice the file's off the diagonal.
  void add_matrix_term(int row, int matrix, int i, int j, double value, std::uint32_t line);

  void add_block_entry(int block, int variable, int i, int j, double value, std::uint32_t line) {
    Update& update =
        block < std::ssize(updates_) && updates_[block] ? *updates_[block] : start_update(block);
    update.store.add(variable, i, j, value, line);
    if (built_) update.replaced.insert({variable, std::max(i, j), std::min(i, j)});
  }

  /// The problem as it stands. Coefficients that are added later replace those at their positions.
  Problem build();

  /// The memory that the problems built so far take for coefficients.
  double bytes() const { return bytes_; }

 private:
  struct Update {
    explicit Update(int order) : store(order, MatrixStore::Repeats::kRefuse) {}
    MatrixStore store;
    std::set<std::array<int, 3>> replaced;  // variable, row, column
  };

  Update& start_update(int block);
  void add_variables(Problem& problem, const Affine& objective) const;
  void add_rows(Problem& problem, std::vector<Affine> functions) const;
  void create_blocks();
  void update_blocks();
  Block matrix_variable_block(int matrix) const;

  const CbfStructure& structure_;
  LinearEntries linear_;
  std::vector<std::unique_ptr<Update>>
      updates_;  // by block; null if untouched since the last build
  std::vector<Block> blocks_;
  bool built_ = false;
  double bytes_ = 0;
};

}  // namespace pierce::internal
