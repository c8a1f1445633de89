#!/usr/bin/env python3
"""Measures what the parts of the mixed-integer solver are worth, on one thread.

    bench/parts.py FILE... [--time-limit 10] [--jobs 1] [--only-methods]

The settings take turns on each problem, so that a change in the machine's load reaches them alike.
It also compares `auto` on each problem with the best forced method.
"""

import argparse
import math
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from runs import PIERCE, run_pierce, shifted_mean

GROUPS = ("presolve", "node_presolve", "warm_nodes", "cuts", "heuristics")
FORCED = tuple(f"--method={m}" for m in ("projective", "separation", "barrier", "outer"))
METHODS = ("--method=auto", *FORCED, "--method=barrier --disable=warm_nodes")
# The policy counts as right if `auto` is within this factor, and so many seconds, of the best.
POLICY_FACTOR = 1.5
POLICY_SECONDS = 0.1

Times = dict[str, float]  # by setting


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--pierce", type=Path, default=PIERCE)
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--only-methods", action="store_true", help="switch no group of parts off")
    return parser.parse_args()


def measure(args: argparse.Namespace, settings: list[str]) -> dict[Path, Times]:
    """Prints a line for each problem, with a question mark if the optimal values differ."""
    table = {}
    with ThreadPoolExecutor(args.jobs) as pool:
        runs = {
            path: [
                pool.submit(run_pierce, args.pierce, path, args.time_limit, s.split())
                for s in settings
            ]
            for path in args.files
        }
        for path, row in runs.items():
            seconds, reports = zip(*(run.result() for run in row), strict=True)
            values = [report["objective"] for report in reports if report["status"] == "optimal"]
            agree = all(math.isclose(v, values[0], rel_tol=1e-4, abs_tol=1e-4) for v in values)
            cells = (f"{t:6.2f}" for t in seconds)
            print(f"{path.name[:24]:24}", *cells, "" if agree else "?", flush=True)
            table[path] = dict(zip(settings, seconds, strict=True))
    return table


def print_means(table: dict[Path, Times], settings: list[str], limit: float) -> None:
    default = shifted_mean(times[METHODS[0]] for times in table.values())
    for setting in settings:
        column = [times[setting] for times in table.values()]
        mean, solved = shifted_mean(column), sum(t < limit for t in column)
        print(f"{setting:38}{mean:7.3f} s {mean / default:5.2f}x {solved:4} solved")


def print_policy(table: dict[Path, Times]) -> None:
    wrong = 0
    for path, times in table.items():
        best = min(FORCED, key=times.__getitem__)
        own = times[METHODS[0]]
        if own > POLICY_FACTOR * times[best] + POLICY_SECONDS:
            wrong += 1
            print(f"{path.name[:24]:24} auto {own:6.2f} s, {best} {times[best]:.2f} s")
    print(
        f"auto is within {POLICY_FACTOR} times (plus {POLICY_SECONDS} s) of the best forced method"
        f" on {len(table) - wrong} of {len(table)}"
    )


def main() -> None:
    args = parse_arguments()
    settings = [*METHODS, *(f"--disable={g}" for g in GROUPS if not args.only_methods)]
    table = measure(args, settings)
    print_means(table, settings, args.time_limit)
    print_policy(table)


if __name__ == "__main__":
    main()
