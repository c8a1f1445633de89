"""The problems of a benchmark: generated families, files, and folders with a table of values."""

import csv
import gzip
import re
import shutil
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from runs import ask

ENDINGS = (".dat-s", ".sdpa", ".cbf")


@dataclass(frozen=True)
class Family:
    kind: str
    sizes: tuple[int, ...]
    flags: Callable[[int], str]  # of `pierce generate`, for a size
    generator: str | None = None  # if it is not the family's name
    has_seed: bool = True


FAMILIES = {
    "random-dense": Family("continuous", (50, 100, 200, 400), lambda n: f"-n {n} -k 50"),
    "high-feasibility": Family("continuous", (50, 100, 200, 400), lambda n: f"-n {n} -k 50"),
    "modular": Family("continuous", (50, 100, 200, 400), lambda n: f"-n {n} -k 10", has_seed=False),
    "free-variables": Family(
        "continuous",
        (200, 300),
        lambda n: f"-n {n} -k 20 --free --with-rows --as-printed",
        generator="high-feasibility",
    ),
    "grouped-maxcut": Family("continuous", (125, 250, 500, 1000), lambda n: f"-n {n} -k 10"),
    "truss": Family("integer", (2, 3, 4), lambda n: f"--columns {n} --rows 3 --load-cases 2"),
    "partition": Family("integer", (12, 18, 24), lambda n: f"-n {n} -k 3"),
    "maxcut": Family("integer", (12, 18, 24), lambda n: f"-n {n}"),
    "sparse-least-squares": Family("integer", (16, 32, 48), lambda n: f"-m {n} -n {n} -k 5"),
    "sparse-eigenvalue": Family("integer", (12, 16, 20), lambda n: f"-m 10 -n {n} -k 4"),
    "random-misdp": Family(
        "integer", (15, 30, 45), lambda n: f"-n {n} --binaries {n} --continuous {n}"
    ),
    "boolean-least-squares": Family("integer", (12, 18, 24), lambda n: f"-m {n} -n {n} -k 5"),
    "quadratic-knapsack": Family("integer", (12, 18, 24), lambda n: f"-n {n}"),
}


@dataclass(frozen=True)
class Instance:
    name: str
    family: str
    path: Path | None = None
    flags: tuple[str, ...] = ()  # these generate it, if it has no path
    size: int | None = None
    expected: float | str | None = None  # a value, "infeasible" or "unbounded"
    tolerance: float = 1e-4  # relative to 1 + abs(value)


def _ending(path: Path) -> str:
    return Path(path.name.removesuffix(".gz")).suffix


def _of_file(path: Path, entry: dict[str, str]) -> Instance:
    if not path.is_file() or _ending(path) not in ENDINGS:
        raise ValueError(f"{path}: not a file that ends in {', '.join(ENDINGS)}, perhaps with .gz")
    name = path.name.removesuffix(".gz").removesuffix(_ending(path))
    stem = re.match(r"\d*[A-Za-z]+", name)
    text = entry.get("expected") or "unknown"
    expected: float | str | None = None
    if text not in ("unknown", "feasible"):
        expected = text if text in ("infeasible", "unbounded") else float(text)
    family = entry.get("family") or (stem[0] if stem else name)
    tolerance = float(entry.get("tolerance") or Instance.tolerance)
    return Instance(name, family, path, expected=expected, tolerance=tolerance)


def _of_folder(folder: Path, sets: list[str]) -> list[Instance]:
    table = folder / "expected.tsv"
    if not table.exists():
        return [_of_file(p, {}) for p in sorted(folder.rglob("*")) if _ending(p) in ENDINGS]
    found = []
    with open(table, encoding="utf-8-sig", newline="") as lines:
        reader = csv.DictReader(lines, delimiter="\t")
        if not {"file", "expected"} <= set(reader.fieldnames or ()):
            raise ValueError(
                f"{table}:1: the tab-separated columns `file` and `expected` are needed"
            )
        for raw in reader:
            entry = {key: (text or "").strip() for key, text in raw.items() if key}
            if entry["file"] and (not sets or entry.get("set") in sets):
                try:
                    found.append(_of_file(folder / entry["file"], entry))
                except ValueError as error:
                    raise ValueError(f"{table}:{reader.line_num}: {error}") from None
    return found


def _generated(name: str, sizes: str, seed: int) -> list[Instance]:
    if not re.fullmatch(r"(\d+(,\d+)*)?", sizes):
        raise ValueError(f"{name}:{sizes}: sizes are whole numbers with commas between them")
    family = FAMILIES[name]
    command = (family.generator or name, *([f"--seed={seed}"] if family.has_seed else []))
    return [
        Instance(f"{name}-{n}", name, None, (*command, *family.flags(n).split()), n)
        for n in (map(int, sizes.split(",")) if sizes else family.sizes)
    ]


def find_instances(sources: list[str], sets: list[str], seed: int) -> list[Instance]:
    found = []
    for source in sources:
        word, _, sizes = source.partition(":")
        if names := [name for name, family in FAMILIES.items() if word in (name, family.kind)]:
            found += [one for name in names for one in _generated(name, sizes, seed)]
        elif Path(source).is_dir():
            found += _of_folder(Path(source), sets)
        elif Path(source).exists():
            found.append(_of_file(Path(source), {}))
        else:
            raise ValueError(f"{source}: no such file, folder or family")
    return found


def lay_out(instance: Instance, pierce: Path, folder: Path) -> Path:
    """The problem as a plain file in the folder, since most peers do not read gzip."""
    source = instance.path
    path = folder / ("problem.cbf" if source and _ending(source) == ".cbf" else "problem.dat-s")
    if source is None:
        ask(pierce, "generate", *instance.flags, path)
    elif source.suffix == ".gz":
        try:
            with gzip.open(source) as packed, open(path, "wb") as plain:
                shutil.copyfileobj(packed, plain)
        except (OSError, EOFError) as error:
            raise ValueError(f"{source}: {error}") from None
    else:
        path.symlink_to(source.resolve())
    return path
