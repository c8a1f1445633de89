"""Problems whose optimum is known without the solver."""

import itertools
from pathlib import Path
from types import SimpleNamespace

import numpy as np

import pierce

# The command of the same build.
PROGRAM = Path(pierce.__file__).parents[2] / "bin/pierce"


def binary_vectors(size):
    return np.array(list(itertools.product([0, 1], repeat=size)))


def symmetric(random, *shape):
    values = random.standard_normal((*shape, shape[-1]))
    return (values + np.swapaxes(values, -1, -2)) / 2


def hard_maxcut(nodes, seed):
    weights = np.triu(np.random.default_rng(seed).uniform(1, 1.1, (nodes, nodes)), 1)
    weights += weights.T
    sides = binary_vectors(nodes)
    return SimpleNamespace(
        problem=pierce.models.maxcut(weights).problem,
        optimum=((sides @ weights) * (1 - sides)).sum(axis=1).max(),
        options={"disable": "cuts,heuristics", "method": "barrier"},
    )
