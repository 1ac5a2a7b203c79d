"""A researcher's own methods and job lists on the bench, from the command and from Python."""

import math
import shutil
from pathlib import Path

import pandas as pd
import pytest
from batch_support import TINY_RECIPE

import horda
import horda_jobs
from horda_jobs._attempt import Attempt
from horda_jobs._benchmark.trace import Trace
from horda_jobs._own.code import find_code
from horda_jobs._own.host import Host
from horda_jobs._own.reference import parse_reference

MINE = """
import os, signal, time
from helpers.sorting import by

def solve(instance):
    print("chatter")
    return by(instance.processing)

def moody(instance):
    n = len(instance)
    if n == 5: raise KeyError("no luck")
    if n == 6: os.kill(os.getpid(), signal.SIGSEGV)
    if n == 7: time.sleep(600)
    if n == 8: return range(n - 1)
    if n == 9: raise SystemExit(3)
    return range(n)

def sleepy(instance):
    time.sleep(0.3)
    return range(len(instance))

def estimate(processing, due):
    import horda
    return horda.solve(processing, due).objective
"""


@pytest.fixture
def mine(here):
    (here / "helpers").mkdir()
    (here / "helpers/sorting.py").write_text("def by(values):\n    return values.argsort()\n")
    (here / "mine.py").write_text(MINE)


def test_whatever_goes_wrong_becomes_a_row_and_the_rest_goes_on(mine):
    with Host("mine.py:moody@0.5", find_code(parse_reference("mine.py:moody"))) as host:
        *failures, last = (host.attempt(horda.generate(n), None) for n in range(5, 11))
    reasons = [
        "KeyError: 'no luck' (mine.py, line 11)",
        "SIGSEGV",
        "limit of 0.5 s",
        "exactly once",
        "SystemExit",
    ]
    assert [reason in each.error for reason, each in zip(reasons, failures, strict=True)] == [True] * 5
    assert last.schedule.objective == horda.generate(10).objective(range(10))


PARALLEL = """
import ctypes, multiprocessing, os, sys, time
import numba

@numba.njit(cache=True)
def backwards(n):
    return list(range(n - 1, -1, -1))

def solve(instance):
    n = len(instance)
    if n == 5: os.system("sleep 600 &")
    if n == 6: multiprocessing.get_context("fork").Process(target=time.sleep, args=[600]).start()
    if n == 7 and not ctypes.PyDLL(None).fork(): time.sleep(600)
    if n < 8: os._exit(3)
    if n == 8 and not os.fork(): sys.exit()
    if n == 9:
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            return pool.apply(in_a_child, [n])
    return backwards(n)

def in_a_child(n):
    return backwards(n)
"""


def test_a_method_may_start_processes(here):
    (here / "parallel.py").write_text(PARALLEL)
    with Host("parallel.py:solve", find_code(parse_reference("parallel.py:solve"))) as host:
        attempts = [host.attempt(horda.generate(n), None) for n in range(5, 11)]
    assert [each.error for each in attempts] == ["Its process ended with exit status 3."] * 3 + [None] * 3
    assert [each.schedule.order[0] for each in attempts[3:]] == [7, 8, 9]


@pytest.mark.parametrize("name", ["parallel", "signal"])
def test_a_methods_own_numba_cache_stays_usable(here, name):
    (here / "code").mkdir()
    (file := here / f"code/{name}.py").write_text(PARALLEL)
    with Host(f"{file}:solve", find_code(parse_reference(f"{file}:solve"))) as host:
        assert host.attempt(horda.generate(10), None).error is None
    cached = list((here / "code").rglob("*.nbc"))
    assert len(cached) == (name == "parallel") and not any(
        b"_own_code" in each.read_bytes() for each in cached
    )


@pytest.mark.parametrize("place", ["elsewhere/mine.py", "mine"])
def test_the_code_runs_where_its_files_are_not(mine, here, place):
    shutil.copytree(here, here / "elsewhere")
    code = find_code(parse_reference(f"{place}:solve"))
    assert set(code.files) == {"mine.py", "helpers/sorting.py"}
    shutil.rmtree(Path(code.folder, "helpers"))
    with Host(f"{place}:solve", code) as host:
        assert host.attempt(horda.Instance([3, 1, 2], [0, 0, 0]), None).schedule.order == [1, 2, 0]


