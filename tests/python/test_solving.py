"""Solves, edits, callbacks and oracles."""

import os
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest
import scipy.linalg
import scipy.sparse as sp
from problems import binary_vectors, symmetric
from pytest import approx

import pierce


def test_the_dual_proves_the_optimum(hyperbola):
    result = pierce.solve(hyperbola, gap=1e-9)
    assert result.status == "optimal"
    assert result.y == approx([2, 0.5], abs=1e-6)
    assert result.bound <= 2.5 + 1e-9
    assert result.dual.rows == approx([0.75], abs=1e-4)
    assert result.dual.block(0) == approx(np.array([[0.25, -0.5], [-0.5, 1]]), abs=1e-4)
    assert hyperbola.violation(result.y) <= 1e-6 < hyperbola.violation([2, 0.4])


@pytest.mark.parametrize("seed", range(20))
def test_integer_problems_agree_with_enumeration(seed):
    random = np.random.default_rng(seed)
    cost, matrices = random.standard_normal(6), symmetric(random, 6, 4)
    constant = symmetric(random, 4) + 2 * np.eye(4)
    problem = pierce.Problem(cost, 0, 1, True)
    problem.add_block(matrices, constant)
    points = binary_vectors(6)
    is_feasible = np.linalg.eigvalsh(constant + np.tensordot(points, matrices, 1))[:, 0] >= 0
    result = pierce.solve(problem)
    assert result.status == ("optimal" if is_feasible.any() else "infeasible")
    assert result.objective == approx(min(points[is_feasible] @ cost, default=None))


def test_an_unbounded_problem_has_a_ray(hyperbola):
    solver = pierce.Solver(hyperbola)
    solver.set_objective([-1, 0])
    result = solver.solve()
    assert result.status == "unbounded"
    assert result.ray[0] > 0


@pytest.mark.parametrize("kind", [pierce.Solver, pierce.Relaxation])
def test_edits_move_the_optimum(hyperbola, kind):
    solver = kind(hyperbola)

    def expect(value):
        assert solver.solve().objective == approx(value, abs=1e-5)

    expect(2.5)
    solver.set_row_sides(0, 4, np.inf)
    expect(4.25)
    solver.remove_rows(0)
    expect(2)
    solver.set_objective([1, 4], offset=1)
    expect(5)
    solver.set_bounds([0, 1], 0, [1, 9])
    expect(6)
    (radius,) = solver.add_variables(1)
    solver.add_cone("second_order", np.eye(3)[[radius, 0, 1]])
    expect(6 + np.sqrt(2))
    assert (solver.problem.variable_count, hyperbola.variable_count) == (3, 2)


@pytest.mark.parametrize("kind", [pierce.Solver, pierce.Relaxation])
def test_a_new_variable_enters_a_block_and_a_row(kind):
    # The largest t with t I below the sum of the outer products, whose weights add up to 1.
    problem = pierce.Problem()
    problem.add_variables([-1, 0, 0], lower=[-np.inf, 0, 0])
    block = problem.add_block([-np.eye(2), np.diag([1.0, 0]), np.diag([0, 1.0])])
    row = problem.add_rows([[0, 1, 1]], upper=1)
    solver = kind(problem)
    assert solver.solve().objective == approx(-0.5, abs=1e-5)
    new = solver.add_variables([0], lower=0)
    solver.extend_block(block, [np.diag([0, 3.0])], variables=new)
    with pytest.raises(ValueError, match="twice"):
        solver.extend_row(row, [1, 1], variables=[*new, *new])
    solver.extend_row(row, [1], variables=new)
    solver.extend_block(block, [], variables=[])
    assert solver.solve().objective == approx(-0.75, abs=1e-5)
    with pytest.raises(ValueError, match="already"):
        solver.extend_row(0, [1], variables=new)
    with pytest.raises(ValueError, match="order"):
        solver.extend_block(block, [np.eye(3)], variables=solver.add_variables([0]))
    assert solver.solve().objective == approx(-0.75, abs=1e-5)


def test_a_cutoff_is_decided_either_way(hyperbola):
    def decide(cutoff):
        return pierce.Relaxation(hyperbola).solve(cutoff=cutoff, decides_cutoff=True)

    assert decide(2.4).status == "cutoff"
    better = decide(3)
    assert better.status == "beats_cutoff"
    assert 2.5 - 1e-6 <= better.objective < 3


def test_a_relaxation_goes_back_and_stops_at_a_cutoff(hyperbola, tree):
    relaxation = pierce.Relaxation(hyperbola)
    relaxation.solve()
    root = relaxation.snapshot()
    relaxation.set_bounds(0, 10, 20)
    assert relaxation.solve().objective == approx(10.1, abs=1e-4)
    relaxation.restore(root)
    assert relaxation.solve().objective == approx(2.5, abs=1e-5)
    assert pierce.Relaxation(tree.problem).solve(cutoff=2 * tree.optimum).status == "cutoff"
    node = pierce.Relaxation(tree.problem).solve(for_branching=True)
    assert (node.status, node.y) == ("fractional", None)
    assert np.abs(node.outer_point - np.round(node.outer_point)).max() > 1e-6


