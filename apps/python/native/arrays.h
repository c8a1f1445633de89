// NumPy arrays as the spans and vectors of the library. The Python layer has checked their shapes.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <span>
#include <vector>

#include "pierce/block.h"
#include "pierce/constraint.h"

namespace pierce::python {

namespace py = pybind11;
using namespace py::literals;

template <class Number>
using Array = py::array_t<Number, py::array::c_style | py::array::forcecast>;
using Doubles = Array<double>;
using Integers = Array<int>;
/// In any memory order, so that it is not copied.
using Table = py::array_t<double, py::array::forcecast>;

template <class Number>
std::span<const Number> span_of(const Array<Number>& array) {
  return {array.data(), static_cast<std::size_t>(array.size())};
}

inline Doubles to_array(std::span<const double> values) {
  return Doubles(std::ssize(values), values.data());
}

inline DenseView view_of(const Table& table) {
  DenseView view(table.data(), static_cast<int>(table.shape(0)), static_cast<int>(table.shape(1)));
  view.row_stride = table.strides(0) / py::ssize_t(sizeof(double));
  view.column_stride = table.strides(1) / py::ssize_t(sizeof(double));
  return view;
}

/// The rows of a scipy.sparse.csr_array.
class SparseRows {
 public:
  explicit SparseRows(const py::object& matrix)
      : starts_(matrix.attr("indptr")),
        columns_(matrix.attr("indices")),
        values_(matrix.attr("data")) {}

  int count() const { return static_cast<int>(starts_.size()) - 1; }
  std::vector<Term> terms(int row) const {
    const int first = starts_.at(row);
    const int* columns = columns_.data() + first;
    const double* values = values_.data() + first;
    std::vector<Term> terms(starts_.at(row + 1) - first);
    for (std::size_t t = 0; t < terms.size(); ++t) terms[t] = {columns[t], values[t]};
    return terms;
  }

 private:
  Integers starts_, columns_;
  Doubles values_;
};

void bind_problem(py::module_& module);
void bind_solvers(py::module_& module);
void bind_projection(py::module_& module);
void bind_applications(py::module_& module);
void bind_pieces(py::module_& module);

}  // namespace pierce::python
