"""What a solve tells, while it runs and at its end. Values are in the problem's own sense."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pierce._arrays import Floats


@dataclass(frozen=True, eq=False)
class Progress:
    """The state of a solve. `objective` and `bound` are infinite while unknown."""

    objective: float
    bound: float
    y: Floats | None
    nodes: int
    open_nodes: int
    iterations: int
    seconds: float


@dataclass(frozen=True, eq=False)
class Dual:
    """Multipliers that prove the bound or infeasibility, always for minimisation.

    rows   positive where a row's lower side binds, negative where its upper side does
    cones  for each cone, a vector of its dual cone
    """

    rows: Floats
    cones: list[Floats]
    # Dual matrices have low rank or few entries, and would often not fit as dense arrays.
    _orders: list[int] = field(repr=False)
    _factors: dict[int, list[tuple[list[int], Floats]]] = field(repr=False)
    _entries: dict[int, list[tuple[int, int, float]]] = field(repr=False)

    def block(self, index: int) -> Floats:
        """The dual matrix of a block."""
        index = range(len(self._orders))[index]
        matrix = np.zeros((self._orders[index],) * 2)
        for rows, values in self._factors.get(index, []):
            columns = values.reshape(-1, max(1, len(rows)))
            matrix[np.ix_(rows, rows)] += columns.T @ columns
        for row, column, value in self._entries.get(index, []):
            matrix[row, column] += value
            if row != column:
                matrix[column, row] += value
        return matrix


@dataclass(frozen=True)
class Verification:
    """What `verify=True` proves about the data exactly as stored. What is not proven is None.

    lower, upper  the optimum lies between them: one is a feasible point's value, one a bound
    distance      how far that point may be from `y`, since floats seldom meet an equation exactly
    reason        what could not be proven, and why
    """

    lower: float | None
    upper: float | None
    infeasible: bool
    distance: float
    reason: str | None


@dataclass(frozen=True, eq=False)
class Result:
    """The end of a solve. What does not exist is None.

    status              "optimal", "infeasible", "unbounded", "time_limit", "node_limit",
                        "iteration_limit", "memory_limit", "interrupted" or "inaccurate"; of a
                        Relaxation also "cutoff", "beats_cutoff" or "fractional"
    reason              why it is inaccurate, or stopped for memory
    objective, y        the best feasible point, checked against the problem
    bound               valid under every status
    gap                 abs(objective - bound) / max(1, abs(objective))
    dual                for continuous problems, with `reduced_costs`, which the bounds take up
    ray                 if unbounded: a direction that stays feasible and improves
    dimacs              with a point and `dual`: the six DIMACS errors
    outer_point         of a Relaxation: the optimum of the last outer approximation
    start_rejected      why the start was not used as a solution
    checkpoint_failure  why the last checkpoint could not be written
    seconds             for "solve", and for each of its phases
    counters            how often each part of presolve and the search achieved something
    history             rows of seconds, objective and bound
    ignored_rows        those that hold only rounding errors, such as 0 = 1e-17, and were left out
    verified            with `verify=True`: what is proven with no tolerance
    """

    status: str
    objective: float | None
    bound: float | None
    gap: float | None
    y: Floats | None
    nodes: int
    iterations: int
    reason: str | None
    max_violation: float | None = field(repr=False)
    dual: Dual | None = field(repr=False)
    reduced_costs: Floats | None = field(repr=False)
    dimacs: list[float] | None = field(repr=False)
    ray: Floats | None = field(repr=False)
    start_rejected: str | None = field(repr=False)
    checkpoint_failure: str | None = field(repr=False)
    seconds: dict[str, float] = field(repr=False)
    counters: dict[str, int] = field(repr=False)
    history: Floats = field(repr=False)
    outer_point: Floats | None = field(default=None, repr=False)
    ignored_rows: tuple[int, ...] = field(default=(), repr=False)
    verified: Verification | None = field(default=None, repr=False)

    def plot(self, axes: Any = None) -> Any:
        """Draws the objective and the bound over time with matplotlib, and returns the axes."""
        if axes is None:
            try:
                from matplotlib import pyplot
            except ImportError as error:
                raise ImportError("Result.plot needs matplotlib: pip install matplotlib") from error
            axes = pyplot.subplots()[1]
        seconds, objective, bound = np.where(np.isfinite(self.history), self.history, np.nan).T
        axes.step(seconds, objective, where="post", marker=".", label="objective")
        axes.step(seconds, bound, where="post", marker=".", label="bound")
        axes.set_xlabel("seconds")
        axes.legend()
        return axes


def to_result(fields: dict[str, Any], orders: list[int]) -> Result:
    if fields["dual"] is not None:
        rows, factors, entries, cones = fields["dual"]
        fields["dual"] = Dual(rows, cones, orders, _by_block(factors), _by_block(entries))
    if fields["verified"] is not None:
        lower, upper, infeasible, distance, reason = fields["verified"]
        fields["verified"] = Verification(lower, upper, infeasible, distance, reason or None)
    fields["ignored_rows"] = tuple(fields["ignored_rows"])
    for name in ("reason", "start_rejected", "checkpoint_failure"):
        fields[name] = fields[name] or None
    ends = [fields["seconds"]["solve"], fields["objective"], fields["bound"]]
    fields["history"] = np.append(fields["history"], np.array(ends, dtype=float)).reshape(-1, 3)
    return Result(**fields)


def _by_block(items: list[tuple[Any, ...]]) -> dict[int, list[Any]]:
    grouped: dict[int, list[Any]] = {}
    for block, *rest in items:
        grouped.setdefault(block, []).append(tuple(rest))
    return grouped
