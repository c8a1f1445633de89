"""A benchmark's results as text."""

import csv
import io
import re
from collections.abc import Sequence

from answers import Row, solvers_of
from runs import shifted_mean


def _markdown(head: Sequence[str], lines: Sequence[Sequence[object]]) -> str:
    def line(cells: Sequence[object]) -> str:
        escaped = (re.sub(r"([\\|<>&*`\[\]])", r"\\\1", str(cell)) for cell in cells)
        return "| " + " | ".join(escaped) + " |\n"

    return line(head) + "|---" * len(head) + "|\n" + "".join(map(line, lines))


def _cell(row: Row, solver: str) -> str:
    if solver not in row.answers:
        return ""
    answer, verdict = row.answers[solver], row.verdicts[solver]
    if answer.status == "time_limit":
        return f"over {row.limit:g}"
    note = {"right": "", "unsolved": answer.status}.get(verdict, verdict)
    return f"{answer.seconds:.2f} {note}".strip()


def progress(row: Row) -> str:
    cells = (f"{name} {_cell(row, name):14}" for name in row.answers)
    return f"{row.instance.name:26} {' '.join(cells)}".rstrip()


def tsv(rows: list[Row]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    writer.writerow("problem family solver seconds reading status value verdict".split())
    for row in rows:
        for name, a in row.answers.items():
            place = [row.instance.name, row.instance.family, name]
            writer.writerow([*place, a.seconds, a.reading, a.status, a.value, row.verdicts[name]])
    return text.getvalue()


def problems(rows: list[Row]) -> str:
    solvers = solvers_of(rows)
    lines = [[row.instance.name, *(_cell(row, name) for name in solvers)] for row in rows]
    return _markdown(["seconds", *solvers], lines)


def _ratio_line(name: str, rows: list[Row]) -> list[object]:
    own = shifted_mean(row.seconds("Pierce") for row in rows)
    peer = shifted_mean(row.fastest_peer() for row in rows)
    losses = sum(row.seconds("Pierce") > row.fastest_peer() for row in rows)
    return [name, len(rows), f"{own:.2f}", f"{peer:.2f}", f"{peer / own:.2f}", losses]


def summary(rows: list[Row]) -> str:
    """Shifted geometric means of the seconds: by solver, and by family beside the fastest peer."""
    lines = []
    for name in solvers_of(rows):
        tried = [row for row in rows if name in row.answers]
        solved = sum(row.is_solved(name) for row in tried)
        wrong = sum(row.verdicts[name] == "wrong" for row in tried)
        mean = shifted_mean(row.seconds(name) for row in tried)
        lines.append([name, len(tried), solved, wrong, f"{mean:.2f}"])
    text = _markdown(["solver", "problems", "solved", "wrong", "mean seconds"], lines)
    if shared := [row for row in rows if len(row.answers) > 1]:
        families = dict.fromkeys(row.instance.family for row in shared)
        lines = [_ratio_line(f, [r for r in shared if r.instance.family == f]) for f in families]
        head = ["family", "problems", "Pierce", "fastest peer", "ratio", "losses"]
        text += "\n" + _markdown(head, [*lines, _ratio_line("all", shared)])
    return text
