"""The builders against enumeration."""

import itertools
import json
import pickle
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp
from problems import binary_vectors, symmetric
from pytest import approx

from pierce import models

BRIDGE = Path(__file__).parents[2] / "data" / "bridge.json"


def test_a_truss_from_a_file_or_a_dict_shows_its_drawing():
    spec = json.loads(BRIDGE.read_text())
    spec["grid"]["nodes"] = np.array(spec["grid"]["nodes"])
    for source in (BRIDGE, spec):
        solution = pickle.loads(pickle.dumps(models.truss(source).solve()))
        assert solution.result.status == "optimal"
        assert solution.answer.compliance == approx(1.912191, abs=1e-6)
        assert solution.answer.forces.shape == (1, len(solution.answer.bars))
        assert "<svg" in solution._repr_svg_()
    with pytest.raises(ValueError, match="max_volum"):
        models.truss(spec | {"max_volum": 1})


def test_graphs():
    weights = symmetric(np.random.default_rng(0), 7)
    labels = np.array(list(itertools.product(range(3), repeat=7)))
    cuts = ((labels[:, :, None] != labels[:, None, :]) * weights).sum(axis=(1, 2)) / 2
    assert models.maxcut(weights).solve().answer.cut == approx(cuts[labels.max(axis=1) < 2].max())
    largest = np.max([(labels == part).sum(axis=1) for part in range(3)], axis=0)
    answer = models.partition(sp.csr_array(weights), 3, max_size=3, min_cut=True).solve().answer
    assert answer.cut == approx(cuts[largest <= 3].min())


def test_binary_quadratic():
    random = np.random.default_rng(1)
    q, r, a = random.standard_normal((7, 7)), random.random((7, 7)), random.random(7)
    x = binary_vectors(7)
    x = x[(x @ a >= 1) & (((x @ r) * x).sum(axis=1) <= 8)]
    answer = models.binary_quadratic(q, [(a, 1, np.inf), (r, -np.inf, 8)]).solve().answer
    assert answer.objective == approx(((x @ q) * x).sum(axis=1).min())


def test_sparse_vectors():
    random = np.random.default_rng(2)
    a, b = random.standard_normal((5, 7)), random.standard_normal(5)
    parts = [a[:, support] for support in itertools.combinations(range(7), 2)]
    least = min(b @ np.linalg.solve(np.eye(5) + part @ part.T, b) / 2 for part in parts)
    assert models.sparse_least_squares(a, b, 2, 1.0).solve().answer.objective == approx(least)
    highest = max(np.linalg.norm(part, 2) ** 2 for part in parts)
    assert models.sparse_eigenvalue(a.T @ a, 2, maximize=True).solve().answer.objective == approx(
        highest
    )
