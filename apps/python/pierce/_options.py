"""Options as the library reads them, and the callback and log of a solve."""

import math
import os
from collections.abc import Callable, Mapping
from typing import TypeAlias

import numpy as np

from pierce import _native
from pierce._result import Progress, Result

Callback: TypeAlias = Callable[[Progress], bool | None]


def as_text(options: Mapping[str, object]) -> dict[str, bytes]:
    """Raises ValueError for an unknown name or a bad value. None stands for the default."""
    values = {name: _value_as_text(value) for name, value in options.items() if value is not None}
    _native.check_options(values)
    return values


def _value_as_text(value: object) -> bytes:
    if isinstance(value, bool | np.bool_):
        return b"true" if value else b"false"
    if isinstance(value, list | tuple | set):
        return b",".join(map(_value_as_text, value))
    return os.fsencode(value if isinstance(value, os.PathLike | bytes) else str(value))


class Watcher:
    """Passes the progress to the user's callback and, if verbose, prints a line each second."""

    def __init__(self, callback: Callback | None, verbose: bool) -> None:
        if callback is not None and not callable(callback):
            raise ValueError("callback must be a function")
        self.is_needed = verbose or callback is not None
        self._callback = callback
        self._verbose = verbose
        self._last_line = -math.inf
        self._print("seconds", "nodes", "iterations", "bound", "incumbent", "gap")

    def goes_on(self, now: Progress) -> bool:
        if self._verbose and now.seconds >= self._last_line + 1:
            self._last_line = now.seconds
            self._print_values(now.seconds, now)
        answer = self._callback(now) if self._callback else None
        return answer is None or bool(answer)

    def close(self, result: Result) -> None:
        if self._verbose:
            self._print_values(result.seconds["solve"], result)
            if result.ignored_rows:
                print("ignored as rounding noise: rows", *result.ignored_rows)
            if result.verified:
                print(result.verified)
            print(f"status: {result.status} {result.reason or ''}".rstrip(), flush=True)

    def _print_values(self, seconds: float, state: Progress | Result) -> None:
        bound, best = (math.inf if v is None else v for v in (state.bound, state.objective))
        gap = abs(best - bound) / max(1, abs(best))
        cells = ((bound, ".10g"), (best, ".10g"), (gap, ".1e"))
        shown = [format(value, form) if math.isfinite(value) else "none" for value, form in cells]
        self._print(f"{seconds:.2f}", state.nodes, state.iterations, *shown)

    def _print(self, *cells: object) -> None:
        if self._verbose:
            print("{:>9} {:>10} {:>11} {:>17} {:>17} {:>9}".format(*cells), flush=True)
