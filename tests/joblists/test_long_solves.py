"""What `horda solve` shows while it works, and after Ctrl-C."""

import json
import os
import pty
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import horda
from horda._model.incumbent import Incumbent


def write_lists(*instances):
    columns = ("processing", "due", "weights")
    lists = [{key: getattr(jobs, key).tolist() for key in columns} for jobs in instances]
    Path("jobs.json").write_text(json.dumps(lists))


@pytest.mark.parametrize("flags", [[], ["--weighted"]])
def test_a_terminal_shows_the_gap_and_ctrl_c_gives_the_best_order(flags, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    horda.precompile("exact", weighted=bool(flags))
    write_lists(instance := horda.generate(400 if flags else 20_000, wmax=10, family="long-first"))
    screen, terminal = pty.openpty()
    command = [sys.executable, "-c", "from horda._cli import main; main()", "solve", "jobs.json", *flags]
    with subprocess.Popen(
        [*command, "--method", "exact", "--json", "--out", "plan.csv"],
        stdout=subprocess.PIPE,
        stderr=terminal,
    ) as process:
        os.close(terminal)
        try:
            shown = b""
            while not (line := re.search(rb"\r\d+ s: best (\d+), bound (\d+), gap 0\.\d+%", shown)):
                shown += os.read(screen, 1000)
            process.send_signal(signal.SIGINT)
            result = json.loads(process.communicate(timeout=60)[0])
        finally:
            process.kill()
            os.close(screen)
    assert (process.returncode, result["status"]) == (130, "interrupted")
    assert int(line[2]) <= result["lower_bound"] < result["objective"] <= int(line[1])
    assert len(set(result["order"])) == len(Path("plan.csv").read_text().splitlines()) - 1 == len(instance)


def test_ctrl_c_before_the_last_list_writes_no_file_that_would_lack_jobs(run, monkeypatch):
    def interrupt(*_):
        monkeypatch.setattr(Incumbent, "offer", offer)
        raise KeyboardInterrupt

    offer = Incumbent.offer
    monkeypatch.setattr(Incumbent, "offer", interrupt)
    write_lists(*[horda.generate(12, wmax=1)] * 2)
    status, output, remarks = run("solve", "jobs.json", "--out", "plan.csv")
    assert (status, output.count("the search was interrupted")) == (130, 1)
    assert "were not solved, so no file was written" in remarks
    assert not Path("plan.csv").exists()
