"""What can be added alike to a problem, a solver and a relaxation."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from pierce import _arrays, _native
from pierce._arrays import Floats, Matrix
from pierce._blocks import CONSTANT, LowRank, build_block

# In the order of the library's ConeKind.
ConeKind: TypeAlias = Literal[
    "second_order", "rotated", "exponential", "dual_exponential", "power", "dual_power"
]
CONE_KINDS: tuple[ConeKind, ...] = get_args(ConeKind)
Matrices: TypeAlias = "ArrayLike | Sequence[Matrix | LowRank | None]"


@dataclass(frozen=True, eq=False)
class Hit:
    """What an oracle says about an infeasible point.

    `matrix @ y + constant >= 0` holds on the whole constraint and fails at that point. A vector is
    one such cut. `step` is the largest share of the way from the inner point that stays feasible.
    """

    matrix: Matrix
    constant: ArrayLike
    step: float = 0.0


Oracle: TypeAlias = Callable[[Floats | None, Floats], Hit | None]


@dataclass(frozen=True)
class CheckedOracle:
    """Gives the library an oracle's answer as a step and one row for each cut."""

    oracle: Oracle

    def __call__(self, inner: Floats | None, outer: Floats) -> tuple[float, Floats]:
        hit = self.oracle(inner, outer)
        if hit is None:
            return 1.0, np.empty((0, outer.size + 1))
        if not isinstance(hit, Hit):
            raise TypeError(f"an oracle must return a pierce.Hit or None, not {type(hit).__name__}")
        matrix = _arrays.sparse_rows("Hit.matrix", hit.matrix, outer.size).toarray()
        if not len(matrix):
            raise ValueError("a Hit needs a cut; an oracle accepts a point by returning None")
        constant = _arrays.vector("Hit.constant", hit.constant, len(matrix))
        return float(hit.step), np.column_stack([matrix, constant])


class Additions:
    """A mistake raises ValueError and changes nothing."""

    def __init__(self, model: _native.Additions, view: _native.Problem) -> None:
        self._model = model
        self._view = view
        self._lock = threading.Lock()

    @contextmanager
    def _alone(self) -> Iterator[None]:
        if not self._lock.acquire(blocking=False):
            raise RuntimeError(f"this {type(self).__name__} is in use by a solve or another thread")
        try:
            yield
        finally:
            self._lock.release()

    @property
    def variable_count(self) -> int:
        """The length of y."""
        return self._view.variable_count()

    @property
    def row_count(self) -> int:
        """The number of linear constraints, without the bounds."""
        return self._view.row_count()

    def add_variables(
        self,
        cost: ArrayLike,
        lower: ArrayLike = -np.inf,
        upper: ArrayLike = np.inf,
        integer: ArrayLike = False,
    ) -> range:
        """Adds a variable for each cost, and returns their indices.

        Each other argument holds a value for every variable, or one for all.
        """
        costs = _arrays.vector("cost", cost)
        bounds = _arrays.sides(lower, upper, costs.size)
        is_integer = _arrays.vector("integer", integer, costs.size)
        if ((is_integer != 0) & (is_integer != 1)).any():
            raise ValueError("integer must hold True or False for each variable, not indices")
        with self._alone():
            self._model.add_variables(costs, *bounds, is_integer != 0)
            return range(self.variable_count - costs.size, self.variable_count)

    def add_rows(
        self,
        matrix: Matrix,
        lower: ArrayLike = -np.inf,
        upper: ArrayLike = np.inf,
        *,
        indicator: int | None = None,
        budget: int = 0,
        deviation: float = 0.0,
    ) -> range:
        """Adds `lower <= matrix @ y <= upper`, and returns the rows' indices.

        With an `indicator`, they have to hold only where that binary variable is 1. With a
        `budget`, each also holds when that many of its coefficients move by the share `deviation`.
        """
        rows = _arrays.sparse_rows("matrix", matrix, self.variable_count)
        count = rows.shape[0]
        sides = _arrays.sides(lower, upper, count)
        if indicator is not None:
            _arrays.indices("indicator", indicator, self.variable_count)
        if not isinstance(budget, int | np.integer) or (budget != 0) != (deviation != 0):
            raise ValueError("a robust row needs a whole number as its budget, and a deviation")
        with self._alone():
            switch = -1 if indicator is None else indicator
            self._model.add_rows(rows, *sides, switch, budget, deviation)
            return range(self.row_count - count, self.row_count)

    def add_block(
        self,
        matrices: Matrices,
        constant: Matrix | LowRank | None = None,
        *,
        variables: ArrayLike | None = None,
    ) -> int:
        """Demands that `constant + sum(y[j] * matrices[j])` is PSD. Returns the block's index.

        `matrices` is a k×n×n array, or a list of arrays, sparse matrices, `LowRank` and None for
        zero. It has a matrix for every variable, or for those that `variables` lists. The constant
        is added, whereas SDPA files subtract theirs.
        """
        builder = self._build_block(matrices, constant, variables)
        with self._alone():
            return self._model.add_block(builder)

    def _build_block(
        self, matrices: Matrices, constant: Matrix | LowRank | None, variables: ArrayLike | None
    ) -> _native.BlockBuilder:
        if sp.issparse(matrices) or not isinstance(matrices, Sequence):
            matrices = np.asanyarray(matrices)
            if matrices.ndim != 3 and (matrices.dtype != object or matrices.ndim != 1):
                raise ValueError("matrices must be a k×n×n array or a list of matrices")
        count = self.variable_count
        chosen = (
            range(count) if variables is None else _arrays.indices("variables", variables, count)
        )
        if len(set(chosen)) < len(chosen):
            raise ValueError("variables lists a variable twice")
        if len(matrices) != len(chosen):
            raise ValueError(f"matrices holds {len(matrices)} matrices for {len(chosen)} variables")
        named = [(f"matrices[{m}]", int(j), matrices[m]) for m, j in enumerate(chosen)]
        return build_block([*named, ("constant", CONSTANT, constant)])

    def add_cone(
        self, kind: ConeKind, matrix: Matrix, constant: ArrayLike = 0.0, weights: ArrayLike = ()
    ) -> int:
        """Demands that `x = matrix @ y + constant` lies in a cone. Returns the cone's index.

        second_order  x[0] >= norm(x[1:])
        rotated       2 x[0] x[1] >= norm(x[2:])**2, with x[0], x[1] >= 0
        exponential   x[0] >= x[1] exp(x[2] / x[1]), with x[1] >= 0
        power         prod(x[:p] ** (weights / sum(weights))) >= norm(x[p:]), for p weights

        "dual_exponential" and "dual_power" are the dual cones of those two.
        """
        if kind not in CONE_KINDS:
            raise ValueError(f"kind must be one of {', '.join(CONE_KINDS)}, not {kind!r}")
        rows = _arrays.sparse_rows("matrix", matrix, self.variable_count)
        constants = _arrays.vector("constant", constant, rows.shape[0])
        shares = _arrays.vector("weights", weights).tolist()
        with self._alone():
            return self._model.add_cone(CONE_KINDS.index(kind), rows, constants, shares)

    def add_constraint(self, oracle: Oracle, *, lazy: bool = False) -> int:
        """Adds a closed convex set that is known by its cuts. Returns its index.

        `oracle(inner, outer)` returns None if `outer` is in the set, and else a `Hit`. `inner` is
        a point that it has accepted, or None. A lazy one sees only points that are integral.
        """
        if not callable(oracle):
            raise ValueError("oracle must be a function")
        with self._alone():
            return self._model.add_constraint(CheckedOracle(oracle), lazy)
