"""Semidefinite blocks from arrays, and back from what the library exports."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from pierce import _arrays, _native
from pierce._arrays import Matrix

CONSTANT = -1  # stands for a variable's index where F0 is meant


@dataclass(frozen=True, eq=False)
class LowRank:
    """The matrix `factors @ diag(weights) @ factors.T`. A vector counts as one column."""

    factors: ArrayLike
    weights: ArrayLike = 1.0


def build_block(named: Iterable[tuple[str, int, Matrix]]) -> _native.BlockBuilder:
    """From the argument's name, the variable and the matrix, which is None if it is zero."""
    builder, order = None, 0
    for name, variable, given in named:
        if given is None:
            continue
        matrix, shape = _convert(name, given)
        _arrays.require_square(name, shape, None if builder is None else order)
        if builder is None:
            order = shape[0]
            with _arrays.naming(name):
                builder = _native.BlockBuilder(order)
        _set_matrix(builder, name, variable, matrix)
    if builder is None:
        raise ValueError("matrices and constant are both empty")
    return builder


def _convert(name: str, given: Matrix) -> tuple[Matrix, tuple[int, ...]]:
    if isinstance(given, LowRank):
        array = _arrays.real(f"{name}.factors", given.factors)
        factors = _arrays.table(f"{name}.factors", array[:, None] if array.ndim == 1 else array)
        weights = _arrays.vector(f"{name}.weights", given.weights, factors.shape[1])
        return (factors, weights), (len(factors), len(factors))
    matrix = _arrays.sparse_rows(name, given) if sp.issparse(given) else _arrays.real(name, given)
    return matrix, matrix.shape


def _set_matrix(builder: _native.BlockBuilder, name: str, variable: int, matrix: Matrix) -> None:
    if sp.issparse(matrix):
        _arrays.require_symmetric(name, matrix)
        lower = sp.tril(matrix, format="coo")
        builder.add_entries(np.full(lower.nnz, variable), lower.row, lower.col, lower.data)
        return
    with _arrays.naming(name):
        if isinstance(matrix, tuple):
            builder.set_low_rank(variable, *matrix)
        else:
            builder.set_matrix(variable, matrix)


def restore_block(exported: dict[str, Any]) -> _native.BlockBuilder:
    order = exported["order"]
    builder = _native.BlockBuilder(order)

    variables, packed = exported["dense"]
    if variables:
        columns, rows = np.triu_indices(order)
        whole = np.empty((order, order))
        for variable, values in zip(variables, packed.reshape(len(variables), -1), strict=True):
            whole[rows, columns] = whole[columns, rows] = values
            builder.set_matrix(variable, whole)

    variables, starts, rows, columns, values = exported["sparse"]
    builder.add_entries(np.repeat(variables, np.diff(starts).astype(int)), rows, columns, values)

    variables, starts, factors, weights = exported["low_rank"]
    for variable, first, last in zip(variables, starts[:-1], starts[1:], strict=True):
        builder.set_low_rank(
            variable, factors.reshape(-1, order)[first:last].T, weights[first:last]
        )
    return builder
