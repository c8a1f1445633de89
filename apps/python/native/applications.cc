// Each builder returns the problem, the search for a start, and two functions of a point: the
// fields of its answer, and what is wrong with it.
#include "apps/formats/truss_drawing.h"
#include "apps/formats/truss_file.h"
#include "apps/python/native/arrays.h"
#include "model/memory.h"
#include "pierce/graph.h"
#include "pierce/quadratic.h"
#include "pierce/sparse.h"

namespace pierce::python {
namespace {

using namespace models;
using Triples = std::vector<std::tuple<int, int, double>>;

template <class Answer, class Describe>
py::tuple wrap(Application<Answer> application, Describe describe) {
  return py::make_tuple(
      std::move(application.problem),
      py::cpp_function([find = std::move(application.find_start)] { return to_array(find()); }),
      py::cpp_function([answer = std::move(application.answer), describe = std::move(describe)](
                           const Doubles& y) { return describe(answer(span_of(y))); }),
      py::cpp_function([find = std::move(application.find_fault)](
                           const std::optional<Doubles>& optimum) {
        return optimum ? find(Status::kOptimal, span_of(*optimum)) : find(Status::kInfeasible, {});
      }));
}

template <class Item>
std::vector<Item> from_triples(const Triples& triples) {
  std::vector<Item> items;
  for (const auto& [first, second, value] : triples) items.push_back({first, second, value});
  return items;
}

py::dict describe_partition(const Partition& answer) {
  return py::dict("part"_a = answer.part, "sizes"_a = answer.sizes, "inside"_a = answer.inside,
                  "cut"_a = answer.cut);
}

py::dict describe_vector(const SparseVector& answer) {
  return py::dict("support"_a = answer.support, "x"_a = answer.x, "objective"_a = answer.objective);
}

py::tuple wrap_truss(const std::string& text, const std::string& name, int formulation) {
  const internal::TrussFile file = internal::read_truss(
      internal::LineReader(internal::open_memory(text), name, internal::usable_memory()));
  const Application<TrussDesign> built =
      truss(file.truss, static_cast<TrussFormulation>(formulation));
  return wrap(built, [file](const TrussDesign& design) {
    std::vector<std::array<double, 3>> positions;
    std::vector<std::array<int, 2>> bars;
    std::vector<std::vector<double>> forces;
    std::vector<std::vector<double>> actuator_forces;
    positions.reserve(file.truss.nodes.size());
    bars.reserve(file.truss.bars.size());
    for (const Truss::Node& node : file.truss.nodes) positions.push_back(node.position);
    for (const auto& [from, to] : file.truss.bars) bars.push_back({from, to});
    for (const TrussDesign::Response& response : design.responses) {
      forces.push_back(response.forces);
      actuator_forces.push_back(response.actuator_forces);
    }
    return py::dict("positions"_a = positions, "bars"_a = bars, "areas"_a = design.areas,
                    "forces"_a = forces, "actuator_forces"_a = actuator_forces,
                    "volume"_a = design.volume, "compliance"_a = design.compliance,
                    "frequency"_a = design.frequency,
                    "svg"_a = internal::draw_truss(file.title, file.truss, design));
  });
}

Sense to_sense(bool maximize) { return maximize ? Sense::kMaximize : Sense::kMinimize; }

}  // namespace

void bind_applications(py::module_& module) {
  module.def("truss", wrap_truss);
  module.def("maxcut", [](int nodes, const Triples& edges) {
    return wrap(maxcut({nodes, from_triples<Graph::Edge>(edges)}), describe_partition);
  });
  module.def("partition",
             [](int nodes, const Triples& edges, int parts, std::vector<double> weights,
                double min_size, double max_size, bool min_cut) {
               return wrap(partition({nodes, from_triples<Graph::Edge>(edges)},
                                     {parts, std::move(weights), min_size, max_size, min_cut}),
                           describe_partition);
             });
  module.def("binary_quadratic",
             [](int variables, bool maximize, const Triples& objective, double offset,
                const std::vector<std::tuple<Triples, double, double>>& constraints) {
               BinaryQuadratic program{variables, to_sense(maximize),
                                       from_triples<BinaryQuadratic::Product>(objective), offset};
               for (const auto& [products, lower, upper] : constraints)
                 program.constraints.push_back(
                     {from_triples<BinaryQuadratic::Product>(products), lower, upper});
               return wrap(binary_quadratic(program), [](const BinaryPoint& point) {
                 return py::dict("x"_a = point.x, "objective"_a = point.objective);
               });
             });
  module.def(
      "sparse_least_squares", [](const Table& a, const Doubles& b, int nonzeros, double ridge) {
        return wrap(sparse_least_squares(view_of(a), span_of(b), nonzeros, ridge), describe_vector);
      });
  module.def("sparse_eigenvalue", [](const Table& matrix, int nonzeros, bool maximize) {
    return wrap(sparse_eigenvalue(view_of(matrix), nonzeros, to_sense(maximize)), describe_vector);
  });
}

}  // namespace pierce::python
