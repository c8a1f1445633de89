"""How each solver is called, and how its answer is read."""

import json
import re
import shutil
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from answers import Answer
from runs import PROVEN, ask, run, run_pierce


@dataclass(frozen=True)
class Peer:
    name: str
    title: str
    program: str
    arguments: str  # {} is the problem
    value: str  # a pattern that finds the objective in the output
    claims: Mapping[str, str]  # a pattern for each status; the first that is found counts
    files: Mapping[str, str] = field(default_factory=dict)  # its settings
    sign: int = 1
    is_integer: bool = False

    def suits(self, path: Path, is_continuous: bool) -> bool:
        is_plain_sdp = is_continuous and path.suffix == ".dat-s"
        return self.is_integer != is_plain_sdp

    def ask(self, path: Path, limit: float) -> Answer:
        for name, text in self.files.items():
            path.with_name(name).write_text(text)
        command = [self.program, *self.arguments.format(path.name).split()]
        seconds, output = run(command, path.parent, limit)
        claimed = (status for status, text in self.claims.items() if re.search(text, output))
        status = next(claimed, "time_limit" if seconds >= limit else "failed")
        if status != "optimal":
            return Answer(seconds, status)
        try:
            return Answer(seconds, status, self.sign * float(re.findall(self.value, output)[0]))
        except (IndexError, ValueError):
            return Answer(seconds, "failed")


def _scip_sdp(mode: str, setting: str) -> Peer:
    return Peer(
        f"scipsdp-{mode.lower()}",
        f"SCIP-SDP ({mode})",
        "scipsdp",
        "-s scip.set -f {}",
        r"Primal Bound +: (\S+)",
        {
            "infeasible": r"SCIP Status.*\[infeasible\]",
            "unbounded": r"SCIP Status.*\[unbounded\]",
            "optimal": r"SCIP Status.*(optimal solution|gap limit)",
        },
        {"scip.set": setting + "limits/gap = 1e-6\n"},
        is_integer=True,
    )


# The peers' own defaults, but for the tolerances. Whatever value a continuous peer ends with is
# taken as its answer, also where it doubts it.
PEERS = (
    Peer(
        "csdp",
        "CSDP",
        "csdp",
        "{}",
        r"Dual objective value: (\S+)",
        {
            "infeasible": "is dual infeasible",
            "unbounded": "is primal infeasible",
            "optimal": "Dual o",
        },
        {"param.csdp": "axtol=1.0e-6\natytol=1.0e-6\nobjtol=1.0e-6\n"},
    ),
    Peer(
        "sdpa",
        "SDPA",
        "sdpa",
        "-ds {} -o out -p param.sdpa -numThreads 1",
        r"objValPrimal = (\S+)",
        {"infeasible": "dUNBD|pINF_dFEAS", "unbounded": "pUNBD|pFEAS_dINF", "optimal": "objValP"},
        {
            "param.sdpa": "100\n1.0E-6\n1.0E2\n2.0\n-1.0E25\n1.0E25\n0.1\n0.2\n0.9\n1.0E-6\n"
            "NOPRINT\nNOPRINT\nNOPRINT\n%+10.16e\n"
        },
    ),
    Peer(
        "dsdp",
        "DSDP",
        "dsdp5",
        "{} -gaptol 1e-6",
        r"DSDP Solution: +(\S+)",
        {
            "infeasible": "Dual Infeasible",
            "unbounded": "Dual Unbounded",
            "optimal": "DSDP Solution",
        },
        sign=-1,
    ),
    _scip_sdp("SDP", ""),
    _scip_sdp("LP", "misc/solvesdps = 0\n"),
)


def find_peers(names: str | None, paths: Mapping[str, Path | None]) -> list[Peer]:
    """The named peers, or else all that are installed. `paths` has those that the user gave."""
    known = {peer.name: peer for peer in PEERS}
    found = []
    for name in known if names is None else filter(None, names.split(",")):
        if name not in known:
            raise ValueError(f"no peer is called {name}; there are {', '.join(known)}")
        given = paths.get(known[name].program)
        program = shutil.which(given.resolve() if given else known[name].program)
        if program:
            found.append(replace(known[name], program=program))
        elif given or names:
            raise ValueError(f"{given or known[name].program}: no such program")
    return found


def ask_pierce(pierce: Path, path: Path, limit: float, method: str = "auto") -> tuple[Answer, bool]:
    """The answer, with its point verified by `pierce check`, and whether no variable is integer."""
    is_continuous = not re.search(r"[1-9]\d* (integer|binary)", ask(pierce, "info", path))
    seconds, report = run_pierce(pierce, path, limit, [f"--method={method}"])
    status = report["status"]
    if status in PROVEN and "y" in report:
        path.with_name("report.json").write_text(json.dumps(report))
        try:
            ask(pierce, "check", path, path.with_name("report.json"))
        except ValueError:
            status = "violated"
    value = report["objective"] if status == "optimal" else None
    return Answer(seconds, status, value, report.get("seconds", {}).get("read")), is_continuous
