"""Solving once, and again after edits."""

from __future__ import annotations

import operator
import signal
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pierce import _arrays, _native, _signals
from pierce._additions import Additions, Matrices
from pierce._options import Callback, Watcher, as_text
from pierce._problem import Problem, native_of, wrap
from pierce._result import Progress, Result, to_result


class _Editable(Additions):
    def __init__(self, engine: _native.Editable, options: dict[str, object]) -> None:
        super().__init__(engine, engine.problem())
        self._engine = engine
        self._options = as_text(options)

    @property
    def problem(self) -> Problem:
        """A copy of the problem with all edits so far."""
        return wrap(_native.Problem(self._view))

    def set_start(self, y: ArrayLike) -> None:
        """Offers the next solve a point. `Result.start_rejected` tells if it was not feasible."""
        with self._alone():
            self._engine.set_start(_arrays.vector("y", y, self.variable_count))

    def set_objective(self, cost: ArrayLike, offset: float | None = None) -> None:
        """Replaces all costs, and the constant if one is given."""
        costs = _arrays.vector("cost", cost, self.variable_count)
        constant = None if offset is None else _arrays.vector("offset", offset, 1)[0]
        with self._alone():
            self._engine.set_objective(costs, constant)

    def set_bounds(self, variables: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        """Replaces the bounds of one variable or of several."""
        chosen = _arrays.indices("variables", variables, self.variable_count)
        with self._alone():
            self._engine.set_bounds(chosen, *_arrays.sides(lower, upper, chosen.size))

    def set_row_sides(self, rows: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        """Replaces the sides of one row or of several."""
        chosen = _arrays.indices("rows", rows, self.row_count)
        with self._alone():
            self._engine.set_row_sides(chosen, *_arrays.sides(lower, upper, chosen.size))

    def remove_rows(self, rows: ArrayLike) -> None:
        """Makes both sides infinite, so that the other rows keep their indices."""
        self.set_row_sides(rows, -np.inf, np.inf)

    def extend_block(self, block: int, matrices: Matrices, *, variables: ArrayLike) -> None:
        """Lets variables enter a block that they are not yet in. The rest is as in `add_block`.

        The next solve is warm. Earlier snapshots then restore only their bounds.
        """
        if (
            isinstance(matrices, list | tuple)
            and len(matrices) == np.size(variables)
            and all(matrix is None for matrix in matrices)
        ):
            return
        builder = self._build_block(matrices, None, variables)
        with self._alone():
            self._engine.extend_block(operator.index(block), builder)

    def extend_row(
        self, row: int | range, coefficients: ArrayLike, *, variables: ArrayLike
    ) -> None:
        """Lets variables enter a row that they are not yet in, like `extend_block`."""
        chosen = _arrays.indices("variables", variables, self.variable_count)
        if np.unique(chosen).size < chosen.size:
            raise ValueError("variables lists a variable twice")
        values = _arrays.vector("coefficients", coefficients, chosen.size)
        rows = _arrays.indices("row", row, self.row_count)
        if rows.size != 1:
            raise ValueError(f"row must be one index, not {rows.size}")
        with self._alone():
            self._engine.extend_row(int(rows[0]), chosen, values)

    def _solve(
        self, callback: Callback | None, verbose: bool, options: dict[str, object], *request: Any
    ) -> Result:
        values = self._options | as_text(options)
        watcher = Watcher(callback, verbose)
        tell = (lambda *state: watcher.goes_on(Progress(*state))) if watcher.is_needed else None
        with self._alone():
            fields = self._engine.solve(values, tell, _signals.is_free(signal.SIGINT), *request)
        result = to_result(fields, self._view.block_orders())
        watcher.close(result)
        return result


class Solver(_Editable):
    """Solves a copy of a problem, and solves it again after edits, from its cuts and best point.

    The options are those of `pierce solve --help` with underscores, and hold for every solve.
    """

    def __init__(self, problem: Problem, **options: object) -> None:
        super().__init__(_native.Solver(native_of(problem)), options)

    def solve(
        self,
        *,
        start: ArrayLike | None = None,
        callback: Callback | None = None,
        verbose: bool = False,
        **options: object,
    ) -> Result:
        """Like `pierce.solve`. These options hold for this solve only."""
        if start is not None:
            self.set_start(_arrays.vector("start", start, self.variable_count))
        return self._solve(callback, verbose, options)


class Relaxation(_Editable):
    """A problem without its integrality, as an oracle that is edited and asked again.

    A row with an indicator counts only once the indicator's lower bound is 1.
    """

    def __init__(self, problem: Problem, **options: object) -> None:
        self._relaxation = _native.Relaxation(native_of(problem))
        super().__init__(self._relaxation, options)

    def solve(
        self,
        *,
        cutoff: float | None = None,
        integral_objective: bool = False,
        bound_only: bool = False,
        for_branching: bool = False,
        decides_cutoff: bool = False,
        callback: Callback | None = None,
        verbose: bool = False,
        **options: object,
    ) -> Result:
        """Like `Solver.solve` without a start, and it can stop early.

        cutoff              end with the status "cutoff" once nothing can be better than this
        integral_objective  it is enough that objective and bound round to the same integer
        bound_only          spend nothing on a feasible point or a certificate
        for_branching       solve as the search solves a node: end with the status "fractional",
                            a bound and an `outer_point` once branching is the better buy
        decides_cutoff      also end, as "beats_cutoff", at a point that is better than the cutoff
        """
        request = (cutoff, integral_objective, bound_only, for_branching, decides_cutoff)
        return self._solve(callback, verbose, options, *request)

    def snapshot(self) -> _native.Snapshot:
        """The bounds and the warm state of every method, for `restore`."""
        with self._alone():
            return self._relaxation.snapshot()

    def restore(self, snapshot: _native.Snapshot) -> None:
        """Goes back to a snapshot of this object. Other edits and newer cuts stay."""
        with self._alone():
            self._relaxation.restore(snapshot)


def solve(
    problem: Problem,
    *,
    start: ArrayLike | None = None,
    callback: Callback | None = None,
    verbose: bool = False,
    **options: object,
) -> Result:
    """Solves a problem. Ctrl-C ends it as "interrupted", with the best point so far.

    start     a point to begin with
    callback  gets a `Progress` after each iteration or node, and returns False to stop
    options   those of `pierce solve --help` with underscores: gap, time_limit, threads, ...
    """
    return Solver(problem).solve(start=start, callback=callback, verbose=verbose, **options)
