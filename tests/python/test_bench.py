"""The benchmark must tell right answers from wrong ones, or its figures mean nothing."""

import csv
import math
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
from problems import PROGRAM

ROOT = Path(__file__).parents[2]
sys.path.append(str(ROOT / "bench"))

from answers import Answer, judge  # noqa: E402
from instances import Instance  # noqa: E402
from plots import profile_ratios  # noqa: E402


def bench(folder, *arguments):
    command = [sys.executable, ROOT / "bench/compare.py", "--pierce", PROGRAM, "--out", folder]
    return subprocess.run([*command, *arguments], capture_output=True, text=True)


def results(folder):
    with open(folder / "results.tsv") as table:
        return {(r["problem"], r["solver"]): r for r in csv.DictReader(table, delimiter="\t")}


def row_of(values, expected=None):
    answers = {name: Answer(i + 1, "optimal", v) for i, (name, v) in enumerate(values.items())}
    return judge(Instance("p", "p", expected=expected), answers, 60)


@pytest.mark.parametrize(
    ("values", "expected", "verdicts"),
    [
        ({"Pierce": 1.0}, None, ["alone"]),
        ({"Pierce": 1.0, "a": 2.0}, None, ["disputed", "disputed"]),
        ({"Pierce": 1.0, "a": 2.0, "b": 2.00001}, None, ["wrong", "right", "right"]),
        ({"Pierce": 1.0, "a": 2.0, "b": 2.0}, 1.0, ["right", "wrong", "wrong"]),
        ({"Pierce": 1.0}, "infeasible", ["wrong"]),
    ],
)
def test_verdicts(values, expected, verdicts):
    assert list(row_of(values, expected).verdicts.values()) == verdicts


def test_a_wrong_answer_earns_no_place_in_the_profile():
    rows = [row_of({"Pierce": 5.0, "a": 1.0}, 1.0), row_of({"Pierce": 1.0, "a": 1.0}, 1.0)]
    assert rows[0].seconds("Pierce") == 60
    assert profile_ratios(rows, "Pierce") == [1]
    assert profile_ratios(rows, "a") == [1, 2]


def test_disguised_problems_keep_their_values_beside_a_peer(tmp_path):
    for name in ("pentagon", "truss"):
        (tmp_path / f"{name}.dat-s").symlink_to(ROOT / f"data/{name}.dat-s")
    table = f"\ufefffile\texpected\r\npentagon.dat-s\t{math.sqrt(5)}\r\ntruss.dat-s\t51\r\n"
    (tmp_path / "expected.tsv").write_text(table)
    done = bench(tmp_path, tmp_path, "random-dense:8,12", "--disguise", "--peers=csdp")
    assert done.returncode == 0, done.stderr
    found = results(tmp_path)
    assert len(found) == 7 and ("truss", "CSDP") not in found
    assert {row["verdict"] for row in found.values()} == {"right"}
    for name in ("profile", "scaling"):
        assert "CSDP" in "".join(ElementTree.parse(tmp_path / f"{name}.svg").getroot().itertext())


def test_a_wrong_value_fails_the_run_and_a_bad_table_names_its_line(tmp_path):
    (tmp_path / "a.dat-s").symlink_to(ROOT / "data/pentagon.dat-s")
    (tmp_path / "expected.tsv").write_text("file\texpected\na.dat-s\t2.3\n")
    assert bench(tmp_path, tmp_path, "--peers=").returncode == 1
    assert results(tmp_path)["a", "Pierce"]["verdict"] == "wrong"
    (tmp_path / "expected.tsv").write_text("file\texpected\na.dat-s\t2,3\n")
    done = bench(tmp_path, tmp_path)
    assert done.returncode == 2 and "expected.tsv:2" in done.stderr
