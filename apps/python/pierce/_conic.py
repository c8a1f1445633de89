"""A conic program  min c'x  with  b - Ax  in a product of cones,  kept warm between solves.

The cones come in this order: zero, nonnegative, second-order, semidefinite, exponential, power.
A semidefinite one holds a lower triangle by columns, with the entries off the diagonal times √2.

Costs, bounds and the sides of rows are edits of the solver. The other cones' constants are not.
Where those change, they are written as  b0 + Dt  with further variables t that their bounds fix:
cuts then hold for every t, and a sweep along a few directions builds the problem only a few times.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from pierce import _arrays, _native
from pierce._additions import ConeKind
from pierce._arrays import Floats, Matrix
from pierce._blocks import CONSTANT
from pierce._problem import Problem, native_of
from pierce._result import Dual
from pierce._solver import Solver

MOST_DIRECTIONS = 4


@dataclass(frozen=True)
class Cones:
    zero: int
    nonnegative: int
    second_order: list[int]
    semidefinite: list[int]
    exponential: int
    power: list[float]
    rotated: frozenset[int] = frozenset()  # which of the second-order cones

    @property
    def linear(self) -> int:
        return self.zero + self.nonnegative

    def others(self) -> Iterator[tuple[ConeKind | None, float, slice]]:
        """Each further cone's kind (None for a block), its order or exponent, and its rows."""
        cones: list[tuple[ConeKind | None, float, int]] = []
        for index, size in enumerate(self.second_order):
            cones.append(("rotated" if index in self.rotated else "second_order", size, size))
        cones += [(None, order, order * (order + 1) // 2) for order in self.semidefinite]
        cones += [("exponential", 0, 3)] * self.exponential
        cones += [("power", exponent, 3) for exponent in self.power]
        ends = np.cumsum([self.linear] + [size for *_, size in cones]).tolist()
        for (kind, number, _), (first, last) in zip(cones, pairwise(ends), strict=True):
            yield kind, number, slice(first, last)


@dataclass(frozen=True, eq=False)
class Program:
    c: Floats
    offset: float
    a: sp.csc_array
    b: Floats
    cones: Cones
    lower: Floats
    upper: Floats
    integer: NDArray[np.bool_]

    def row_sides(self) -> tuple[Floats, Floats]:
        upper = self.b[: self.cones.linear]
        return np.where(np.arange(upper.size) < self.cones.zero, upper, -np.inf), upper

    def cone_constants(self) -> Floats:
        """b, with zeros in the linear rows."""
        return np.where(np.arange(self.b.size) < self.cones.linear, 0, self.b)

    def has_structure_of(self, other: "Program") -> bool:
        pairs = [(getattr(self.a, x), getattr(other.a, x)) for x in ("indptr", "indices", "data")]
        pairs.append((self.integer, other.integer))
        return self.cones == other.cones and all(np.array_equal(*pair) for pair in pairs)


def with_rotated_cones(program: Program) -> tuple[Program, sp.csr_array]:
    """Rewrites each cone  y + t >= |(y - t, x)|,  which loses y beside a large t, as a rotated one.

    The matrix is the one that has multiplied A and b.
    """
    cones, mix = program.cones, sp.csr_array(sp.identity(program.b.size))
    sizes = np.array(cones.second_order, dtype=int)
    indices = np.flatnonzero(sizes > 2)
    heads = (cones.linear + np.cumsum(sizes) - sizes)[indices]
    if heads.size:
        first, second = program.a[heads], program.a[heads + 1]
        cancels = ((first + second) != 0).sum(1) < ((abs(first) + abs(second)) != 0).sum(1)
        indices, heads = indices[cancels], heads[cancels]
    if not heads.size:
        return program, mix
    # From the identity to [[1/2, 1/2], [1, -1]].
    places = np.add.outer([0, 0, 1, 1], heads).ravel(), np.add.outer([0, 1, 0, 1], heads).ravel()
    mix += sp.csr_array((np.repeat([-0.5, 0.5, 1, -2], heads.size), places), shape=mix.shape)
    cones = replace(cones, rotated=frozenset(indices.tolist()))
    return replace(program, a=sp.csc_array(mix @ program.a), b=mix @ program.b, cones=cones), mix


def triangle(order: int) -> tuple[NDArray[np.intc], NDArray[np.intc], Floats]:
    """The row, the column and the factor of each entry of a semidefinite cone."""
    columns, rows = np.triu_indices(order)
    return rows.astype(np.intc), columns.astype(np.intc), np.where(rows == columns, 1, np.sqrt(2))


class WarmProgram:
    """`solver` has the variables x, and then t."""

    def __init__(self, program: Program, directions: Floats | None = None) -> None:
        self._program = program
        self._origin = program.cone_constants()
        # Orthonormal columns, which are zero in the linear rows.
        self._directions = np.empty((program.b.size, 0)) if directions is None else directions
        self.solver = Solver(self._build())

    def moved_to(self, program: Program) -> "WarmProgram":
        """This object after edits or, where they do not suffice, a new one."""
        if not program.has_structure_of(self._program):
            return WarmProgram(program)
        constants = program.cone_constants()
        change = constants - self._origin
        t = self._directions.T @ change
        rest = change - self._directions @ t
        # An entry that is zero in all three must not hide behind the large ones.
        noise = 1e-13 * (abs(constants) + abs(self._origin) + abs(self._directions) @ abs(t))
        if not (abs(rest) <= noise).all():
            if t.size == MOST_DIRECTIONS or not np.isfinite(rest).all():
                return WarmProgram(program)
            direction = np.where(abs(rest) > noise, rest, 0)
            direction /= np.linalg.norm(direction)
            return WarmProgram(program, np.column_stack([self._directions, direction]))
        self.solver.set_objective(np.append(program.c, 0 * t), program.offset)
        bounds = np.append(program.lower, t), np.append(program.upper, t)
        self.solver.set_bounds(np.arange(self.solver.variable_count), *bounds)
        self.solver.set_row_sides(np.arange(program.cones.linear), *program.row_sides())
        self._program = program
        return self

    def multipliers(self, dual: Dual) -> Floats:
        """The vector z of the dual cones for which c + A'z is what the bounds take up."""
        parts, cones, blocks = [-dual.rows], iter(dual.cones), 0
        for kind, number, _ in self._program.cones.others():
            if kind is None:
                rows, columns, factors = triangle(int(number))
                parts.append(dual.block(blocks)[rows, columns] * factors)
                blocks += 1
            else:
                parts.append(next(cones)[:: -1 if kind == "exponential" else 1])
        return np.concatenate(parts)

    def _build(self) -> Problem:
        program = self._program
        problem = Problem(
            program.c, program.lower, program.upper, program.integer, offset=program.offset
        )
        a = program.a
        if self._directions.size:
            problem.add_variables(np.zeros(self._directions.shape[1]), 0, 0)
            a = sp.hstack([a, sp.csc_array(-self._directions)], format="csc")
        others = list(program.cones.others())
        # Each slice of compressed columns costs a pass over all of them.
        a = a.tocsr() if len(others) > 4 else a
        if program.cones.linear:
            problem.add_rows(a[: program.cones.linear], *program.row_sides())
        for kind, number, rows in others:
            matrix, constant = a if rows == slice(0, a.shape[0]) else a[rows], program.b[rows]
            if kind is None:
                native_of(problem).add_block(_block(int(number), matrix.tocsc(), constant))
            elif kind == "exponential":
                problem.add_cone(kind, -matrix[[2, 1, 0]], constant[::-1])
            else:
                weights = [number, 1 - number] if kind == "power" else []
                problem.add_cone(kind, -matrix, constant, weights)
        return problem


def _block(order: int, a: Matrix, b: Floats) -> _native.BlockBuilder:
    rows, columns, factors = triangle(order)
    builder = _native.BlockBuilder(order)
    with _arrays.naming("a semidefinite constraint"):
        at = np.flatnonzero(b)
        builder.add_entries(np.full(at.size, CONSTANT), rows[at], columns[at], b[at] / factors[at])
        builder.add_columns(a, rows, columns, -1 / factors)
    return builder
