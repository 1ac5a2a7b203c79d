import signal
import subprocess
import sys

import pytest

import horda
from horda._kernels import limits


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
    schedule = horda.solve(instance, method=method, memory_limit=3e5)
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


def test_without_a_limit_the_tables_stay_within_the_free_memory(monkeypatch):
    hard = horda.generate(9000, 5000)
    assert 0 < limits._free_memory() < float("inf")
    monkeypatch.setattr(limits, "_free_memory", lambda: 0)
    assert horda.solve(hard, method="exact").status == "memory_limit"


def test_ctrl_c_ends_a_solve_that_would_not_end():
    code = """
import horda
horda.precompile("horda-nbr")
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


@pytest.mark.parametrize("method", ["auto", "exact", "prices"])
@pytest.mark.parametrize("limit", [{"time_limit": 0}, {"time_limit": 0.05}, {"memory_limit": 1e6}])
def test_a_limit_leaves_a_true_bound(hard, method, limit):
    schedule = horda.solve(hard, method=method, **limit)
    assert 0 < schedule.lower_bound <= horda.solve(hard).total_tardiness <= schedule.objective
    assert schedule.optimal or schedule.verdict.startswith("at most ")
    assert horda.solve(hard, method="mdd").lower_bound is None


def test_the_cap_on_records_is_a_memory_limit(hard, monkeypatch):
    monkeypatch.setattr(limits, "_MOST_RECORDS", 20_000)
    assert horda.solve(hard, method="exact").status == "memory_limit"


def test_pages_that_are_not_yet_used_do_not_count_as_free(monkeypatch):
    monkeypatch.setattr(limits, "_free_memory", lambda: 2**28)
    allowance = limits.Limits()
    allowance.table(2**27, "u1")
    with pytest.raises(limits.LimitReached, match="memory"):
        allowance.share().table(2**27, "u1")
