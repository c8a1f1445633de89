"""Pierce as a solver for CVXPY 1.8 and later: `problem.solve(solver=PIERCE())`."""

import time
import warnings
from dataclasses import replace
from typing import Any

import numpy as np
import scipy.sparse as sp

try:
    from cvxpy import constraints, settings
    from cvxpy.error import SolverError
    from cvxpy.reductions.solution import Solution, failure_solution
    from cvxpy.reductions.solvers import utilities
    from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
except ImportError as error:
    raise ImportError("pierce.cvxpy needs CVXPY: pip install 'cvxpy>=1.8'") from error

from pierce._arrays import Floats
from pierce._conic import Cones, Program, WarmProgram, triangle, with_rotated_cones
from pierce._problem import Problem
from pierce._result import Result
from pierce._solver import Relaxation

__all__ = ["PIERCE"]

# From 1.9 on, CVXPY packs semidefinite cones and unpacks their duals itself.
_PACKS_TRIANGLES = hasattr(constraints, "SvecPSD")

# CVXPY's users compare points and duals, which are only as good as the root of the gap. So a
# continuous solve tries for the first gap, and is optimal if it reaches the second.
_GAP_TRIED, _GAP_NEEDED = 1e-9, 1e-6


class PIERCE(ConicSolver):  # type: ignore[misc]
    """Semidefinite, second-order, exponential and power cones, with integer variables.

    It takes the options of `pierce.solve`. So does `problem.solve`, but for `method`, which is
    CVXPY's own there. `problem.solver_stats.extra_stats` is the `pierce.Result` of the problem
    that CVXPY has compiled: that minimises, so a maximisation's values are negated.
    """

    MIP_CAPABLE = True
    # With True, CVXPY 1.9 infers bounds for its own variables, and wrong ones from 0 * inf.
    BOUNDED_VARIABLES = False
    SUPPORTED_CONSTRAINTS = MI_SUPPORTED_CONSTRAINTS = [
        *ConicSolver.SUPPORTED_CONSTRAINTS,
        constraints.SOC,
        constraints.ExpCone,
        constraints.PowCone3D,
        constraints.SvecPSD if _PACKS_TRIANGLES else constraints.PSD,
    ]
    EXP_CONE_ORDER = [0, 1, 2]
    if _PACKS_TRIANGLES:
        from cvxpy.utilities.psd_utils import TriangleKind as _TriangleKind

        PSD_TRIANGLE_KIND = _TriangleKind.LOWER
        PSD_SQRT2_SCALING = True

    def __init__(self, **options: Any) -> None:
        super().__init__()
        self._options = options

    def name(self) -> str:
        return "PIERCE"

    def import_solver(self) -> None:
        """It is imported with this module."""

    def cite(self, data: dict[str, Any]) -> str:
        return "@misc{pierce, title = {Pierce: a solver for mixed-integer semidefinite programs}}"

    # CVXPY keeps the compiled problem and the warm state only while the solver stays equal.
    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, PIERCE)
            and other._options.keys() == self._options.keys()
            and all(np.array_equal(other._options[k], v) for k, v in self._options.items())
        )

    def __hash__(self) -> int:
        return hash(type(self))

    @staticmethod
    def psd_format_mat(constraint: Any) -> sp.csc_array:
        """For CVXPY 1.8: packs the symmetric part of a matrix that is stored by columns."""
        order = constraint.expr.shape[-1]
        rows, columns, factors = triangle(order)
        places = (
            np.tile(np.arange(rows.size), 2),
            np.append(rows + order * columns, columns + order * rows),
        )
        return sp.csc_array((np.tile(factors / 2, 2), places), shape=(rows.size, order**2))

    def apply(self, problem: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        data, inverse_data = super().apply(problem)
        data[settings.OFFSET] = float(inverse_data[settings.OFFSET])
        data[settings.BOOL_IDX] = [int(place[0]) for place in problem.x.boolean_idx]
        data[settings.INT_IDX] = [int(place[0]) for place in problem.x.integer_idx]
        return data, inverse_data

    def solve_via_data(
        self,
        data: dict[str, Any],
        warm_start: bool,
        verbose: bool,
        solver_opts: dict[str, Any],
        solver_cache: dict[str, Any] | None = None,
    ) -> dict[str, Any]:
        began = time.perf_counter()
        program, mix = with_rotated_cones(_to_program(data))
        cache = {} if solver_cache is None else solver_cache
        earlier = cache.pop(self.name(), _Kept()).program
        warm = earlier.moved_to(program) if warm_start and earlier else WarmProgram(program)
        given = {k: v for k, v in (self._options | solver_opts).items() if v is not None}
        verbose = bool(given.pop("verbose", False)) or verbose
        options = {name: value for name, value in given.items() if name != "use_quad_obj"}
        is_continuous = not program.integer.any()
        is_mixed = not is_continuous and not program.integer.all()
        gap_needed = options.get("gap", _GAP_NEEDED)
        options.setdefault("gap", _GAP_TRIED if is_continuous else _GAP_NEEDED)
        result = warm.solver.solve(verbose=verbose, **options)
        if result.status == "optimal" and is_mixed and not given.keys() & {"gap", "verify"}:
            result = _polished(warm.solver.problem, result, options)
        if result.gap is not None and result.gap <= gap_needed:
            result = replace(result, status="optimal", reason=None)
        cache[self.name()] = _Kept(warm)
        return {
            "result": result,
            "status": _to_status(result),
            "x": None if result.y is None else result.y[: program.c.size],
            "z": mix.T @ warm.multipliers(result.dual) if result.dual and is_continuous else None,
            "seconds": time.perf_counter() - began,
        }

    def invert(self, solution: dict[str, Any], inverse_data: Any) -> Solution:
        result, status, duals = solution["result"], solution["status"], None
        attributes = {
            settings.SOLVE_TIME: solution["seconds"],
            settings.NUM_ITERS: result.iterations,
            settings.EXTRA_STATS: result,
        }
        if solution["z"] is not None:
            ordered = inverse_data[self.EQ_CONSTR] + inverse_data[self.NEQ_CONSTR]
            duals = utilities.get_dual_values(solution["z"], _extract_dual, ordered)
        if status == settings.OPTIMAL_INACCURATE:
            warnings.warn(f"PIERCE: {result.reason}", stacklevel=2)
        if status in settings.SOLUTION_PRESENT:
            point = {inverse_data[self.VAR_ID]: solution["x"]}
            return Solution(status, result.objective, point, duals, attributes)
        if status == settings.SOLVER_ERROR:
            why = result.reason or f"{result.status} after {result.nodes} nodes"
            raise SolverError(f"PIERCE ended without a feasible point: {why}")
        failure = failure_solution(status, attributes)
        failure.dual_vars = duals if duals and _PACKS_TRIANGLES else {}
        return failure


class _Kept:
    """The warm state in a problem's cache. A pickle of the problem starts cold."""

    def __init__(self, program: WarmProgram | None = None) -> None:
        self.program = program

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return _Kept, ()


def _to_program(data: dict[str, Any]) -> Program:
    c, dims = data[settings.C], data[ConicSolver.DIMS]
    lower, upper = np.full(c.size, -np.inf), np.full(c.size, np.inf)
    binary = data[settings.BOOL_IDX]
    lower[binary], upper[binary] = 0, 1
    integer = np.zeros(c.size, dtype=bool)
    integer[binary + data[settings.INT_IDX]] = True
    exponents = [float(exponent) for exponent in dims.p3d]
    cones = Cones(dims.zero, dims.nonneg, list(dims.soc), list(dims.psd), dims.exp, exponents)
    a, b = sp.csc_array(data[settings.A]), np.atleast_1d(data[settings.B])
    return Program(c, data[settings.OFFSET], a, b, cones, lower, upper, integer)


def _polished(problem: Problem, result: Result, options: dict[str, Any]) -> Result:
    """Solves for the continuous variables to the smaller gap, with the integer ones fixed."""
    assert result.y is not None and result.bound is not None
    relaxation, whole = Relaxation(problem), np.flatnonzero(problem.integer)
    relaxation.set_bounds(whole, result.y[whole], result.y[whole])
    kept: dict[str, Any] = {name: options.get(name) for name in ("feasibility", "threads")}
    spent = result.seconds["solve"]
    time_left = max(0, min(1 + spent, (options.get("time_limit") or np.inf) - spent))
    fine = relaxation.solve(gap=_GAP_TRIED, time_limit=time_left, **kept)
    if fine.objective is None:
        return result
    gap = abs(fine.objective - result.bound) / max(1, abs(fine.objective))
    if gap > _GAP_NEEDED:
        return result
    return replace(
        result, y=fine.y, objective=fine.objective, gap=gap, max_violation=fine.max_violation
    )


def _to_status(result: Result) -> Any:
    if result.status == "infeasible":
        return settings.INFEASIBLE
    if result.status == "unbounded":
        return settings.UNBOUNDED
    if result.y is None:
        return settings.SOLVER_ERROR
    if result.status == "optimal":
        return settings.OPTIMAL
    return settings.OPTIMAL_INACCURATE if result.status == "inaccurate" else settings.USER_LIMIT


def _extract_dual(z: Floats, offset: int, constraint: Any) -> tuple[Any, int]:
    if _PACKS_TRIANGLES or not isinstance(constraint, constraints.PSD):
        value, end = utilities.extract_dual_value(z, offset, constraint)
        return value, end
    order = constraint.expr.shape[-1]
    rows, columns, factors = triangle(order)
    matrix = np.empty((order, order))
    matrix[rows, columns] = matrix[columns, rows] = z[offset : offset + rows.size] / factors
    return matrix.ravel(), offset + rows.size
