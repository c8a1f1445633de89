"""Problems from applications, and their solutions in the applications' terms.

Each builder returns a `Model`. Nodes, parts and variables are counted from 0.
"""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Generic, Literal, TypeAlias, TypeVar, get_args

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike, NDArray

from pierce import _arrays, _native
from pierce._arrays import Floats, Matrix
from pierce._problem import wrap
from pierce._result import Result
from pierce._solver import solve

__all__ = [
    "BinaryPoint",
    "Model",
    "Partition",
    "Solution",
    "SparseVector",
    "TrussDesign",
    "binary_quadratic",
    "maxcut",
    "partition",
    "sparse_eigenvalue",
    "sparse_least_squares",
    "truss",
]

Answer = TypeVar("Answer")
# In the order of the library's TrussFormulation.
_Formulation: TypeAlias = Literal["auto", "semidefinite", "cone", "big_m"]


@dataclass(frozen=True, eq=False)
class Partition:
    """Each node's part, each part's size, and the edges' weight inside and between the parts."""

    part: NDArray[np.int_]
    sizes: Floats
    inside: float
    cut: float


@dataclass(frozen=True, eq=False)
class BinaryPoint:
    """A vector of zeros and ones, and its value."""

    x: NDArray[np.int_]
    objective: float


@dataclass(frozen=True, eq=False)
class SparseVector:
    """The chosen places, the whole vector and its value."""

    support: NDArray[np.int_]
    x: Floats
    objective: float


@dataclass(frozen=True, eq=False)
class TrussDesign:
    """The nodes' positions, and for every possible bar its two nodes and its area.

    `forces` (tension is positive) and `actuator_forces` have a row for each load case. The forces,
    the compliance and the frequency come from a stiffness solve.
    """

    volume: float
    compliance: float
    frequency: float | None
    positions: Floats = field(repr=False)
    bars: NDArray[np.int_] = field(repr=False)
    areas: Floats = field(repr=False)
    forces: Floats = field(repr=False)
    actuator_forces: Floats = field(repr=False)
    svg: str = field(repr=False)

    def _repr_svg_(self) -> str:
        return self.svg


@dataclass(frozen=True, eq=False)
class Solution(Generic[Answer]):
    """The solver's result, and its point in the application's terms if it has one."""

    result: Result
    answer: Answer | None

    def _repr_svg_(self) -> str | None:
        return self.answer.svg if isinstance(self.answer, TrussDesign) else None


class Model(Generic[Answer]):
    """An application's `problem`, which takes further constraints, and the way back from it."""

    def __init__(self, kind: Callable[..., Answer], built: _native.Built) -> None:
        native, self._find_start, self._describe, self._find_fault = built
        self._kind = kind
        self._variable_count = native.variable_count()
        self.problem = wrap(native)

    def answer(self, y: ArrayLike) -> Answer:
        """A feasible point in the application's terms, with its values recomputed from the data."""
        fields = self._describe(self._own_part(y))
        return self._kind(
            **{k: np.array(v) if isinstance(v, list) else v for k, v in fields.items()}
        )

    def solve(self, *, gap: float = 1e-6, **options: Any) -> Solution[Answer]:
        """Like `pierce.solve`, from a start that the application finds."""
        if options.get("relax"):
            raise ValueError("relax gives no answer; use pierce.solve(model.problem, relax=True)")
        if "start" not in options and self.problem.integer.any():
            start = self._find_start()
            options["start"] = start if start.size == self.problem.variable_count else None
        # The gap is absolute for objectives below 1, and in the user's units all may be that small.
        largest_cost = abs(self.problem.cost).max(initial=0)
        result = solve(self.problem, gap=gap * min(1.0, largest_cost or 1.0), **options)
        y = None if result.y is None else self._own_part(result.y)
        if result.status in ("optimal", "infeasible") and (fault := self._find_fault(y)):
            result = replace(result, status="inaccurate", reason=fault)
        return Solution(result, None if result.y is None else self.answer(result.y))

    def _own_part(self, y: ArrayLike) -> Floats:
        return _arrays.vector("y", y, self.problem.variable_count)[: self._variable_count]


