// Solver and Relaxation. A solve runs without the interpreter lock, and Ctrl-C stops it.
#include <csignal>

#include "apps/python/native/edits.h"
#include "pierce/relaxation.h"
#include "pierce/solver.h"

namespace pierce::python {
namespace {

/// Python would run its own handler only after the solve. Only the main thread may have one of
/// these.
class InterruptCatcher {
 public:
  InterruptCatcher() {
    flag = false;
    struct sigaction action {};
    action.sa_handler = [](int /*signal*/) { flag = true; };
    action.sa_flags = SA_RESTART;
    sigaction(SIGINT, &action, &old_);
  }
  InterruptCatcher(const InterruptCatcher&) = delete;
  InterruptCatcher& operator=(const InterruptCatcher&) = delete;
  ~InterruptCatcher() { sigaction(SIGINT, &old_, nullptr); }

  static inline std::atomic<bool> flag = false;

 private:
  struct sigaction old_ {};
};

/// The seconds, the objective and the bound, each time that one of the latter has changed.
class History {
 public:
  void note(double seconds, double objective, double bound) {
    constexpr double kLeastStep = 0.01;  // of the time so far, for a change of the bound alone
    const bool is_new = values.empty() || objective != values.end()[-2] ||
                        (bound != values.back() && seconds > (1 + kLeastStep) * values.end()[-3]);
    if (is_new) values.insert(values.end(), {seconds, objective, bound});
  }

