"""Verified answers against rational arithmetic, and CVXPY models that carry rounding errors."""

import math
from fractions import Fraction

import cvxpy as cp
import numpy as np
import pytest

import pierce
from pierce.cvxpy import PIERCE


def is_psd(rows):
    while rows:
        (pivot, *top), *rest = rows
        if pivot < 0 or (pivot == 0 and any(top)):
            return False
        rows = [
            [a - first * t / (pivot or 1) for a, t in zip(row, top, strict=True)]
            for first, *row in rest
        ]
    return True


@pytest.mark.parametrize("seed", range(20))
def test_verified_values_hold_in_rational_arithmetic(seed):
    """Whole data, built around a point and a dual matrix whose product is zero."""
    rng = np.random.default_rng(seed)
    halves = rng.integers(-4, 5, (3, 5, 5))
    matrices = halves + halves.transpose(0, 2, 1)
    matrices[0] = np.eye(5)
    matrices[1:, 4, 4] -= matrices[1:, 2:, 2:].trace(axis1=1, axis2=2)
    point, costs = rng.integers(-5, 6, 3), matrices[:, 0, 0] + matrices[:, 1, 1]
    constant = np.diag([0, 0, 1, 2, 3]) - np.tensordot(point, matrices, 1)
    problem = pierce.Problem()
    problem.add_variables(costs)
    problem.add_block(matrices, constant)

    result = pierce.solve(problem, verify=True)
    y = np.array([Fraction(value) for value in result.y])
    assert is_psd((constant + np.tensordot(y, matrices.astype(object), 1)).tolist())
    proven, optimum = result.verified, int(costs @ point)
    assert proven.lower <= optimum <= costs.astype(object) @ y <= Fraction(proven.upper)
    assert proven.upper - proven.lower <= 1e-6 * max(1, abs(optimum))


@pytest.mark.parametrize("seed", range(6))
def test_the_imaginary_part_of_a_partial_trace_is_noise(seed):
    rng = np.random.default_rng(seed)
    root = rng.normal(size=(2, 2)) + 1j * rng.normal(size=(2, 2))
    turn = np.linalg.qr(root)[0]
    state = turn @ np.diag([0.7, 0.3]) @ turn.conj().T
    x = cp.Variable((4, 4), hermitian=True)
    problem = cp.Problem(
        cp.Maximize(cp.real(x[0, 0])), [x >> 0, cp.partial_trace(x, (2, 2), 1) == state]
    )
    problem.solve(solver=PIERCE())
    assert problem.status == "optimal"
    assert problem.value == pytest.approx(state[0, 0].real, abs=2e-6)


def test_a_log_det_in_small_units_is_not_taken_at_a_singular_design():
    powers = np.vander(np.arange(5) / 1000, 3, increasing=True)
    counts = cp.Variable(5, integer=True)
    information = powers.T @ cp.diag(counts) @ powers
    problem = cp.Problem(cp.Maximize(cp.log_det(information)), [counts >= 0, cp.sum(counts) == 6])
    problem.solve(solver=PIERCE())
    assert counts.value == pytest.approx([2, 0, 2, 0, 2])
    assert problem.value == pytest.approx(math.log(8 * (2 * 4 * 2e-9) ** 2), abs=1e-4)


def test_options_may_be_none_verbose_or_arrays(capsys):
    x = cp.Variable(2)
    problem = cp.Problem(cp.Minimize(cp.sum(x)), [x >= 1])
    assert problem.solve(solver=PIERCE(gap=None)) == pytest.approx(2)
    assert problem.solve(solver=PIERCE(verbose=True)) == pytest.approx(2)
    assert "status: optimal" in capsys.readouterr().out
    for _ in range(2):
        assert problem.solve(solver=PIERCE(start=np.full(2, 3.0))) == pytest.approx(2)
