"""The step from a PSD matrix to the boundary of the cone."""

from __future__ import annotations

from dataclasses import dataclass

import scipy.sparse as sp

from pierce import _arrays, _native
from pierce._arrays import Floats, Matrix


@dataclass(frozen=True, eq=False)
class Projection:
    """
    step       the largest t for which x + t d is PSD; infinite if d is PSD
    rank       of x
    hits       in each row a unit vector v with v'dv < 0 and v'(x + t d)v = 0
    hit_steps  that t for each hit, ascending
    """

    step: float
    rank: int
    hits: Floats
    hit_steps: Floats


def project(x: Matrix, d: Matrix, *, hits: int = 1, tolerance: float = 1e-7) -> Projection:
    """Goes from the PSD matrix `x` along the symmetric matrix `d` as far as the cone allows.

    It returns up to `hits` vectors. The work is sparse if both matrices are.
    """
    is_sparse = sp.issparse(x) and sp.issparse(d)
    convert = _arrays.sparse_rows if is_sparse else _arrays.table
    origin, direction = convert("x", x), convert("d", d)
    _arrays.require_symmetric("x", origin)
    _arrays.require_square("d", direction.shape, origin.shape[0])
    _arrays.require_symmetric("d", direction)
    run = _native.project_sparse if is_sparse else _native.project_dense
    step, rank, hit_steps, vectors = run(origin, direction, hits, tolerance)
    return Projection(step, rank, vectors.reshape(hit_steps.size, origin.shape[0]), hit_steps)
