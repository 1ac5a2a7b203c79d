"""Weighted tardiness, as a user of `solve` meets it."""

import itertools
import json
import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import horda
import naive
from horda._kernels import clock, interpreter
from horda._kernels.limits import Limits
from horda._problems.weighted.crossover import best_of_both
from horda._problems.weighted.dynasearch import improve
from naive import SHARED, needs_shared, random_jobs, seeded, tie_heavy, weighted

METHODS = [name for name in horda.methods.NAMES if horda.methods.parse_method(name).takes_weights]


def published(*names):
    for name in names:
        for case in map(json.loads, (SHARED / f"data/weighted/{name}.jsonl").read_text().splitlines()):
            yield horda.Instance(case["proc"], case["due"], weights=case["weight"]), case["optimum"]


@pytest.mark.parametrize("method", ["exact", "auto"])
@seeded
@given(weighted(tie_heavy(most=12)))
def test_a_proof_matches_the_subset_programme(method, jobs):
    p, d, w = (column[::-1] for column in jobs)
    schedule = horda.solve(p, d, method, weights=w)
    least = naive.subset_optimum(p, d, w)
    assert (schedule.optimal, schedule.objective, schedule.lower_bound) == (True, least, least)
    assert naive.cost(p, d, w, schedule.order) == least >= horda.lower_bound(p, d, w)
    assert schedule.total_tardiness == naive.tardiness(p, d, schedule.order)


@settings(seeded, max_examples=60)
@given(weighted(tie_heavy()))
def test_plain_python_gives_the_compiled_order(jobs):
    p, d, w = jobs
    for method in METHODS:
        with interpreter.always():
            order = horda.solve(p, d, method, polish=True, weights=w).order
        assert order == horda.solve(p, d, method, polish=True, weights=w).order


def test_fine_units_and_huge_values_are_proven():
    for seed in range(40):
        random = np.random.default_rng(seed)
        p = random.integers(1, 10 ** random.choice([5, 9, 14]), 15)
        d, w = (p.sum() * random.uniform(0.2, 0.6, 15)).astype(int), random.integers(1, 11, 15)
        schedule = horda.solve(p, d, "exact", weights=w, memory_limit=10**7)
        assert (schedule.status, schedule.objective) == ("optimal", naive.subset_optimum(p, d, w))


def test_weights_that_follow_the_lengths_need_few_subsets():
    for seed in range(30):
        random = np.random.default_rng(seed)
        p = random.lognormal(11, 1, 25).astype(int) + 1
        d = (p.sum() * (seed % 3 / 5 + random.uniform(0, 0.2, 25))).astype(int)
        assert horda.solve(p, d, "exact", weights=p, memory_limit=5 * 10**7).optimal


def test_decimal_weights_scale_the_objective_and_the_bound():
    whole = horda.generate(80, wmax=10)
    tenths = horda.Instance(whole.processing / 4, whole.due / 4, weights=whole.weights / 10)
    assert horda.solve(tenths).objective == horda.solve(whole).objective / 40
    assert 0.9 < horda.lower_bound(tenths) / horda.solve(tenths).objective < 1
    assert horda.solve([2, 3], [0, 0], weights=pd.Series([0.1, 0.7])).objective == 2.6


@pytest.mark.parametrize("weight", [1, 3, 0.5])
def test_equal_weights_take_the_plain_solvers(weight):
    plain = horda.generate(300)
    for method in "exact", "horda":
        expected = horda.solve(plain, method=method)
        schedule = horda.solve(plain.processing, plain.due, method, weights=[weight] * 300)
        assert (schedule.order, schedule.objective) == (expected.order, weight * expected.objective)


def test_weights_that_only_say_which_jobs_count_take_the_plain_solver():
    plain, counts = horda.generate(1500, 5000, tf=0.8), np.arange(1500) % 5 > 0
    schedule = horda.solve(
        plain.processing, plain.due, weights=7 * counts, time_limit=600, memory_limit=10**9
    )
    least = horda.solve(plain.processing[counts], plain.due[counts]).objective
    assert (schedule.status, schedule.objective) == ("optimal", 7 * least)


@seeded
@given(weighted(tie_heavy(most=20)))
def test_the_rules_match_their_twins(jobs):
    p, d, w = jobs
    keys = {
        "wspt": lambda p, d, w, t, mean: p / w,
        "wmdd": lambda p, d, w, t, mean: max(p, d - t) / w,
        "atc": lambda p, d, w, t, mean: math.log(p / w) + max(d - t - p, 0) / (2 * mean),
    }
    reduced = w // max(np.gcd.reduce(w), 1)
    for method, key in keys.items():
        assert horda.solve(p, d, method, weights=w).order == naive.dispatch(p, d, reduced, key)


@seeded
@given(weighted(tie_heavy(most=12)))
def test_dynasearch_and_polish_leave_no_move_or_swap_that_gains(jobs):
    p, d, w = jobs
    orders = [np.arange(len(p))[::-1].copy() for _ in range(2)]
    for order, kicks in zip(orders, (0, 3), strict=True):
        improve(order, p, d, w, Limits(), kicks=kicks)
    for order in [*map(list, orders), horda.solve(p, d, "spt+polish", weights=w).order]:
        assert sorted(order) == list(range(len(p)))
        assert naive.cost(p, d, w, order) == min(naive.cost(p, d, w, o) for o in naive.neighbours(order))


@seeded
@given(weighted(tie_heavy(most=7)), st.randoms())
def test_the_crossover_is_its_twins(jobs, random):
    one, other = (random.sample(range(len(jobs[0])), len(jobs[0])) for _ in range(2))
    child = best_of_both(np.array(one), np.array(other), *jobs).tolist()
    assert sorted(child) == sorted(one)
    assert naive.cost(*jobs, child) == min(naive.cost(*jobs, order) for order in naive.crossings(one, other))