def test_own_methods_stand_beside_ours_until_their_code_changes(ray_session, jobs, mine, here):
    methods = [
        "spt",
        "mine.py:solve",
        "mine:solve+polish",
        "regressor=mine.py:estimate",
        "mine.py:sleepy",
        "mine.py:moody",
    ]
    line = f"benchmark --n 6,14 --instances 1 --methods {','.join(methods)}"
    out, err = jobs(line)
    rows = pd.read_parquet("datasets/results").set_index(["n", "method"])
    assert "1 solves failed" in err and "SIGSEGV" in rows.loc[6, "error"]["mine.py:moody"]
    gaps = rows.loc[14, "gap_percent"]
    assert (
        gaps["spt"]
        == gaps["mine.py:solve"]
        > gaps["mine:solve+polish"]
        == gaps["regressor=mine.py:estimate"]
        == 0
    )
    sleepy = rows.loc[14, "mine.py:sleepy"]
    assert sleepy["cpu_seconds"] < 0.2 < sleepy["seconds"]
    assert f"{sleepy['cpu_seconds']:.5f}" in out and "chatter" not in out
    (here / "helpers/sorting.py").write_text("def by(values):\n    return (-values).argsort()\n")
    assert (
        "code.mine.py:solve was"
        in jobs("benchmark --n 6,14 --instances 1 --methods", ",".join(methods), status=2).err
    )


@pytest.mark.parametrize(
    ("method", "message"),
    [
        ("absent.py:solve", "There is no file absent.py"),
        ("absent.module:solve", "There is no module absent"),
        ("mine.py:absent", "has no function absent"),
        ("mine.py", "mine.py:solve"),
        ("broken.py:solve", "ModuleNotFoundError"),
    ],
)
def test_code_that_cannot_be_loaded_is_refused_at_once(jobs, mine, here, method, message):
    (here / "broken.py").write_text("import no_such_module\n")
    assert message in jobs("benchmark --methods", method, status=2).err


def test_a_recorded_recipe_runs_no_code(ray_session, jobs, here):
    (here / "loud.py").write_text(
        f"open({str(here / 'ran')!r}, 'w').close()\nsolve = lambda jobs: range(len(jobs))\n"
    )
    (here / "loud.toml").write_text(TINY_RECIPE.replace('"horda"', '"loud.py:solve"'))
    jobs("generate --recipe loud.toml --instances 1 --shards 1")
    assert "code runs only when" in jobs("benchmark").err
    jobs("report")
    assert not (here / "ran").exists()
    jobs("benchmark --recipe loud.toml --overwrite")
    assert (here / "ran").exists()


def test_job_lists_with_decimals_weights_and_groups(ray_session, jobs, here):
    (here / "lists").mkdir()
    (here / "lists/a.csv").write_text("p,d,w,crew\n2.5,1,1,X\n1,2,0.5,X\n3,1,2,Y\n")
    jobs("benchmark --jobs lists --weighted --by crew")
    rows = horda_jobs.query(
        "SELECT instance_id, objective, optimum FROM results WHERE method = 'wspt' ORDER BY ALL"
    )
    assert rows.to_numpy().tolist() == [["lists/a.csv, X", 2.5, 2.25], ["lists/a.csv, Y", 4, 4]]
    assert "2 instances: job lists" in Path(jobs("report").out.strip()).read_text()

    assert "does not go with --n" in jobs("benchmark --jobs lists --n 9", status=2).err
    assert "by --wmax" in jobs("benchmark --weighted", status=2).err
    assert "mdd cannot use weights" in jobs("benchmark --jobs lists --by crew --methods mdd", status=2).err
    (here / "lists/b.csv").write_text("p,d\n1,\n")
    assert "such as lists/b.csv" in jobs("benchmark --jobs lists --by crew --out other", status=2).err


def test_the_steps_from_python(ray_session, here):
    def in_turn(instance):
        return range(len(instance))

    shards = horda_jobs.generate(here / "root", recipe="tiny.toml", shards=2, family=["weekly"])
    assert horda_jobs.query("SELECT count(*) FROM labels", "root").iat[0, 0] == shards["rows"].sum() > 0
    results = horda_jobs.benchmark("root", methods=["horda", in_turn], n=12, instances=1)
    assert results["model"].tolist()[0] == "shipped"
    assert results["objective"][1] == horda.generate(12, 5000).objective(range(12))
    with pytest.raises(horda.UsageError, match=r"unknown key benchmark\.size"):
        horda_jobs.benchmark("other", size=3)


