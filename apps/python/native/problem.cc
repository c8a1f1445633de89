// Problems: building them, reading them back, and their files.
#include "apps/cli/files.h"
#include "apps/python/native/edits.h"
#include "model/storage/block_data.h"
#include "pierce/check.h"
#include "pierce/io.h"

namespace pierce::python {
namespace {

/// The three arrays of compressed rows.
template <class Items, class TermsOf>
py::tuple compress(const Items& items, TermsOf terms_of) {
  std::vector<int> starts{0};
  std::vector<int> columns;
  std::vector<double> values;
  for (const auto& item : items) {
    for (const auto& [j, a] : terms_of(item)) {
      columns.push_back(j);
      values.push_back(a);
    }
    starts.push_back(static_cast<int>(columns.size()));
  }
  return py::make_tuple(to_array(values), Integers(std::ssize(columns), columns.data()),
                        Integers(std::ssize(starts), starts.data()));
}

template <class Items, class Item, class Number>
Array<Number> gather(const Items& items, Number Item::*member) {
  Array<Number> values(std::ssize(items));
  for (py::ssize_t i = 0; i < values.size(); ++i) values.mutable_at(i) = items[i].*member;
  return values;
}

py::dict export_block(const internal::BlockData& block) {
  const internal::LowRankMatrices& low = block.low_rank;
  const std::vector<internal::Entry>& entries = block.sparse.entries;
  return py::dict(
      "order"_a = block.order,
      "dense"_a = py::make_tuple(
          block.dense.variables,
          to_array({block.dense.values.get(),
                    block.dense.variables.size() * internal::packed_size(block.order)})),
      "sparse"_a = py::make_tuple(
          block.sparse.variables, block.sparse.starts, gather(entries, &internal::Entry::row),
          gather(entries, &internal::Entry::column), gather(entries, &internal::Entry::value)),
      "low_rank"_a =
          py::make_tuple(low.variables, low.starts, to_array(low.factors), to_array(low.weights)));
}

py::dict export_problem(const Problem& problem) {
  const std::span<const Row> rows = problem.rows();
  py::list blocks;
  py::list cones;
  py::list constraints;
  for (const Block& block : problem.blocks()) blocks.append(export_block(block.data()));
  for (const Cone& cone : problem.cones()) {
    cones.append(py::make_tuple(
        static_cast<int>(cone.kind),
        compress(cone.members, [](const Affine& member) { return std::span(member.terms); }),
        gather(cone.members, &Affine::constant), cone.weights));
  }
  for (const auto& constraint : problem.constraints())
    constraints.append(
        py::make_tuple(static_cast<PythonConstraint&>(*constraint).function(), constraint->lazy()));
  return py::dict(
      "rows"_a = py::make_tuple(compress(rows, [](const Row& row) { return std::span(row.terms); }),
                                gather(rows, &Row::lower), gather(rows, &Row::upper),
                                gather(rows, &Row::indicator), gather(rows, &Row::budget),
                                gather(rows, &Row::deviation)),
      "blocks"_a = blocks, "cones"_a = cones, "constraints"_a = constraints);
}

/// Column j of a scipy.sparse.csc_array holds the matrix of variable j. Its entry p, times
/// factors[p], belongs at (rows[p], columns[p]).
void add_columns(BlockBuilder& builder, const py::object& matrix, const Integers& rows,
                 const Integers& columns, const Doubles& factors) {
  const SparseRows by_variable(matrix);
  const std::span<const int> row_of = span_of(rows);
  const std::span<const int> column_of = span_of(columns);
  const std::span<const double> factor_of = span_of(factors);
  for (int j = 0; j < by_variable.count(); ++j) {
    for (const auto& [p, value] : by_variable.terms(j))
      builder.add_entry(j, row_of[p], column_of[p], value * factor_of[p]);
  }
}

void restore_rows(Problem& problem, const py::object& matrix, const Doubles& lower,
                  const Doubles& upper, const Integers& indicator, const Integers& budget,
                  const Doubles& deviation) {
  const SparseRows rows(matrix);
  for (int i = 0; i < rows.count(); ++i)
    problem.add_row(
        {rows.terms(i), lower.at(i), upper.at(i), indicator.at(i), budget.at(i), deviation.at(i)});
}

void bind_builder(py::module_& module) {
  py::class_<BlockBuilder>(module, "BlockBuilder")
      .def(py::init<int>())
      .def("set_matrix", [](BlockBuilder& builder, int variable,
                            const Table& matrix) { builder.set_matrix(variable, view_of(matrix)); })
      .def("set_low_rank",
           [](BlockBuilder& builder, int variable, const Table& factors, const Doubles& weights) {
             builder.set_low_rank(variable, view_of(factors), span_of(weights));
           })
      .def("add_entries",
           [](BlockBuilder& builder, const Integers& variables, const Integers& rows,
              const Integers& columns, const Doubles& values) {
             for (py::ssize_t e = 0; e < values.size(); ++e)
               builder.add_entry(variables.at(e), rows.at(e), columns.at(e), values.at(e));
           })
      .def("add_columns", add_columns);
}

}  // namespace

void bind_problem(py::module_& module) {
  bind_builder(module);
  py::class_<Problem> type(module, "Problem");
  bind_additions(type);
  type.def(py::init<>())
      .def(py::init<const Problem&>())
      .def_property(
          "maximize", [](const Problem& problem) { return problem.sense() == Sense::kMaximize; },
          [](Problem& problem, bool maximize) {
            problem.set_sense(maximize ? Sense::kMaximize : Sense::kMinimize);
          })
      .def_property("offset", &Problem::offset, &Problem::set_offset)
      .def("variable_count", &Problem::variable_count)
      .def("row_count", [](const Problem& problem) { return problem.rows().size(); })
      .def("block_orders",
           [](const Problem& problem) {
             std::vector<int> orders;
             for (const Block& block : problem.blocks()) orders.push_back(block.order());
             return orders;
           })
      .def("variables",
           [](const Problem& problem) {
             const std::span<const Variable> all = problem.variables();
             return py::make_tuple(gather(all, &Variable::cost), gather(all, &Variable::lower),
                                   gather(all, &Variable::upper), gather(all, &Variable::integer));
           })
      .def("export", export_problem)
      .def("restore_rows", restore_rows)
      .def("violation", [](const Problem& problem, const Doubles& y,
                           bool relax) { return check_point(problem, span_of(y), relax).worst; })
      .def("write", [](const Problem& problem, const std::string& path) {
        write_problem(problem, path, internal::choose_format({path}));
      });
  module.def("read", [](const std::string& path) {
    const auto stop = [] {
      const py::gil_scoped_acquire lock;
      if (PyErr_CheckSignals() != 0) throw py::error_already_set();
      return false;
    };
    const py::gil_scoped_release unlock;
    return read_problem(path, {.stop = stop});
  });
}

}  // namespace pierce::python
