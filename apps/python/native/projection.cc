#include "pierce/projection.h"

#include "apps/python/native/arrays.h"

namespace pierce::python {
namespace {

MatrixView dense_view(const Table& table) {
  const DenseView given = view_of(table);
  MatrixView view(given.data, given.rows, given.columns);
  view.row_stride = given.row_stride;
  view.column_stride = given.column_stride;
  return view;
}

/// A square scipy.sparse.csr_array.
struct Compressed {
  explicit Compressed(const py::object& matrix)
      : starts(matrix.attr("indptr")),
        indices(matrix.attr("indices")),
        values(matrix.attr("data")) {}
  SparseMatrixView view() const {
    return {static_cast<int>(starts.size()) - 1, starts.data(), indices.data(), values.data()};
  }

  Integers starts, indices;
  Doubles values;
};

template <class View>
py::tuple project_views(View x, View d, const ProjectionOptions& options) {
  Projection projection;
  {
    const py::gil_scoped_release unlock;
    projection = project(x, d, options);
  }
  return py::make_tuple(projection.step, projection.rank, to_array(projection.hit_steps),
                        to_array(projection.hit_vectors));
}

}  // namespace

void bind_projection(py::module_& module) {
  module.def("project_dense", [](const Table& x, const Table& d, int hits, double tolerance) {
    return project_views(dense_view(x), dense_view(d), {hits, tolerance});
  });
  module.def("project_sparse",
             [](const py::object& x, const py::object& d, int hits, double tolerance) {
               return project_views(Compressed(x).view(), Compressed(d).view(), {hits, tolerance});
             });
}

}  // namespace pierce::python
