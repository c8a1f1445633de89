"""A benchmark's results as SVG."""

from pathlib import Path

import matplotlib
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullLocator

from answers import Row, solvers_of

# Text stays text, and the same results give the same file.
matplotlib.rcParams.update(
    {"svg.fonttype": "none", "svg.hashsalt": "pierce", "text.parse_math": False, "font.size": 9}
)
COLOURS = ("#d55e00", "#0072b2", "#009e73", "#cc79a7", "#56b4e9", "#000000")
PLAIN = FuncFormatter(lambda value, _: f"{value:g}")
PANELS_IN_A_ROW = 4


def _save(figure: Figure, path: Path) -> None:
    figure.savefig(path, metadata={"Date": None, "Creator": None, "Type": None, "Format": None})


def profile_ratios(rows: list[Row], solver: str) -> list[float]:
    """The solver's time over the best time, for each problem that it solved, in rising order."""
    return sorted(
        row.seconds(solver) / min(map(row.seconds, row.answers))
        for row in rows
        if solver in row.answers and row.is_solved(solver)
    )


def profile(rows: list[Row], path: Path) -> None:
    """Dolan and Moré's performance profile."""
    ratios = {name: profile_ratios(rows, name) for name in solvers_of(rows)}
    end = 1.3 * max([2.0, *(ratio for own in ratios.values() for ratio in own)])
    figure = Figure(figsize=(5.2, 3.2), layout="constrained")
    axes = figure.subplots()
    for (name, own), colour in zip(ratios.items(), COLOURS, strict=False):
        tried = sum(name in row.answers for row in rows)
        shares = [100 * count / tried for count in (*range(len(own) + 1), len(own))]
        axes.step([1, *own, end], shares, where="post", label=name, color=colour)
    axes.set(xscale="log", xlim=(1, end), ylim=(0, 102))
    axes.set(xlabel="within this factor of the fastest solver", ylabel="% of the problems solved")
    axes.xaxis.set_major_formatter(PLAIN)
    axes.xaxis.set_minor_locator(NullLocator())
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right")
    _save(figure, path)


def scaling(rows: list[Row], path: Path) -> None:
    """Seconds against size, in one panel for each generated family, of the runs that solved."""
    rows = [row for row in rows if row.instance.size]
    families = list(dict.fromkeys(row.instance.family for row in rows))
    if not families:
        path.unlink(missing_ok=True)  # of an earlier run
        return
    columns = min(len(families), PANELS_IN_A_ROW)
    lines = -(-len(families) // columns)
    figure = Figure(figsize=(max(4.5, 2.5 * columns), 2.2 * lines + 0.4), layout="constrained")
    handles = {}
    for place, family in enumerate(families, 1):
        axes = figure.add_subplot(lines, columns, place)
        own = {row.instance.size or 0: row for row in rows if row.instance.family == family}
        for name, colour in zip(solvers_of(rows), COLOURS, strict=False):
            sizes = [n for n in sorted(own) if name in own[n].answers and own[n].is_solved(name)]
            seconds = [own[n].seconds(name) for n in sizes]
            (handles[name],) = axes.loglog(sizes, seconds, "o-", color=colour, markersize=3)
        axes.set(title=family, xlabel="size", ylabel="seconds", xticks=sorted(own))
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(PLAIN)
            axis.set_minor_locator(NullLocator())
        axes.set_ylim(0.005, 1.5 * rows[0].limit)
        axes.grid(alpha=0.3)
    figure.legend(handles.values(), handles.keys(), loc="outside lower center", ncols=len(handles))
    _save(figure, path)
