"""Problems, their files and their pickles."""

from __future__ import annotations

import os
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike, NDArray

from pierce import _arrays, _native
from pierce._additions import Additions, CheckedOracle
from pierce._arrays import Floats
from pierce._blocks import restore_block

PICKLE_VERSION = 1
_ENDINGS = (".dat-s", ".sdpa", ".dat", ".cbf")


class Problem(Additions):
    """Minimises or maximises `cost @ y + offset`. The arguments are those of `add_variables`."""

    def __init__(
        self,
        cost: ArrayLike = (),
        lower: ArrayLike = -np.inf,
        upper: ArrayLike = np.inf,
        integer: ArrayLike = False,
        *,
        maximize: bool = False,
        offset: float = 0.0,
    ) -> None:
        self._adopt(_native.Problem())
        self._view.maximize = bool(maximize)
        self._view.offset = _arrays.vector("offset", offset, 1)[0]
        self.add_variables(cost, lower, upper, integer)

    def _adopt(self, native: _native.Problem) -> None:
        super().__init__(native, native)

    @property
    def maximize(self) -> bool:
        """Whether the objective is maximised."""
        return self._view.maximize

    @property
    def offset(self) -> float:
        """The objective's constant."""
        return self._view.offset

    @property
    def cost(self) -> Floats:
        """The objective's coefficients."""
        return _read_only(self._view.variables()[0])

    @property
    def lower(self) -> Floats:
        """The variables' lower bounds."""
        return _read_only(self._view.variables()[1])

    @property
    def upper(self) -> Floats:
        """The variables' upper bounds."""
        return _read_only(self._view.variables()[2])

    @property
    def integer(self) -> NDArray[np.bool_]:
        """For each variable, whether it must be a whole number."""
        return _read_only(self._view.variables()[3])

    def violation(self, y: ArrayLike, *, relax: bool = False) -> float:
        """The largest relative violation at a point. `relax` ignores integrality."""
        return self._view.violation(_arrays.vector("y", y, self.variable_count), relax)

    def write(self, path: str | os.PathLike[str]) -> None:
        """Writes a file whose name ends in .dat-s or .cbf, perhaps followed by .gz."""
        if not os.fsdecode(path).lower().removesuffix(".gz").endswith(_ENDINGS):
            raise ValueError(
                f"{path}: the name must end in {', '.join(_ENDINGS)}, or these and .gz"
            )
        os.stat(os.path.dirname(path) or ".")  # raises the OSError that Python's users expect
        self._view.write(os.fsencode(path))

    def __repr__(self) -> str:
        return (
            f"<pierce.Problem: {self.variable_count} variables ({self.integer.sum()} integer), "
            f"{self.row_count} rows, blocks of order {self._view.block_orders()}>"
        )

    def __getstate__(self) -> dict[str, Any]:
        state = self._view.export()
        state["constraints"] = [(checked.oracle, lazy) for checked, lazy in state["constraints"]]
        objective = {"maximize": self.maximize, "offset": self.offset}
        return {
            "version": PICKLE_VERSION,
            "variables": self._view.variables(),
            **objective,
            **state,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["version"] > PICKLE_VERSION:
            raise ValueError("this problem was pickled by a newer version of Pierce")
        Problem.__init__(
            self, *state["variables"], maximize=state["maximize"], offset=state["offset"]
        )
        compressed, *fields = state["rows"]
        self._view.restore_rows(self._expand(compressed), *fields)
        for block in state["blocks"]:
            self._view.add_block(restore_block(block))
        for kind, compressed, constant, weights in state["cones"]:
            self._view.add_cone(kind, self._expand(compressed), constant, weights)
        for oracle, lazy in state["constraints"]:
            self._view.add_constraint(CheckedOracle(oracle), lazy)

    def _expand(self, compressed: tuple[Floats, Any, Any]) -> sp.csr_array:
        return sp.csr_array(compressed, shape=(len(compressed[2]) - 1, self.variable_count))


def _read_only(copy: NDArray[Any]) -> NDArray[Any]:
    copy.flags.writeable = False  # a change would not reach the problem
    return copy


def wrap(native: _native.Problem) -> Problem:
    problem = Problem.__new__(Problem)
    problem._adopt(native)
    return problem


def native_of(problem: Problem) -> _native.Problem:
    if not isinstance(problem, Problem):
        raise ValueError(f"problem must be a pierce.Problem, not {type(problem).__name__}")
    return problem._view


def read(path: str | os.PathLike[str]) -> Problem:
    """Reads an SDPA or CBF file, which may be compressed. A fault in it raises ValueError."""
    os.stat(path)  # raises the OSError that Python's users expect
    return wrap(_native.read(os.fsencode(path)))
