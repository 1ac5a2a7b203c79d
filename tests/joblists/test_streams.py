"""The command with its standard streams closed, unread or tied to its own files."""

import json
import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from joblist_support import CSV

import horda

HORDA = shlex.join([sys.executable, "-c", "from horda._cli import main; main()"])


@pytest.fixture
def shell(tmp_path):
    (tmp_path / "in.csv").write_text(CSV)

    def shell(line, **streams):
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
        return subprocess.run(f"{HORDA} {line}", shell=True, cwd=tmp_path, text=True, **streams)

    return shell


@pytest.fixture
def unread():
    reader, writer = os.pipe()
    os.close(reader)
    yield writer
    os.close(writer)


@pytest.mark.parametrize("line", ["solve - --out in.csv < in.csv", "solve '~/in.csv' --out in.csv"])
def test_the_job_list_is_never_overwritten(shell, tmp_path, line):
    ended = shell(line, env=os.environ | {"HOME": str(tmp_path)})
    assert (ended.returncode, (tmp_path / "in.csv").read_text()) == (2, CSV)
    assert "would overwrite the job list" in ended.stderr


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve - --out plan.csv <&-", "error: standard input is closed"),
        ("solve in.csv >&-", "error: standard output is closed"),
    ],
)
def test_a_closed_stream_that_is_needed_is_named(shell, line, message):
    ended = shell(line)
    assert (ended.returncode, ended.stderr[: len(message)]) == (2, message)


def test_a_closed_stream_that_is_not_needed_does_no_harm(shell, tmp_path):
    assert shell("solve in.csv --out plan.csv <&- >&-").returncode == 0
    assert len(horda.read(tmp_path / "plan.csv")) == 4
    assert json.loads(shell("solve in.csv --json 2>&-").stdout)["optimal"]


def test_a_reader_that_leaves_is_no_fault(shell, unread):
    ended = shell("solve in.csv", stdout=unread)
    assert (ended.returncode, "rror" in ended.stderr) == (141, False)
    assert shell("solve in.csv", stdout=unread, stderr=unread).returncode == 141


def test_files_are_written_though_nobody_reads_the_remarks(shell, unread, tmp_path):
    assert shell("solve in.csv --out plan.csv", stdout=unread, stderr=unread).returncode == 0
    assert len(horda.read(tmp_path / "plan.csv")) == 4


@pytest.mark.parametrize("start", ["0001-01-01T00:00", "0001-01-01T00:00+01:00", "9999-12-31T20:00"])
def test_a_chart_at_an_end_of_the_calendar_is_refused(run, start):
    Path("jobs.csv").write_text(CSV)
    status, _, remarks = run("solve", "jobs.csv", "--start", start, "--unit", "min", "--gantt", "plan.png")
    assert (status, "check --start" in remarks) == (2, True)
