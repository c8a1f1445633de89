"""One search on the workers of a Dask cluster. Dask schedules, retries and deploys."""

import threading
import time
import uuid
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

try:
    from distributed import Client, Future, WorkerPlugin, as_completed, get_worker
except ImportError as error:
    raise ImportError("pierce.distributed needs Dask: pip install 'dask[distributed]'") from error

from pierce import _native, _solver
from pierce._coordinator import Coordinator
from pierce._options import Callback, Watcher, as_text
from pierce._problem import Problem, native_of
from pierce._result import Result

__all__ = ["solve"]

_WAIT_SECONDS = 0.1
_RECOUNT_SECONDS = 1.0
_RESTING_LOCK = threading.Lock()


def solve(
    problem: Problem,
    client: Client,
    *,
    callback: Callback | None = None,
    verbose: bool = False,
    **options: Any,
) -> Result:
    """Like `pierce.solve`, with a task on each thread of the client's workers.

    Workers may join and leave. Checkpoints are written by this process, and are those of any other
    solve. A problem without integer variables is solved here.
    """
    native_of(problem)
    if options.get("relax") or not problem.integer.any():
        return _solver.Solver(problem).solve(callback=callback, verbose=verbose, **options)
    if options.get("iteration_limit") is not None:
        raise ValueError("iteration_limit does not hold on a cluster; use node_limit or time_limit")
    watcher = Watcher(callback, verbose)
    coordinator = Coordinator(problem, options, watcher)
    pool = _DaskPool(client)
    client.register_plugin(_Host(problem, as_text(options)), name=pool.name)
    try:
        result = coordinator.run(pool)
    finally:
        with suppress(Exception):  # the cluster may be gone, and the result is worth more
            client.unregister_worker_plugin(pool.name)
    watcher.close(result)
    return result


class _Host(WorkerPlugin):  # type: ignore[misc]
    """Dask sends this once to each worker, also to those that join later."""

    def __init__(self, problem: Problem, options: dict[str, bytes]) -> None:
        self._problem = problem
        self._options = options
        # The solvers that are not at work, each under the chain of tasks that it served last.
        self._resting: dict[str, _native.Subsolver] = {}

    def advance(self, chain: str, piece: _native.Piece, *budget: float) -> _native.Piece:
        with _RESTING_LOCK:
            choice = chain if chain in self._resting else next(iter(self._resting), "")
            solver = self._resting.pop(choice, None)
        solver = solver or _native.Subsolver(native_of(self._problem), self._options)
        left = solver.advance(piece, *budget)
        with _RESTING_LOCK:
            self._resting[chain] = solver
        return left


def _advance(
    name: str, chain: str, piece: _native.Piece, *budget: float
) -> tuple[_native.Piece, str]:
    worker = get_worker()
    host: _Host | None = worker.plugins.get(name)
    return host.advance(chain, piece, *budget) if host else piece, worker.address


@dataclass(eq=False)
class _Task:
    chain: str
    address: str | None = None


class _DaskPool:
    def __init__(self, client: Client) -> None:
        self.name = f"pierce-{uuid.uuid4().hex}"
        self._client = client
        self._began = time.perf_counter()
        self._tasks: dict[Future, _Task] = {}
        self._ended = as_completed(loop=client.loop, with_results=True, raise_errors=False)
        self._slots = 1
        self._counted = -_RECOUNT_SECONDS

    def seconds(self) -> float:
        return time.perf_counter() - self._began

    def slots(self) -> int:
        if self.seconds() >= self._counted + _RECOUNT_SECONDS:
            self._slots = max(1, sum(self._client.nthreads().values()))
            self._counted = self.seconds()
        return self._slots

    def submit(
        self, piece: _native.Piece, most_work: float, time_limit: float, after: _Task | None
    ) -> _Task:
        task = _Task(after.chain if after else uuid.uuid4().hex)
        place = {"workers": [after.address], "allow_other_workers": True} if after else {}
        arguments = self.name, task.chain, piece, most_work, time_limit
        future = self._client.submit(_advance, *arguments, pure=False, **place)
        self._tasks[future] = task
        self._ended.add(future)
        return task

    def collect(self) -> list[tuple[Hashable, _native.Piece]]:
        with self._ended.thread_condition:
            self._ended.thread_condition.wait_for(self._ended.has_ready, _WAIT_SECONDS)
        ended: list[tuple[Hashable, _native.Piece]] = []
        for future, answer in self._ended.next_batch(block=False):
            task = self._tasks.pop(future)
            # Asking a failed task again raises its exception.
            has_failed = not (isinstance(answer, tuple) and isinstance(answer[0], _native.Piece))
            left, task.address = future.result() if has_failed else answer
            ended.append((task, left))
        return ended
