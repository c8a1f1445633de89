// Entries that are products of binary variables (de Meijer and Sotirov; de Roux et al. 2.3).
//
// Let row c of a block have a constant diagonal entry d > 0. Row i is "tied" to it if X(i, c) and
// X(i, i) depend on one binary variable z_i alone, and d X(i, i) = X(i, c)^2 for both its values.
// Then row i is a multiple of row c at every solution, so that d X(i, j) = X(i, c) X(j, c). For two
// tied rows, that makes z_i z_j an affine function of the variables.
#pragma once

#include <optional>

#include "cutting/core/affine.h"
#include "model/storage/entry_table.h"

namespace pierce::internal {

class Products {
 public:
  /// Nothing unless two rows or more are tied. The table must outlive this.
  static std::optional<Products> find(const EntryTable& table, std::span<const Variable> variables);

  int count() const { return static_cast<int>(ties_.size()); }
  int variable(int tie) const { return ties_[tie].variable; }
  int row(int tie) const { return ties_[tie].row; }

  /// X(i, c) grows by this as the tie's variable goes from 0 to 1.
  double slope(int tie) const { return ties_[tie].slope; }

  /// The value of the entry of two ties, for given values of their variables.
  double entry(int s, int t, double of_s, double of_t) const {
    return ties_[s].at(of_s) * ties_[t].at(of_t) / diagonal_;
  }
  /// Adds weight * z_s * z_t.
  void add_product(Affine& sum, double weight, int s, int t) const;
  const EntryTable& table() const { return *table_; }

 private:
  struct Tie {
    int row;
    int variable;
    double constant;
    double slope;

    double at(double z) const { return constant + slope * z; }
  };

  const EntryTable* table_ = nullptr;
  double diagonal_ = 1;
  std::vector<Tie> ties_;
};

}  // namespace pierce::internal
