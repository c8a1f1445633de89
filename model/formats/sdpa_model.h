#pragma once

#include <cstdint>
#include <map>
#include <vector>

#include "model/formats/linear_entries.h"
#include "model/formats/problem_file.h"
#include "model/formats/sdpa_header.h"
#include "model/storage/matrix_store.h"

namespace pierce::internal {

/// Turns the entries of an SDPA file into a Problem. `matrix` is 0 for F0, which SDPA subtracts;
/// all other indices count from 0. The caller has checked them.
class SdpaModel {
 public:
  explicit SdpaModel(SdpaHeader header);

  const SdpaHeader& header() const { return header_; }

  void add(int matrix, int block, int row, int column, double value, std::uint32_t line) {
    if (matrix == 0) value = -value;
    if (header_.sizes[block] < 0) {
      diagonals_[places_[block]].entries.add(row, matrix - 1, value, line);
    } else {
      stores_[places_[block]].add(matrix - 1, row, column, value, line);
    }
  }

  void set_integer(int variable) { variables_[variable].integer = true; }

  /// Makes the variable binary. False if the row has another indicator already.
  bool set_indicator(int variable, int block, int row);

  ProblemFile finish(Format format) &&;

 private:
  struct Diagonal {
    LinearEntries entries;
    std::map<int, int> indicators;  // by row
  };

  static std::vector<Inequality> add_rows(Diagonal diagonal, Problem& problem);

  SdpaHeader header_;
  std::vector<Variable> variables_;
  std::vector<MatrixStore> stores_;
  std::vector<Diagonal> diagonals_;
  std::vector<int> places_;  // of each block, in one of the two lists above
};

}  // namespace pierce::internal