@pytest.mark.parametrize("lazy", [False, True])
def test_an_oracle_acts_like_its_cone(lazy):
    def ball(inner, outer):
        norm = np.linalg.norm(outer)
        return None if norm <= 3.7 else pierce.Hit(-outer / norm, 3.7)

    problem = pierce.Problem([3, 2, 1], -5, 5, True, maximize=True)
    problem.add_constraint(ball, lazy=lazy)
    result = pierce.solve(problem)
    assert (result.status, result.objective) == ("optimal", 13)


@pytest.mark.parametrize("place", ["callback", "oracle"])
def test_an_exception_passes_through_intact(tree, place):
    mine = KeyError("mine")

    def fail(*_):
        raise mine

    solver = pierce.Solver(tree.problem, threads=2)
    if place == "oracle":
        solver.add_constraint(fail)
    with pytest.raises(KeyError) as caught:
        solver.solve(callback=fail if place == "callback" else None)
    assert caught.value is mine
    if place == "callback":
        assert solver.solve().objective == approx(tree.optimum)


def test_a_solve_that_an_exception_ended_leaves_nothing_stale():
    rng = np.random.default_rng(1)
    problem = pierce.Problem(cost=rng.normal(size=6), lower=-3, upper=3)
    problem.add_block([symmetric(rng, 10) for _ in range(6)], 5 * np.eye(10))
    relaxation = pierce.Relaxation(problem, method="projective", threads=1)
    calls = iter(range(7))
    with pytest.raises(StopIteration):
        relaxation.solve(callback=lambda _: next(calls) >= 0)
    relaxation.add_block([symmetric(rng, 10) for _ in range(6)], np.eye(10) / 2)
    assert relaxation.solve().objective == approx(
        pierce.solve(relaxation.problem).objective, abs=1e-5
    )


def test_a_solver_is_not_edited_while_it_runs(hyperbola):
    solver = pierce.Solver(hyperbola)
    with pytest.raises(RuntimeError, match="in use"):
        solver.solve(callback=lambda _: solver.set_bounds(0, 0, 1))


def test_ctrl_c_returns_the_best_point(tree):
    def press(progress):
        if progress.y is not None:
            os.kill(os.getpid(), signal.SIGINT)

    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    result = pierce.solve(tree.problem, callback=press, **tree.options)
    assert signal.signal(signal.SIGINT, earlier) is signal.default_int_handler
    assert result.status == "interrupted"
    assert result.objective - 1e-6 <= tree.optimum <= result.bound
    assert tree.problem.violation(result.y) <= 1e-6


def test_other_threads_run_during_a_solve(tree):
    ticks, done = [0], threading.Event()

    def tick():
        while not done.wait(0.001):
            ticks[0] += 1

    thread = threading.Thread(target=tick)
    thread.start()
    pierce.solve(tree.problem, threads=1, node_limit=100, **tree.options)
    done.set()
    thread.join()
    assert ticks[0] > 10


def test_the_log_and_the_plot_show_both_bounds(tree, capsys):
    pytest.importorskip("matplotlib").use("agg")
    result = pierce.solve(tree.problem, verbose=True)
    assert "status: optimal" in capsys.readouterr().out
    assert (result.history[:, 2] >= tree.optimum - 1e-6).all()
    assert [line.get_ydata()[-1] for line in result.plot().lines] == [
        result.objective,
        result.bound,
    ]


@pytest.mark.parametrize("convert", [np.asarray, sp.csc_array])
def test_a_projection_is_a_generalised_eigenvalue(convert):
    random = np.random.default_rng(2)
    x, d = symmetric(random, 9) + 9 * np.eye(9), symmetric(random, 9)
    projection = pierce.project(convert(x), convert(d), hits=2)
    assert projection.step == approx(-1 / scipy.linalg.eigvalsh(d, x)[0], rel=1e-6)
    assert (x + projection.step * d) @ projection.hits[0] == approx(np.zeros(9), abs=1e-2)
    assert pierce.project(convert(x), convert(x)).step == np.inf


def test_the_package_has_the_command(hyperbola, tmp_path):
    hyperbola.write(tmp_path / "h.cbf")
    command = [sys.executable, "-m", "pierce", "solve", tmp_path / "h.cbf"]
    assert "optimal" in subprocess.run(command, capture_output=True, text=True, check=True).stdout


@pytest.mark.parametrize("constant", [1, -1])
def test_a_cut_with_the_wrong_sign_is_refused(constant):
    def ball(inner, y):
        norm = np.linalg.norm(y)
        return None if norm <= 1 + 1e-7 else pierce.Hit(y / norm, constant)

    problem = pierce.Problem([-3, -4], -5, 5)
    problem.add_constraint(ball)
    with pytest.raises(ValueError, match="must be negative there"):
        pierce.solve(problem)


def test_new_costs_keep_the_offset():
    solver = pierce.Solver(pierce.Problem([1, 1], 0, 1, offset=10))
    solver.set_objective([1, 2])
    result = solver.solve(start=[2, 0])
    assert (result.objective, result.reason) == (10, None)
    assert "variable 1 (counted from 1)" in result.start_rejected
