"""Times Pierce beside CSDP, SDPA, DSDP and SCIP-SDP, and checks every answer.

A SOURCE is a problem file, a folder of them, or generated problems: a family, as in `truss` or
`random-dense:250,500`, or all `continuous` or `integer` families. A folder may hold `expected.tsv`,
with the columns `file` and `expected`, and perhaps `tolerance`, `set` and `family`.

Each time is the whole process on one core, to a relative gap of 1e-6. The solvers take turns on
each problem. The output folder gets results.tsv, results.md, profile.svg and, for generated
problems, scaling.svg.
"""

import argparse
import os
import re
import tempfile
from pathlib import Path

import plots
import tables
from answers import Row, judge
from disguise import disguise
from instances import FAMILIES, Instance, find_instances, lay_out
from runs import PIERCE
from solvers import PEERS, Peer, ask_pierce, find_peers


def parse_arguments() -> tuple[argparse.Namespace, list[Instance], list[Peer]]:
    parser = argparse.ArgumentParser(
        prog="bench/run",
        description=__doc__,
        epilog="families: " + ", ".join(FAMILIES),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("sources", nargs="+", metavar="SOURCE")
    add("--set", action="append", default=[], help="only this set of expected.tsv; may repeat")
    add("--match", default="", metavar="REGEX", help="only problems whose name has this")
    add("--seed", type=int, default=1, help="of generated problems and disguises [1]")
    add("--disguise", action="store_true", help="shuffle and rescale each problem")
    add("--time-limit", type=float, default=60, metavar="S", help="for each run [60]")
    add("--out", type=Path, default=PIERCE.parents[1] / "benchmark", metavar="FOLDER")
    add("--peers", metavar="NAMES", help=f"of {','.join(p.name for p in PEERS)} [all found]")
    add("--method", default="auto", metavar="NAME", help="as in `pierce solve` [auto]")
    add("--pierce", type=Path, default=PIERCE, metavar="PATH")
    for program in dict.fromkeys(peer.program for peer in PEERS):
        add(f"--{program}", type=Path, metavar="PATH", help="if it is not on the PATH")
    args = parser.parse_args()
    try:
        instances = find_instances(args.sources, args.set, args.seed)
        instances = [one for one in instances if re.search(args.match, one.name)]
        peers = find_peers(args.peers, vars(args))
        args.out.mkdir(parents=True, exist_ok=True)
    except (ValueError, OSError, re.error) as error:
        parser.error(str(error))
    if not instances:
        parser.error("no problem is left to solve")
    return args, instances, peers


def measure(instance: Instance, peers: list[Peer], args: argparse.Namespace) -> Row:
    with tempfile.TemporaryDirectory() as folder:
        path = lay_out(instance, args.pierce, Path(folder))
        if args.disguise:
            path = disguise(path, args.pierce, args.seed)
        own, is_continuous = ask_pierce(args.pierce, path, args.time_limit, args.method)
        answers = {"Pierce": own}
        for peer in peers:
            if peer.suits(path, is_continuous):
                answers[peer.title] = peer.ask(path, args.time_limit)
    return judge(instance, answers, args.time_limit)


def main() -> int:
    args, instances, peers = parse_arguments()
    # Some peers start a thread in every iteration, which costs more if it wakes another core.
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    print("peers:", ", ".join(peer.title for peer in peers) or "none found")
    rows: list[Row] = []
    for instance in instances:
        try:
            rows.append(measure(instance, peers, args))
        except ValueError as error:
            print(f"{instance.name}: skipped: {error}")
            continue
        print(tables.progress(rows[-1]), flush=True)
        (args.out / "results.tsv").write_text(tables.tsv(rows))  # a long run may be cut short
    if not rows:
        return 2
    summary = tables.summary(rows)
    print("\n" + summary)
    (args.out / "results.md").write_text(summary + "\n" + tables.problems(rows))
    plots.profile(rows, args.out / "profile.svg")
    plots.scaling(rows, args.out / "scaling.svg")
    return any(row.verdicts["Pierce"] == "wrong" for row in rows)


if __name__ == "__main__":
    raise SystemExit(main())
