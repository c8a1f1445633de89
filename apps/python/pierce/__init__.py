"""A solver for semidefinite and mixed-integer semidefinite programs.

    minimise or maximise  c'y + offset
    subject to            F0 + y1 F1 + ... + yk Fk is PSD, for each block,
                          rows, bounds, integrality, cones and constraints of your own

`pierce.models` builds problems from applications, `pierce.cvxpy` is the solver for CVXPY, and
`pierce.distributed` solves on a Dask cluster.
"""

from pierce import _native, models
from pierce._additions import Hit
from pierce._blocks import LowRank
from pierce._problem import Problem, read
from pierce._projection import Projection, project
from pierce._result import Dual, Progress, Result, Verification
from pierce._solver import Relaxation, Solver, solve

__version__: str = _native.version
__all__ = [
    "Dual",
    "Hit",
    "LowRank",
    "Problem",
    "Progress",
    "Projection",
    "Relaxation",
    "Result",
    "Solver",
    "Verification",
    "models",
    "project",
    "read",
    "solve",
]

# Pickles name a class by its module, so they must not depend on the private ones.
for _name in __all__:
    if _name != "models":
        globals()[_name].__module__ = __name__
