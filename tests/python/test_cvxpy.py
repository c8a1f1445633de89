"""The CVXPY solver, under whichever version of CVXPY is installed."""

import itertools
import pickle

import cvxpy as cp
import numpy as np
import pytest
from cvxpy.tests import solver_test_helpers
from problems import symmetric
from pytest import approx

from pierce.cvxpy import PIERCE

# The first needs the package of SDPA. The others ask for a solver that keeps a quadratic objective,
# a long power cone or the variables' bounds as they are.
NOT_CLAIMED = {"test_lp_7", "test_qp_bound_attr", "test_power_cone_nd", "test_lp_bound_attr"}
STANDARD_TESTS = [
    pytest.param(getattr(group, name), id=name)
    for title, group in vars(solver_test_helpers).items()
    if title.startswith("StandardTest")
    for name in dir(group)
    if name.startswith("test_") and name not in NOT_CLAIMED
]


@pytest.mark.parametrize("test", STANDARD_TESTS)
def test_standard(test):
    test(solver=PIERCE())


def test_bounds_as_attributes():
    case = solver_test_helpers.lp_bound_attr()
    case.solve(PIERCE())
    case.verify_objective(4)
    case.verify_primal_values(4)
    case.verify_dual_values(4)


def model_with_every_cone(seed):
    random = np.random.default_rng(seed)
    x, matrix = cp.Variable(5, bounds=[-3, 3]), cp.Variable((3, 3), symmetric=True)
    pencil = sum(x[j] * f for j, f in enumerate(symmetric(random, 5, 4)))
    constraints = [
        2 * np.eye(4) + pencil >> 0,
        matrix >> 0,
        cp.trace(matrix) == 1 + x[0],
        random.standard_normal((3, 5)) @ x <= 1,
        cp.SOC(1.5 + x[1] / 4, x),
        cp.ExpCone(x[2], 1 + x[3] / 4, 1.5 + x[4] / 4),
        cp.PowCone3D(1 + x[0], 1 - x[1], 2 * x[2], 0.3),
    ]
    cost = random.standard_normal(5) @ x + cp.trace(symmetric(random, 3) @ matrix) + 4
    return cp.Problem(cp.Maximize(cost) if seed % 2 else cp.Minimize(cost), constraints)


def duals_of(problem):
    values = [constraint.dual_value for constraint in problem.constraints]
    parts = [value if isinstance(value, list) else [value] for value in values]
    return np.concatenate([np.ravel(part) for part in itertools.chain(*parts)])


@pytest.mark.parametrize("seed", range(20))
def test_values_and_duals_agree_with_clarabel(seed):
    ours, theirs = model_with_every_cone(seed), model_with_every_cone(seed)
    assert ours.solve(solver=PIERCE()) == approx(theirs.solve(solver=cp.CLARABEL), abs=1e-6)
    assert ours.status == cp.OPTIMAL
    assert duals_of(ours) == approx(duals_of(theirs), abs=2e-3)


@pytest.mark.parametrize("seed", range(20))
def test_integer_models_agree_with_enumeration(seed):
    random = np.random.default_rng(seed)
    matrices, cost = symmetric(random, 4, 3), random.standard_normal(4)
    z, n, t = cp.Variable((1, 2), boolean=True), cp.Variable(2, integer=True), cp.Variable()
    y = cp.hstack([z[0], n])
    pencil = sum(y[j] * matrices[j] for j in range(4))
    constraints = [t * np.eye(3) >> pencil, cp.norm(n) <= 2.5, cp.exp(y[2]) <= 3 + y[0]]
    points = np.array(list(itertools.product([0, 1], [0, 1], range(-2, 3), range(-2, 3))))
    points = points[(np.hypot(*points.T[2:]) <= 2.5) & (np.exp(points.T[2]) <= 3 + points.T[0])]
    values = points @ cost + np.linalg.eigvalsh(np.tensordot(points, matrices, 1))[:, -1]
    problem = cp.Problem(cp.Minimize(cost @ y + t), constraints)
    assert problem.solve(solver=PIERCE()) == approx(values.min(), abs=2e-5)


@pytest.mark.parametrize("integer", [False, True])
def test_infeasible_and_unbounded(integer):
    x = cp.Variable(integer=integer)
    block = cp.bmat([[x, 1], [1, x]]) >> 0
    for constraints, status in [([block], cp.UNBOUNDED), ([block, x <= 0.5], cp.INFEASIBLE)]:
        problem = cp.Problem(cp.Maximize(x), constraints)
        problem.solve(solver=PIERCE())
        assert problem.status == status


def test_products_with_a_free_variable_get_no_bounds():
    rng = np.random.default_rng(0)
    points, w = rng.normal(size=(40, 5)), cp.Variable(5)
    labels = np.sign(points[:, 0] + rng.normal(size=40))
    hinge = cp.sum(cp.pos(1 - cp.multiply(labels, points @ w)))
    problem = cp.Problem(cp.Minimize(hinge + cp.sum_squares(w)))
    assert problem.solve(solver=PIERCE()) == approx(problem.solve(solver="CLARABEL"), rel=1e-6)


@pytest.mark.parametrize("unit", [1, 1e3, 1e6])
def test_least_squares_in_any_unit(unit):
    rng = np.random.default_rng(0)
    a, b, x = rng.normal(size=(90, 8)), unit * rng.normal(size=90), cp.Variable(8)
    problem = cp.Problem(cp.Minimize(cp.sum_squares(a @ x - b)))
    assert problem.solve(solver=PIERCE()) == approx(np.linalg.lstsq(a, b)[1][0], rel=1e-7)
    assert problem.status == problem.solver_stats.extra_stats.status == "optimal"


