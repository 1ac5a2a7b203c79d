import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import horda
from horda._solvers import limits


def python(code, **options):
    return subprocess.run([sys.executable, "-c", code], text=True, capture_output=True, check=True, **options)


@pytest.fixture(scope="module")
def hard():
    return horda.generate(3000, 5000)


@pytest.mark.parametrize(
    "method", ["auto", "exact", "exact-memo", "horda", "horda-nbr", "nbr", "psk", "mdd+polish"]
)
def test_out_of_time_gives_a_schedule_better_than_mdd_and_the_reason(hard, method):
    schedule = horda.solve(hard, method=method, time_limit=0)
    assert (schedule.status, schedule.optimal) == ("time_limit", False)
    assert schedule.total_tardiness < horda.solve(hard, method="mdd").total_tardiness


@pytest.mark.parametrize("method", ["auto", "exact", "exact-memo", "exact+polish"])
def test_out_of_memory_gives_a_schedule_and_the_reason(method):
    instance = horda.generate(800, 5000)
    schedule = horda.solve(instance, method=method, memory_limit=4e6)
    assert (schedule.status, schedule.optimal) == ("memory_limit", False)
    least = horda.solve(instance, method="exact").total_tardiness
    assert least <= schedule.total_tardiness < 1.01 * least


def test_every_memory_limit_ends_in_a_proof_or_the_reason():
    instance = horda.generate(200, 5000, seed=3)
    least = horda.solve(instance, method="exact").total_tardiness
    schedules = [
        horda.solve(instance, method="exact", memory_limit=size) for size in range(0, 2 * 10**6, 20_000)
    ]
    assert {schedule.status for schedule in schedules} == {"optimal", "memory_limit"}
    assert all(schedule.total_tardiness == least for schedule in schedules if schedule.optimal)


def test_without_a_limit_the_tables_stay_within_the_free_memory(hard, monkeypatch):
    assert 0 < limits._free_memory() < float("inf")
    monkeypatch.setattr(limits, "_free_memory", lambda: 0)
    assert horda.solve(hard, method="exact").status == "memory_limit"


def test_ctrl_c_ends_a_solve_that_would_not_end():
    code = """
import horda
horda.solve([1], [0], "horda-nbr")
print(flush=True)
horda.solve(horda.generate(50_000), method="horda-nbr")
"""
    with subprocess.Popen(
        [sys.executable, "-c", code], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as child:
        try:
            child.stdout.readline()
            with pytest.raises(subprocess.TimeoutExpired):
                child.wait(1)
            child.send_signal(signal.SIGINT)
            assert b"KeyboardInterrupt" in child.communicate(timeout=60)[1]
        finally:
            child.kill()


def test_a_warm_cache_holds_every_kernel_that_real_work_needs():
    horda.solve([1], [0])
    code = """
import horda
from numba.core import event
from horda._learned.harvest import harvest
from horda._solvers.methods import METHODS
instance = horda.generate(90)
with event.install_recorder("numba:compile") as compiled:
    for method in METHODS:
        horda.solve(instance, method=method, polish=True)
    horda.solve(horda.generate(1500), method="exact", threads=2)
    for generator in "subproblems", "whole", "siblings":
        list(harvest(instance, generator))
    horda.Model.shipped().estimate([1, 2], [0, 0])
print([entry.data["dispatcher"] for _, entry in compiled.buffer])
"""
    result = python(code)
    assert (result.stdout, result.stderr) == ("[]\n", "")


@pytest.mark.parametrize("home_is_usable", [True, False])
def test_an_unwritable_installation_caches_elsewhere_and_says_so_once(tmp_path, home_is_usable):
    shutil.copytree(
        Path(horda.__file__).parent, tmp_path / "horda", ignore=shutil.ignore_patterns("__pycache__")
    )
    # A file in a folder's place stops root too, which permissions do not.
    for blocked in ["horda/__pycache__"] + ["cache"] * (not home_is_usable):
        (tmp_path / blocked).touch()
    settings = {"XDG_CACHE_HOME": str(tmp_path / "cache"), "TMPDIR": str(tmp_path), "HORDA_CACHE_DIR": ""}
    # One method's kernels show it as well as all, which take half a minute.
    code = """
import horda
horda._rehearsal.rehearse_all = lambda: horda._rehearsal.rehearse("mdd", False)
print(horda.solve([4, 2, 3], [4, 6, 5], "mdd").total_tardiness)
"""
    first, second = (python(code, cwd=tmp_path, env=os.environ | settings) for _ in range(2))
    assert first.stdout == second.stdout == "4\n"
    assert "Compiling" in first.stderr
    assert "Compiling" not in second.stderr
    assert list(tmp_path.glob(("cache/horda" if home_is_usable else "horda-*") + "/*/*/*fill_mdd*.nbc"))
