"""The tutorial's commands run in turn and print what it shows, and its files are as it quotes them."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import openpyxl
from printed import blocks, check_shown

REPOSITORY = Path(__file__).parents[2]


def test_the_tutorial(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(REPOSITORY / "datasets/examples/print-shop", tmp_path / "shop"))
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    files, runs = [file.read_text() for file in Path().iterdir()], []
    for language, text, _ in blocks(REPOSITORY / "docs/planning/tutorial.md"):
        if language == "sh":
            runs.append(subprocess.run(["bash", "-ec", text], capture_output=True, text=True))
        elif language == "text":
            check_shown(text, runs[-1].stdout or runs[-1].stderr)
        else:
            assert any(content.startswith(text) for content in files), text
    assert [(run.returncode, "warning" in run.stderr) for run in runs] == [(2, False), (0, False), (0, False)]
    late = openpyxl.load_workbook("monday.xlsx")["Late orders"].values
    assert [row[2] for row in late if "still late" in row] == ["4109"]
    assert "City Museum" in Path("tuesday.html").read_text(encoding="utf-8")