def test_dynasearch_finds_the_optima_of_small_lists():
    for seed in range(100):
        instance = horda.generate(20, 100, 0.2 + seed % 5 / 5, 0.4 + seed % 3 / 5, seed, wmax=10)
        assert horda.solve(instance, method="dynasearch").objective == horda.solve(instance).objective


@pytest.fixture
def looks(monkeypatch):
    """A clock on which each look takes a second, so that a limit falls at the same place on any machine."""
    horda.precompile("auto", "dynasearch", weighted=True)
    monkeypatch.setattr(clock, "now", itertools.count().__next__)


def test_dynasearch_keeps_its_progress_at_a_limit(looks):
    instance = horda.generate(300, wmax=10)
    schedule = horda.solve(instance, method="dynasearch", time_limit=6)
    assert schedule.status == "time_limit"
    assert schedule.objective < 1.001 * horda.solve(instance, method="prices").objective


@pytest.mark.parametrize("seed", range(3))
def test_auto_proves_a_list_in_seconds(seed):
    random = np.random.default_rng(seed)
    p = random.lognormal(8.5, 0.8, 150).astype(int) + 1
    d, w = p.sum() * random.integers(1, 5, 150) // 5, random.choice([1, 3, 10], 150)
    assert horda.solve(p, d, weights=w).status == "optimal"


def test_auto_reports_a_time_limit_only_when_it_is_reached(looks):
    schedule = horda.solve(horda.generate(70, 10**5, seed=1, wmax=10), time_limit=2000)
    assert schedule.optimal or (schedule.status == "time_limit" and schedule.seconds >= 2000)


@pytest.mark.parametrize("n", [90, 600])
@pytest.mark.parametrize("method", ["prices", "dynasearch"])
def test_a_heuristic_is_repeatable_and_near_the_bound(method, n):
    instance = horda.generate(n, wmax=10)
    first, second = (horda.solve(instance, method=method) for _ in range(2))
    assert first.order == second.order
    assert 1 <= first.objective / horda.lower_bound(instance) < 1.02


@pytest.mark.parametrize("method", ["auto", "exact"])
@pytest.mark.parametrize(
    ("limit", "status"), [({"time_limit": 0}, "time_limit"), ({"memory_limit": 10**5}, "memory_limit")]
)
def test_a_limit_leaves_an_order_a_true_bound_and_the_reason(method, limit, status):
    instance = horda.generate(70, wmax=10)
    schedule = horda.solve(instance, method=method, **limit)
    assert schedule.status == status
    assert schedule.lower_bound <= horda.solve(instance).objective <= schedule.objective


def test_the_same_call_gives_the_same_order():
    for seed in range(10):
        p, d = random_jobs(seed, 30, 70)
        w = np.random.default_rng(seed).integers(0, 3, len(p))
        assert horda.solve(p % 50, d % 600, weights=w).order == horda.solve(p % 50, d % 600, weights=w).order


def test_generated_weights_leave_the_times_alone():
    plain, instance = horda.generate(200), horda.generate(200, wmax=4)
    assert horda.Instance(instance.processing, instance.due) == plain != instance
    assert set(instance.weights.tolist()) == {1, 2, 3, 4}
    with pytest.raises(ValueError, match="read-only"):
        instance.weights[0] = 9


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ([1, -2, 3], "weight of job 1 .* is negative"),
        ([1, 2, None], "weight of job 2 .* is not a number"),
        ([math.nan, 2, 3], "weight of job 0 .* is not a finite number"),
        ([1, math.inf, 3], "weight of job 1 .* is not a finite number"),
        ([1, 2], "job 2 .* has no weight"),
        ([1, 2, 3, 4], "3 processing times and 4 weights"),
        ([1, 2**58, 3], "weight of job 1 .* could overflow"),
        ([1e-30, 1e9, 3], "weight of job 0 .* too small"),
        ("123", "must be a list"),
    ],
)
def test_a_bad_weight_is_named(weights, message):
    with pytest.raises(horda.UsageError, match=message):
        horda.solve([4, 2, 3], [4, 6, 5], weights=weights)


def test_what_cannot_use_weights_refuses_them_and_names_what_can():
    instance = horda.generate(9, wmax=10)
    for method in set(horda.methods.NAMES) - set(METHODS):
        with pytest.raises(horda.UsageError, match=f"{method} cannot use weights. Choose from auto, exact"):
            horda.solve(instance, method=method)
    with pytest.raises(horda.UsageError, match=r"model .*cannot use weights"):
        horda.solve(instance, model=horda.Model.shipped())
    with pytest.raises(horda.UsageError, match="has its own weights"):
        horda.solve(horda.generate(2), weights=[1, 2])
    with pytest.raises(horda.UsageError, match="unweighted"):
        horda.learning.harvest(instance, "whole")


@needs_shared
def test_published_optima_are_proven():
    for instance, optimum in [*published("wt40", "wt50"), *list(published("wt100"))[::4]]:
        schedule = horda.solve(instance, method="exact")
        assert schedule.optimal
        assert naive.cost(instance.processing, instance.due, instance.weights, schedule.order) == optimum


@needs_shared
def test_no_bound_is_above_a_published_optimum():
    names = [file.stem for file in (SHARED / "data/weighted").glob("*.jsonl")]
    assert all(horda.lower_bound(instance) <= optimum for instance, optimum in published(*names))
    assert len(names) == 9