def truss(
    spec: Mapping[str, Any] | str | os.PathLike[str], *, formulation: _Formulation = "auto"
) -> Model[TrussDesign]:
    """The best truss, from the path of a JSON file for `pierce truss` or its content as a dict."""
    names = get_args(_Formulation)
    if formulation not in names:
        raise ValueError(f"formulation must be one of {', '.join(names)}, not {formulation!r}")
    if isinstance(spec, Mapping):
        name, text = b"spec", json.dumps(spec, indent=1, default=_as_list).encode()
    else:
        with open(spec, "rb") as file:
            name, text = os.fsencode(spec), file.read()
    return Model(TrussDesign, _native.truss(text, name, names.index(formulation)))


def maxcut(adjacency: Matrix) -> Model[Partition]:
    """Two parts with the most weight between them, from a symmetric matrix of edge weights."""
    return Model(Partition, _native.maxcut(*_graph(adjacency)))


def partition(
    adjacency: Matrix,
    parts: int,
    *,
    node_weights: ArrayLike = 1.0,
    min_size: float = 0.0,
    max_size: float = np.inf,
    min_cut: bool = False,
) -> Model[Partition]:
    """Parts with the least weight inside them or, with `min_cut`, between them.

    A part's size is the sum of its nodes' weights.
    """
    nodes, edges = _graph(adjacency)
    weights = _arrays.vector("node_weights", node_weights, nodes).tolist()
    built = _native.partition(nodes, edges, parts, weights, min_size, max_size, min_cut)
    return Model(Partition, built)


def binary_quadratic(
    objective: Matrix,
    constraints: Iterable[tuple[Matrix, float, float]] = (),
    *,
    maximize: bool = False,
    offset: float = 0.0,
) -> Model[BinaryPoint]:
    """Optimises `x @ objective @ x + offset` over zeros and ones; linear terms are on the diagonal.

    A constraint (q, lower, upper) limits `x @ q @ x`, or `q @ x` if q is a vector.
    """
    matrix = _arrays.sparse_rows("objective", objective)
    _arrays.require_square("objective", matrix.shape)
    size = matrix.shape[0]
    limits = []
    for c, (given, lower, upper) in enumerate(constraints):
        form = _arrays.sparse_rows(f"constraints[{c}]", given, size)
        if form.shape[0] == 1:
            form = sp.diags(form.toarray()[0])
        _arrays.require_square(f"constraints[{c}]", form.shape, size)
        limits.append((_triples(form), lower, upper))
    built = _native.binary_quadratic(size, maximize, _triples(matrix), offset, limits)
    return Model(BinaryPoint, built)


def sparse_least_squares(
    a: Matrix, b: ArrayLike, nonzeros: int, ridge: float
) -> Model[SparseVector]:
    """Minimises (|ax - b|² + ridge |x|²) / 2 over the x with at most that many nonzeros."""
    matrix = _arrays.table("a", a)
    targets = _arrays.vector("b", b, len(matrix))
    return Model(SparseVector, _native.sparse_least_squares(matrix, targets, nonzeros, ridge))


def sparse_eigenvalue(matrix: Matrix, nonzeros: int, *, maximize: bool) -> Model[SparseVector]:
    """Optimises `x @ matrix @ x` over the unit vectors with at most that many nonzeros."""
    symmetric = _arrays.table("matrix", matrix)
    _arrays.require_symmetric("matrix", symmetric)
    return Model(SparseVector, _native.sparse_eigenvalue(symmetric, nonzeros, maximize))


def _as_list(value: object) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    raise ValueError(f"spec holds a {type(value).__name__}, which JSON has no form for")


def _graph(adjacency: Matrix) -> tuple[int, _native.Triples]:
    matrix = _arrays.sparse_rows("adjacency", adjacency)
    _arrays.require_symmetric("adjacency", matrix)
    return matrix.shape[0], _triples(sp.triu(matrix, 1))


def _triples(matrix: Matrix) -> _native.Triples:
    entries = sp.coo_array(matrix)
    return list(zip(entries.row.tolist(), entries.col.tolist(), entries.data.tolist(), strict=True))