@pytest.mark.parametrize(("unit", "big_m"), [(1e4, 1e6), (1, 1e7)])
def test_best_subsets_with_large_numbers(unit, big_m):
    rng = np.random.default_rng(1)
    a, b = rng.normal(size=(16, 7)), unit * rng.normal(size=16)
    x, unused = cp.Variable(7), cp.Variable(7, boolean=True)
    limits = [cp.abs(x) <= big_m * (1 - unused), cp.sum(unused) >= 4]
    problem = cp.Problem(cp.Minimize(cp.sum_squares(a @ x - b)), limits)
    best = min(np.linalg.lstsq(a[:, s], b)[1][0] for s in itertools.combinations(range(7), 3))
    assert problem.solve(solver=PIERCE()) == approx(best, rel=2e-6)


def test_options_limits_and_the_log(capsys):
    random = np.random.default_rng(0)
    x = cp.Variable(25, boolean=True)
    problem = cp.Problem(cp.Minimize(cp.norm(random.standard_normal((9, 25)) @ x - 1)))
    with pytest.warns(UserWarning, match="inaccurate"):
        problem.solve(solver=PIERCE(), node_limit=3, verbose=True)
    assert problem.status == cp.USER_LIMIT
    assert problem.solver_stats.extra_stats.bound < problem.value
    assert "status: node_limit" in capsys.readouterr().out
    with pytest.raises(cp.SolverError, match="time_limit"):
        problem.solve(solver=PIERCE(), time_limit=0, warm_start=False)
    with pytest.raises(ValueError, match="max_iters"):
        problem.solve(solver=PIERCE(), max_iters=3)


@pytest.mark.parametrize("integer", [False, True])
def test_warm_solves_follow_every_parameter(integer):
    random = np.random.default_rng(5)
    cost, side, shift, slope = cp.Parameter(4), cp.Parameter(), cp.Parameter(2), cp.Parameter()
    x = cp.Variable(4, integer=integer)
    pencil = sum(x[j] * f for j, f in enumerate(symmetric(random, 4, 5)))
    block = (9 + shift[0]) * np.eye(5) + pencil >> 0
    constraints = [block, cp.SOC(5 + shift[1], x), cp.sum(x) + slope * x[0] <= side]
    problem = cp.Problem(cp.Minimize(cost @ x + side), constraints)
    for parameter in problem.parameters():
        parameter.value = random.random(parameter.shape)
    solvers = []
    for parameter in [cost] * 3 + [side] * 3 + [shift] * 6 + [slope]:
        parameter.value = random.uniform(-1, 1, parameter.shape)
        value = problem.solve(solver=PIERCE(), warm_start=True)
        solvers.append(problem._solver_cache["PIERCE"].program)
        fresh = cp.Problem(problem.objective, constraints)
        assert value == approx(fresh.solve(solver=PIERCE() if integer else cp.CLARABEL), abs=2e-5)
    # One build at first, one for each direction of the shift, and one for the new matrix.
    assert len({id(solver) for solver in solvers}) == 4


def test_a_solved_problem_pickles():
    problem = model_with_every_cone(0)
    value = problem.solve(solver=PIERCE())
    assert pickle.loads(pickle.dumps(problem)).solve(solver=PIERCE()) == approx(value)


def test_the_solver_object_takes_options():
    x = cp.Variable()
    problem = cp.Problem(cp.Minimize(x), [cp.bmat([[x, 1], [1, x]]) >> 0])
    assert abs(problem.solve(solver=PIERCE(method="projective")) - 1) < 1e-6
    assert problem.solver_stats.extra_stats.seconds["lp"] > 0


def test_a_lifted_cut_takes_the_low_rank_method():
    order = 18
    weights = np.triu(np.random.default_rng(0).integers(-9, 10, (order, order)), 1)
    gram = cp.Variable((order, order), PSD=True)
    together = cp.Variable((order, order), boolean=True)
    model = cp.Problem(
        cp.Minimize(cp.sum(cp.multiply(weights, gram))),
        [cp.diag(gram) == 1, gram == 2 * together - 1],
    )
    model.solve(solver=PIERCE(), threads=1)
    signs = 1 - 2 * ((np.arange(2 ** (order - 1))[:, None] >> np.arange(order)) & 1)
    assert model.value == pytest.approx(((signs @ weights) * signs).sum(axis=1).min())
    assert model.solver_stats.extra_stats.seconds["low_rank"] > 0


@pytest.mark.parametrize("limit", ["diagonal", "capped diagonal", "trace"])
def test_the_low_rank_method_takes_limits_that_are_written_as_rows(limit):
    weights = np.random.default_rng(0).standard_normal((12, 12))
    gram = cp.Variable((12, 12), PSD=True)
    rows = {
        "diagonal": cp.diag(gram) == 1,
        "capped diagonal": cp.diag(gram) <= np.arange(1, 13),
        "trace": cp.trace(gram) == 2,
    }
    model = cp.Problem(cp.Maximize(cp.trace(weights @ gram)), [rows[limit]])
    truth = model.solve(solver="CLARABEL")
    assert model.solve(solver=PIERCE(method="low_rank")) == pytest.approx(truth, rel=1e-5)
    assert model.status == "optimal"