def test_a_method_that_requires_a_budget_gets_one_and_its_best_plan_counts():
    def anytime(instance, budget):
        seen.append((budget.seconds, 0 < budget.seconds_left <= budget.seconds))
        for order in ([0, 1, 2], [1, 2, 0], [2, 1, 0]):
            budget.offer(order)

    def with_an_option(instance, budget=7):
        seen.append(budget)
        return [0, 1, 2]

    seen, costs, jobs = [], [], horda.Instance([3, 1, 2], [0, 0, 0])
    best = horda.solve(jobs, method=anytime, time_limit=600, on_improve=lambda s: costs.append(s.objective))
    assert (best.order, costs) == ([1, 2, 0], [13, 10])
    horda.solve(jobs, method=anytime)
    horda.solve(jobs, method=with_an_option)
    assert seen == [(600, True), (math.inf, True), 7]
    with pytest.raises(horda.UsageError):
        horda.solve(jobs, method=lambda instance, budget: None)


ENDLESS = """
import time

def solve(instance, budget):
    assert budget.seconds == 0.5
    budget.offer([0, 1, 2])
    budget.offer([2, 1, 0])
    time.sleep(0.6)
    budget.offer([1, 2, 0])
    time.sleep(600)
"""


def test_a_method_that_has_to_be_stopped_keeps_what_it_handed_in_within_its_limit(here):
    (here / "endless.py").write_text(ENDLESS)
    trace = Trace(0.5)
    with Host("endless.py:solve@0.5", find_code(parse_reference("endless.py:solve"))) as host:
        row = trace.columns(host.attempt(horda.Instance([3, 1, 2], [0, 0, 0]), None, trace.note))
    assert (row["status"], row["objective"], row["overran"]) == ("time_limit", 11, False)
    assert row["trace_objective"][:2] == [13, 11] and row["cpu_seconds"] < row["seconds"]


@pytest.mark.parametrize(
    ("times", "expected"),
    [
        ((1, 2, 2.1), ("feasible", 10, False)),
        ((1, 2.1, 2.5), ("time_limit", 10, False)),
        ((1, 2.5, 2.5), ("time_limit", 13, False)),
        ((2.5, 2.6, 2.6), ("time_limit", 13, True)),
        ((3.5, 3.6, 3.6), ("failed", None, None)),
    ],
)
def test_the_best_plan_at_the_limit_counts(times, expected):
    jobs, trace = horda.Instance([3, 1, 2], [0, 0, 0]), Trace(2)
    first, better = (horda.Schedule(jobs, order, "feasible", "any", 0) for order in ([0, 1, 2], [1, 2, 0]))
    *found, last = (
        horda.Schedule(jobs, plan.order, seconds=at)
        for plan, at in zip((first, better, better), times, strict=True)
    )
    for plan in found:
        trace.note(plan)
    row = trace.columns(Attempt(last))
    assert (row["status"], row.get("objective"), row.get("overran")) == expected


WITH_DATA = """
from pathlib import Path

HORDA_FILES = {}
SIGN = int(Path(__file__).with_name("sign.txt").read_text())

def solve(instance):
    return (SIGN * instance.processing).argsort()
"""


def test_declared_data_files_travel_and_count_in_the_fingerprint(here):
    def code_with(declared):
        (here / "signed.py").write_text(WITH_DATA.format(declared))
        return find_code(parse_reference("signed.py:solve"))

    (here / "sign.txt").write_text("-1")
    (here / "tables").mkdir()
    (here / "tables/a.bin").write_bytes(b"\xff")
    code = code_with('["*.txt", "tables"]')
    assert set(code.files) == {"signed.py", "sign.txt", "tables/a.bin"}
    (here / "sign.txt").write_text("1")
    assert code_with('["*.txt", "tables"]').fingerprint != code.fingerprint
    with Host("signed.py:solve", code) as host:  # It no longer finds the files that it was given here.
        assert host.attempt(horda.Instance([3, 1, 2], [0, 0, 0]), None).schedule.order == [0, 2, 1]
    for declared, message in ('["absent"]', "no such file"), ('["../x"]', "not inside"), ("[NAME]", "plain"):
        with pytest.raises(horda.UsageError, match=message):
            code_with(declared)
