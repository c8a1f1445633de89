"""Hands out the open nodes of one search as tasks, and puts together what they leave open.

A task's piece stays here until its answer has come. So the bound and every checkpoint cover the
whole tree at all times, whatever happens to a worker.
"""

import math
import signal
import tempfile
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from pierce import _native, _signals
from pierce._options import Watcher, as_text
from pierce._problem import Problem, native_of
from pierce._result import Progress, Result
from pierce._solver import solve

# The library's unit of work is about one flop.
WORK_PER_SECOND = 1e10
# While slots are free, a task comes back soon with nodes to share. Otherwise it gets that short
# time for each of its nodes, up to the longer of some seconds and a share of the time so far.
SHORT_SECONDS, LONG_SECONDS, LONG_SHARE, LONGEST_SECONDS = 0.03, 0.6, 0.05, 30.0
MOST_NODES_HANDED, MOST_NODES_KEPT = 64, 4096


class Pool(Protocol):
    """Runs `Subsolver.advance` elsewhere."""

    def seconds(self) -> float: ...
    def slots(self) -> int: ...
    def submit(
        self, piece: _native.Piece, most_work: float, time_limit: float, after: Any
    ) -> Hashable:
        """Prefers the place where the task `after` ran, unless that is None."""
        ...

    def collect(self) -> list[tuple[Hashable, _native.Piece]]:
        """Waits a short while, and returns the tasks that have ended with what they left."""
        ...


@contextmanager
def _noting_signals() -> Iterator[list[int]]:
    """Lists SIGINT and SIGTERM as they come. An exception at any moment could lose a piece."""
    seen: list[int] = []
    taken = filter(_signals.is_free, (signal.SIGINT, signal.SIGTERM))
    earlier = {one: signal.signal(one, lambda number, _: seen.append(number)) for one in taken}
    try:
        yield seen
    finally:
        for one, handler in earlier.items():
            signal.signal(one, handler)


class Coordinator:
    def __init__(self, problem: Problem, options: dict[str, Any], watcher: Watcher) -> None:
        text = as_text(options)
        self._problem, self._options, self._watcher = problem, options, watcher
        self._checkpointer = _native.Checkpointer(text)
        self._time_limit = float(text.get("time_limit", math.inf))
        self._node_limit = float(text.get("node_limit", math.inf))
        native = native_of(problem)
        resume = text.get("resume")
        self._idle = _native.Piece.read(resume, native) if resume else _native.Piece(native)
        self._running: dict[Hashable, _native.Piece] = {}
        self._history: list[tuple[float, float, float]] = []

    def run(self, pool: Pool) -> Result:
        stop = None
        with _noting_signals() as signals:
            try:
                while not stop and (self._running or self._idle.open_count()):
                    self._hand_out(pool)
                    for task, left in pool.collect():
                        self._carry_on(pool, task, left)
                    if self._checkpointer.is_due():
                        self._checkpointer.write(self._whole())
                    stop = "interrupted" if signals else self._reason_to_stop(pool.seconds())
            finally:
                if self._checkpointer.is_on():
                    self._checkpointer.write(self._whole())
        return self._conclude(stop, pool.seconds())

    def _carry_on(self, pool: Pool, task: Hashable, left: _native.Piece) -> None:
        """Most nodes go back to where they are warm. The best are shared with the free slots."""
        free = max(0, pool.slots() - len(self._running) - self._idle.open_count())
        shared = left.take_best(left.open_count() * free // (free + 1))
        kept = left.take_best(MOST_NODES_KEPT)
        is_behind = self._idle.open_count() > 0 and self._idle.bound() < kept.bound()
        piece = self._idle.take_best(MOST_NODES_HANDED if is_behind and not free else 0)
        for rest in (left, shared):
            self._idle.merge(rest)
        piece.merge(kept)
        del self._running[task]
        if piece.open_count():
            self._submit(pool, piece, task)

    def _hand_out(self, pool: Pool) -> None:
        while (free := pool.slots() - len(self._running)) > 0 and self._idle.open_count():
            count = min(math.ceil(self._idle.open_count() / free), MOST_NODES_HANDED)
            self._submit(pool, self._idle.take_best(count), None)

    def _submit(self, pool: Pool, piece: _native.Piece, after: Hashable) -> None:
        seconds = pool.seconds()
        is_scarce = len(self._running) + 1 + self._idle.open_count() < pool.slots()
        longest = min(max(LONG_SECONDS, LONG_SHARE * seconds), LONGEST_SECONDS)
        work = WORK_PER_SECOND * min(
            SHORT_SECONDS * (1 if is_scarce else piece.open_count()), longest
        )
        try:
            task = pool.submit(piece, work, max(0.0, self._time_limit - seconds), after)
        except BaseException:
            self._idle.merge(piece)
            raise
        self._running[task] = piece

    def _whole(self) -> _native.Piece:
        whole = _native.Piece(self._idle)
        for piece in self._running.values():
            whole.merge(piece)
        return whole

    def _reason_to_stop(self, seconds: float) -> str | None:
        pieces = [self._idle, *self._running.values()]
        sign = -1 if self._problem.maximize else 1
        objective, bound = sign * self._idle.value, sign * min(piece.bound() for piece in pieces)
        if not self._history or self._history[-1][1:] != (objective, bound):
            self._history.append((seconds, objective, bound))
        y = self._idle.solution() if math.isfinite(objective) else None
        nodes, open_nodes = self._idle.nodes_done, sum(piece.open_count() for piece in pieces)
        if not self._watcher.goes_on(Progress(objective, bound, y, nodes, open_nodes, 0, seconds)):
            return "interrupted"
        if seconds >= self._time_limit:
            return "time_limit"
        return "node_limit" if nodes >= self._node_limit else None

    def _conclude(self, stop: str | None, seconds: float) -> Result:
        """Leaves the status and the last check of the point to a solve in this process."""
        whole = self._whole()
        unset = ("checkpoint", "resume", "time_limit", "node_limit")
        options: dict[str, Any] = self._options | dict.fromkeys(unset)
        if not stop and whole.closed_bound == -math.inf:
            # A task met an unbounded relaxation, whose ray no piece can carry.
            options.update(time_limit=max(0.0, self._time_limit - seconds))
            result = solve(self._problem, **options)
        else:
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, "whole")
                writer = _native.Checkpointer(as_text({"checkpoint": path}))
                writer.write(whole)
                if writer.failure():
                    raise OSError(writer.failure())
                options.update(resume=path, node_limit=0)
                result = solve(self._problem, **options)
        seconds += result.seconds["solve"]
        return replace(
            result,
            status=stop if stop and result.status == "node_limit" else result.status,
            checkpoint_failure=self._checkpointer.failure() or None,
            seconds={"solve": seconds},
            history=np.array([*self._history, (seconds, *result.history[-1, 1:])]),
        )
