"""What the benchmarks of whole processes share."""

import json
import math
import os
import subprocess
import time
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

PIERCE = Path(__file__).parents[1] / "build/bin/pierce"
PROVEN = ("optimal", "infeasible", "unbounded")
SHIFT = 0.1
ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}


def run(command: list[str], folder: Path, limit: float) -> tuple[float, str]:
    """The seconds and the output; a run that overstays counts as the limit."""
    start = time.perf_counter()
    try:
        done = subprocess.run(
            command,
            cwd=folder,
            env=os.environ | ONE_THREAD,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=limit,
            check=False,
        )
    except subprocess.TimeoutExpired:
        return limit, ""
    return time.perf_counter() - start, done.stdout


def ask(program: Path, *arguments: str | Path) -> str:
    """The output of an untimed command. Raises ValueError if it fails."""
    done = subprocess.run(
        [program.resolve(), *arguments], capture_output=True, text=True, check=False
    )
    if done.returncode:
        raise ValueError(done.stderr.strip() or f"exit code {done.returncode}")
    return done.stdout


def run_pierce(
    program: Path, path: Path, limit: float, flags: Sequence[str] = ()
) -> tuple[float, dict[str, Any]]:
    """The seconds and the report; a solve that proves nothing counts as the limit."""
    command = [str(program.resolve()), "solve", str(path.resolve()), "--json", "-", "--quiet"]
    seconds, output = run([*command, "--threads=1", *flags], Path.cwd(), limit)
    no_report = {"status": "time_limit" if seconds >= limit else "failed"}
    report = json.loads(output) if output else no_report
    return seconds if report["status"] in PROVEN else limit, report


def shifted_mean(seconds: Iterable[float]) -> float:
    logs = [math.log(t + SHIFT) for t in seconds]
    return math.exp(sum(logs) / len(logs)) - SHIFT
