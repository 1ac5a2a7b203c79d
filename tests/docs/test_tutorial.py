"""Each tutorial's commands run in turn and print what it shows, and its files are as it quotes them."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest
from printed import blocks, check_shown

REPOSITORY = Path(__file__).parents[2]


@pytest.fixture
def follow(tmp_path, monkeypatch):
    """Gives each command's exit status, and whether it warned."""

    def outcomes(page, example):
        monkeypatch.chdir(shutil.copytree(REPOSITORY / "datasets/examples" / example, tmp_path / "shop"))
        monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
        files, runs = [file.read_text() for file in Path().iterdir()], []
        for language, text, _ in blocks(REPOSITORY / "docs/planning" / page):
            if language == "sh":
                runs.append(subprocess.run(["bash", "-ec", text], capture_output=True, text=True))
            elif language == "text":
                check_shown(text, runs[-1].stdout or runs[-1].stderr)
            else:
                assert any(content.startswith(text) for content in files), text
        return [(run.returncode, "warning" in run.stderr) for run in runs]

    return outcomes


def test_the_print_shop(follow):
    assert follow("tutorial.md", "print-shop") == [(2, False), (0, False), (0, False)]
    late = openpyxl.load_workbook("monday.xlsx")["Late orders"].values
    assert [row[2] for row in late if "still late" in row] == ["4109"]
    assert "City Museum" in Path("tuesday.html").read_text(encoding="utf-8")


def test_the_machine_shop(follow):
    assert follow("factory-tutorial.md", "machine-shop") == [(0, False)] * 4
    headers = [row for row in openpyxl.load_workbook("monday.xlsx")["Mill 1"].values if "Job" in row]
    assert {"Comes from", "Goes to", "Tool"} <= set(headers[0])
    (worst,) = (row for row in openpyxl.load_workbook("down.xlsx")["Why late"].values if row[0] == "5102")
    assert worst[-1].startswith("Mill 1, behind")