  std::vector<double> values;
};

py::object export_dual(const std::optional<Dual>& dual) {
  if (!dual) return py::none();
  py::list factors;
  py::list entries;
  py::list cones;
  for (const DualFactor& factor : dual->factors)
    factors.append(py::make_tuple(factor.block, factor.rows, to_array(factor.values)));
  for (const auto& [block, row, column, value] : dual->entries)
    entries.append(py::make_tuple(block, row, column, value));
  for (const std::vector<double>& cone : dual->cones) cones.append(to_array(cone));
  return py::make_tuple(to_array(dual->rows), factors, entries, cones);
}

py::object if_any(std::span<const double> values, bool exists) {
  return exists ? py::object(to_array(values)) : py::none();
}

py::object export_verification(const std::optional<Verification>& verified) {
  if (!verified) return py::none();
  return py::make_tuple(verified->lower, verified->upper, verified->infeasible, verified->distance,
                        verified->reason);
}

py::dict export_result(const Result& result, const History& history) {
  const Seconds& seconds = result.seconds;
  py::dict counters;
  for (const auto& [name, count] : result.counters) counters[name.c_str()] = count;
  return py::dict(
      "status"_a = to_string(result.status), "reason"_a = result.reason,
      "objective"_a = result.objective, "bound"_a = result.bound, "gap"_a = result.gap,
      "y"_a = if_any(result.y, result.objective.has_value()),
      "max_violation"_a = result.max_violation, "dual"_a = export_dual(result.dual),
      "reduced_costs"_a = if_any(result.reduced_costs, !result.reduced_costs.empty()),
      "dimacs"_a = result.dimacs, "ray"_a = if_any(result.ray, !result.ray.empty()),
      "start_rejected"_a = result.start_rejected,
      "checkpoint_failure"_a = result.checkpoint_failure, "nodes"_a = result.nodes,
      "iterations"_a = result.iterations,
      "seconds"_a = py::dict("solve"_a = seconds.solve, "prepare"_a = seconds.prepare,
                             "lp"_a = seconds.lp, "data"_a = seconds.data,
                             "projection"_a = seconds.projection, "barrier"_a = seconds.barrier,
                             "check"_a = seconds.check, "low_rank"_a = seconds.low_rank),
      "ignored_rows"_a = result.ignored_rows, "verified"_a = export_verification(result.verified),
      "counters"_a = counters, "history"_a = to_array(history.values));
}

/// Sets the options for one solve, and returns what `run` returns.
template <class Model, class Run>
auto solve_with(Model& model, const py::dict& values, const py::object& callback,
                bool catches_interrupt, History& history, Run run) {
  Options options = to_options(values);
  options.callback = [&, has_callback = !callback.is_none()](const Progress& progress) {
    history.note(progress.seconds, progress.objective, progress.bound);
    if (!has_callback) return true;
    const py::gil_scoped_acquire lock;
    return callback(progress.objective, progress.bound,
                    progress.y.empty() ? py::none() : py::object(to_array(progress.y)),
                    progress.nodes, progress.open_nodes, progress.iterations, progress.seconds)
        .template cast<bool>();
  };
  std::optional<InterruptCatcher> catcher;
  if (catches_interrupt) options.interrupt = &catcher.emplace().flag;
  // The callback refers to what ends with this call. No later solve runs without new options.
  model.set_options(std::move(options));
  const py::gil_scoped_release unlock;
  return run();
}

template <class Model>
py::class_<Model> bind_model(py::module_& module, const char* name) {
  py::class_<Model> type(module, name);
  bind_additions(type);
  type.def(py::init<Problem>())
      .def("problem", &Model::problem, py::return_value_policy::reference_internal)
      .def("set_start", [](Model& model, const Doubles& y) { model.set_start(span_of(y)); })
      .def("set_objective",
           [](Model& model, const Doubles& costs, std::optional<double> offset) {
             model.set_objective(span_of(costs), offset);
           })
      .def("set_bounds",
           [](Model& model, const Integers& variables, const Doubles& lower, const Doubles& upper) {
             for (py::ssize_t v = 0; v < variables.size(); ++v)
               model.set_bounds(variables.at(v), lower.at(v), upper.at(v));
           })
      .def("set_row_sides",
           [](Model& model, const Integers& rows, const Doubles& lower, const Doubles& upper) {
             for (py::ssize_t r = 0; r < rows.size(); ++r)
               model.set_row_sides(rows.at(r), lower.at(r), upper.at(r));
           })
      .def("extend_block",
           [](Model& model, int block, BlockBuilder& builder) {
             model.extend_block(block, builder.build());
           })
      .def("extend_row",
           [](Model& model, int row, const Integers& variables, const Doubles& coefficients) {
             std::vector<Term> terms;
             terms.reserve(variables.size());
             for (py::ssize_t v = 0; v < variables.size(); ++v)
               terms.push_back({variables.at(v), coefficients.at(v)});
             model.extend_row(row, terms);
           });
  return type;
}

}  // namespace

void bind_solvers(py::module_& module) {
  module.def("check_options", [](const py::dict& values) { to_options(values); });
  bind_model<Solver>(module, "Solver")
      .def("solve", [](Solver& solver, const py::dict& values, const py::object& callback,
                       bool catches_interrupt) {
        History history;
        const Result result = solve_with(solver, values, callback, catches_interrupt, history,
                                         [&] { return solver.solve(); });
        return export_result(result, history);
      });
  const py::class_<Relaxation::Snapshot> snapshot(module, "Snapshot");
  bind_model<Relaxation>(module, "Relaxation")
      .def("snapshot", &Relaxation::snapshot)
      .def("restore", &Relaxation::restore)
      .def("solve",
           [](Relaxation& relaxation, const py::dict& values, const py::object& callback,
              bool catches_interrupt, std::optional<double> cutoff, bool integral_objective,
              bool bound_only, bool for_branching, bool decides_cutoff) {
             History history;
             const RelaxationResult result =
                 solve_with(relaxation, values, callback, catches_interrupt, history, [&] {
                   return relaxation.solve({.cutoff = cutoff,
                                            .integral_objective = integral_objective,
                                            .bound_only = bound_only,
                                            .for_branching = for_branching,
                                            .decides_cutoff = decides_cutoff});
                 });
             py::dict fields = export_result(result, history);
             fields["outer_point"] = if_any(result.outer_point, !result.outer_point.empty());
             return fields;
           });
}

}  // namespace pierce::python
