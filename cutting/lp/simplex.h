// The dual simplex method: minimise c'x subject to lower <= Ax <= upper and finite bounds on x.
// The caller scales the LP and checks what it is told.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

namespace pierce::internal {

/// Rows in compressed form.
struct RowBatch {
  std::vector<int> starts{0};
  std::vector<int> columns;
  std::vector<double> values;
  std::vector<double> lower;
  std::vector<double> upper;

  void clear() {
    starts.resize(1);
    columns.clear();
    values.clear();
    lower.clear();
    upper.clear();
  }
};

class Simplex {
 public:
  /// Rows and reduced costs may be off by this much, in absolute terms.
  static constexpr double kTolerance = 1e-9;

  enum class Outcome { kOptimal, kInfeasibleOrCutOff, kGaveUp };
  /// A column's or a row's place in the basis.
  enum class Place : std::uint8_t { kBasic = 1, kAtUpper = 2, kAtLower = 3 };

  virtual ~Simplex() = default;

  virtual int column_count() const = 0;
  virtual void add_columns(int count) = 0;
  virtual void add_rows(const RowBatch& rows) = 0;
  /// The list ascends. Only rows whose slack is basic can go without harm to the basis.
  virtual void delete_rows(std::span<const int> rows) = 0;
  virtual void set_column(int column, double cost, double lower, double upper) = 0;
  virtual void set_row(int row, double lower, double upper) = 0;

  /// Goes on from the current basis, for about `most_work` at most, and adds its effort to `work`.
  /// It may stop once the value passes `cutoff`.
  virtual Outcome solve(double cutoff, double seconds, double most_work, double& work) = 0;
  virtual std::span<const double> primal() const = 0;
  /// Positive where the lower side binds.
  virtual std::span<const double> duals() const = 0;
  /// Multipliers signed like the duals that show infeasibility; empty if there are none.
  virtual std::vector<double> ray() const = 0;
  /// After a solve: the multipliers of the rows whose sum has the coefficient 1 on this basic
  /// column and none on the others. Empty if the column is not basic.
  virtual std::vector<double> express_column(int column, double& work) = 0;

  virtual Place column_place(int column) const = 0;
  virtual Place row_place(int row) const = 0;
  virtual void set_column_place(int column, Place place) = 0;
  virtual void set_row_place(int row, Place place) = 0;
  virtual void clear_basis() = 0;
  /// A cheap way back to the current basis, while no row is added or deleted.
  virtual void mark() = 0;
  virtual void return_to_mark() = 0;
};

/// The interface keeps Clp's headers out of the rest of the library.
std::unique_ptr<Simplex> make_clp_simplex();

}  // namespace pierce::internal
