"""The examples of the manual run as printed, and print what their comments say."""

import re
import subprocess
from pathlib import Path

import pytest
from problems import PROGRAM

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/low-rank.md"])
def test_examples(page, capsys, monkeypatch, tmp_path):
    (tmp_path / "data").symlink_to(ROOT / "data")
    monkeypatch.chdir(tmp_path)
    code = "\n".join(re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL))
    promised = re.findall(r"^print\(.*\)  # (.*)$", code, re.MULTILINE)
    exec(code, {})
    assert promised
    assert capsys.readouterr().out.splitlines() == promised


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        "docs/command-line.md",
        "docs/applications.md",
        "docs/long-solves.md",
        "docs/verification.md",
        "docs/low-rank.md",
    ],
)
def test_commands(page, tmp_path):
    (tmp_path / "data").symlink_to(ROOT / "data")
    (tmp_path / "run.sh").symlink_to(PROGRAM)
    commands = re.findall(r"^\./run\.sh .*$", (ROOT / page).read_text(), re.MULTILINE)
    assert commands
    for command in commands:
        done = subprocess.run(command, shell=True, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == ("--node-limit" in command), (command, done.stderr)
