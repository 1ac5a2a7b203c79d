"""The two forms of the kernels, plain Python and compiled."""

import os
import subprocess
import sys
import time
from contextlib import nullcontext
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings

import horda
import naive
from horda._kernels import clock, interpreter
from horda._kernels.decorators import allocating_kernel, scratch, step
from horda._kernels.limits import Limits
from horda._problems.tardiness.heuristics import fill_mdd
from horda._problems.tardiness.methods import TARDINESS
from horda.learning import harvest
from naive import random_jobs, seeded, tie_heavy

EVERY_METHOD = [*TARDINESS.methods, "edd+polish"]


def python(code, cwd=None, **variables):
    command, environment = [sys.executable, "-c", code], os.environ | variables
    ended = subprocess.run(command, text=True, capture_output=True, cwd=cwd, env=environment)
    assert ended.returncode == 0, ended.stderr
    return ended


@pytest.fixture
def empty_cache(tmp_path):
    return {"HORDA_CACHE_DIR": str(tmp_path / "cache")}


@pytest.mark.parametrize("method", EVERY_METHOD)
def test_plain_python_gives_the_compiled_order(method):
    for seed in range(25):
        p, d = random_jobs(seed, 1, 20 if method == "horda" else 45)
        # Every third list has the largest times that are allowed, where Python's integers would not wrap.
        factor = 1 if seed % 3 else 2**59 // (len(p) * int(p.sum() + np.abs(d).max() + 1))
        with interpreter.always():
            order = horda.solve(p * factor, d * factor, method).order
        assert order == horda.solve(p * factor, d * factor, method).order


@settings(seeded, max_examples=150)
@given(tie_heavy())
def test_plain_python_proves_the_optimum(jobs):
    with interpreter.always():
        assert horda.solve(*jobs).total_tardiness == naive.optimum(*jobs)


@pytest.mark.parametrize(("generator", "n"), [("subproblems", 30), ("siblings", 30), ("drafts", 100)])
def test_plain_python_gives_the_compiled_labels(generator, n):
    def optima():
        return [labels.optimum.tolist() for labels in harvest(horda.generate(n), generator)]

    with interpreter.always():
        interpreted = optima()
    assert interpreted == optima() != []


@pytest.mark.parametrize("method", ["exact", "exact-memo", "horda-mdd", "edd+polish"])
@pytest.mark.parametrize("calls", [1, 2, 4])
def test_compiled_code_goes_on_where_plain_python_stopped(method, calls, monkeypatch):
    instance = horda.generate(110, 5000)
    expected = horda.solve(instance, method=method).order
    real_call, made = interpreter.call, []

    def counted(function, arguments):
        made.append(function)
        if len(made) == calls:
            interpreter._turn.ends = (0, 0)
        return real_call(function, arguments)

    monkeypatch.setattr(interpreter, "call", counted)
    with interpreter.always():
        assert horda.solve(instance, method=method).order == expected
    assert len(made) >= calls


def test_small_lists_need_no_numba_and_no_cache(empty_cache):
    code = """
import sys, horda
proven = horda.solve(horda.generate(60)).optimal
for method in horda.methods.NAMES:
    horda.solve(horda.generate(10), method=method, polish=True)
horda.Model.shipped().estimate([1, 2], [0, 0])
print(proven, "numba" in sys.modules)
"""
    ended = python(code, **empty_cache)
    assert (ended.stdout, ended.stderr) == ("True False\n", "")


@pytest.mark.parametrize(
    "code",
    [
        "horda.solve(horda.generate(1000), method='mdd')",
        "horda.solve(horda.generate(10), method='mdd', time_limit=0)",
        "horda.precompile('mdd')",
        "while 'numba' not in sys.modules: horda.solve(horda.generate(200), method='mdd')",
    ],
)
def test_other_work_compiles_only_what_it_uses_and_says_so(code, empty_cache):
    assert python(f"import sys, horda\n{code}", **empty_cache).stderr.count("Compiling") == 1
    (compiled,) = Path(empty_cache["HORDA_CACHE_DIR"]).rglob("*.nbc")
    assert "fill_mdd" in compiled.name


def test_precompiling_the_guide_for_factories_leaves_nothing_to_load():
    code = """
import horda
from numba.core import event
horda.precompile("horda", factories=True)
with event.install_recorder("numba:compiler_lock") as loaded:
    for family in horda.FACTORY_FAMILIES[:5]:
        horda.solve(horda.generate(500, family=family), method="horda")
print(len(loaded.buffer))
"""
    assert python(code).stdout == "0\n"


def test_a_warm_cache_holds_every_kernel_that_real_work_needs():
    horda.precompile()
    horda.precompile(weighted=True)
    code = """
import sys
import horda
from numba.core import event
horda.precompile()
horda.precompile(weighted=True)
with event.install_recorder("numba:compiler_lock") as loaded:
    for method in horda.methods.NAMES:
        horda.solve(horda.generate(90), method=method, polish=True)
    horda.solve(horda.generate(4500), method="exact")
    horda.solve(horda.generate(4500), method="horda")
    horda.solve(horda.generate(90), method="horda", model="tests/releases/1/root/model/model.npz")
    for n in (12, 30, 120, 500):
        horda.solve(horda.generate(n, wmax=10), polish=True, time_limit=2)
print(len(loaded.buffer), "scipy.linalg" in sys.modules)
"""
    ended = python(code, cwd=Path(__file__).parents[2])
    assert (ended.stdout, ended.stderr) == ("0 False\n", "")


def test_indices_are_checked_just_when_that_is_asked_for():
    order, heap = np.zeros((2, 9), np.int64)
    checked = os.environ.get("NUMBA_BOUNDSCHECK") == "1"
    with pytest.raises(IndexError) if checked else nullcontext():
        fill_mdd(np.array([2, 1]), np.array([0, 0]), order[:1], heap)
    assert order[0] == 1


@step
def _tail(values):
    return values[1:]


@allocating_kernel
def _sum_of_tails(n):
    total = 0
    for _ in range(1000):
        counts = scratch(n, np.int64)
        for at in range(n):
            counts[at] += at
        for count in _tail(_tail(counts)):
            total += count
    return total


def test_a_kernel_may_allocate_and_hand_its_arrays_to_steps():
    with interpreter.always():
        assert _sum_of_tails(5) == 9000
    assert _sum_of_tails(5) == 9000


def test_without_the_jit_any_size_runs_as_plain_python():
    code = (
        "import sys, horda; print(horda.solve(horda.generate(260)).total_tardiness, 'numba' in sys.modules)"
    )
    least = horda.solve(horda.generate(260)).total_tardiness
    assert python(code, NUMBA_DISABLE_JIT="1").stdout == f"{least} False\n"


def test_compiling_does_not_count_against_a_limit(monkeypatch):
    moment = [time.perf_counter()]
    monkeypatch.setattr(clock.time, "perf_counter", lambda: moment[0])
    monkeypatch.setattr(clock, "_stoppage", clock._Stoppage())
    limits, began = Limits(seconds=5), clock.now()
    with clock.stopped(), clock.stopped():
        moment[0] += 60
    moment[0] += 1
    limits.check_time()
    assert clock.now() - began == pytest.approx(1)
