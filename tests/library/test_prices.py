"""The bound, the windows and the local search, against slow twins."""

import itertools
import json
from contextlib import nullcontext
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import horda
import naive
from horda._kernels import interpreter
from horda._kernels.limits import Limits
from horda._model.incumbent import Incumbent
from horda._model.jobs import Ticks
from horda._problems.prices import bound as bound_module
from horda._problems.prices import pools
from horda._problems.prices.bound import quote
from horda._problems.prices.jobs import work_of
from horda._problems.prices.pricing import Pricing
from horda._problems.prices.relaxation import Relaxation
from horda._problems.prices.tariff import new_tariff
from horda._problems.search.descent import descend
from horda._problems.tardiness import proof
from horda._problems.tardiness.exact.solver import solve_exactly
from naive import SHARED, needs_shared, random_jobs, seeded, tie_heavy, weighted


def priced(p, d, w, bins=40):
    pricing = Pricing(p, d, w)
    pricing.sharpen(bins, Limits())
    return pricing, pricing.lower_bound(Limits())


def random_tariff(random, horizon):
    """Any falling prices, with flat stretches and drops."""
    edges = np.unique([0, horizon, *random.integers(0, 2 * horizon, random.integers(0, 30)) / 2])
    falls = random.exponential(2, len(edges) - 1) * (random.random(len(edges) - 1) < 0.6)
    return new_tariff(edges, np.cumsum(falls)[::-1])


@pytest.mark.parametrize("most_pieces", [4096, 0])
def test_a_job_pays_its_least_under_any_tariff(most_pieces, monkeypatch):
    monkeypatch.setattr(bound_module, "_MOST_PIECES", most_pieces)
    for seed in range(150):
        random = np.random.default_rng(seed)
        p, d = random_jobs(seed, 1, 14)
        p, d = naive.by_due_date(p % 7 + 1, d % (4 * len(p)) - 3)
        w, tariff = random.integers(0, 4, len(p)), random_tariff(random, p.sum())
        work = work_of(p, d, w)
        # Only plain Python sees the changed constant, with which the hull's bound stands in for the search.
        with interpreter.always() if most_pieces == 0 else nullcontext():
            payments = quote(work, tariff, Limits()).payments
        least = naive.least_payments(p, d, w, tariff)
        assert np.all(payments <= least + 1e-9)
        assert most_pieces == 0 or np.all(payments >= least - 0.05)


@seeded
@given(weighted(tie_heavy()), st.sampled_from([1, 3, 10**6, None]), st.sampled_from([2, 9, 60]))
def test_the_bound_is_never_above_the_optimum(jobs, factor, bins):
    p, d, w = jobs
    if p.any():
        factor = factor or 2**59 // (max(int(w.sum()), len(w)) * int(p.sum() + np.abs(d).max()))
        pricing, bound = priced(p * factor, d * factor, w, bins)
        assert 0 <= bound <= naive.subset_optimum(p, d, w) * factor
        assert all(sorted(order) == list(range(len(p))) for order in pricing.orders(0, 1))


def test_the_bound_holds_where_huge_and_tiny_times_meet():
    for seed in range(300):
        random = np.random.default_rng(seed)
        p = 2 ** random.choice([0, 1, 20, 50, 52], 7) + random.integers(0, 3, 7)
        p, d = naive.by_due_date(p, np.cumsum(random.permutation(p)) - random.integers(0, 4, 7))
        least = naive.optimum(p, d)
        assert horda.lower_bound(p, d) <= least
        assert horda.solve(p, d, "exact", memory_limit=0).lower_bound <= least


def test_the_bound_of_decimals_is_in_their_unit():
    instance = horda.generate(300)
    assert (
        horda.lower_bound(instance.processing / 100, instance.due / 100) == horda.lower_bound(instance) / 100
    )
    assert horda.lower_bound([], []) == horda.lower_bound([0, 0], [0, 5]) == 0


@pytest.mark.parametrize("seed", range(40))
def test_the_relaxation_ends_feasible_and_optimal(seed, monkeypatch):
    if seed % 2:  # Begin with pools of 16 jobs, and of 4.
        for name, value in ("_FEWEST_POOLS", 1), ("_POOLS_A_BIN", 1), ("_MOST_SIZE_TIMES_BINS", 20):
            monkeypatch.setattr(pools, name, value)
    p, d = random_jobs(seed, 5, 60)
    w = np.random.default_rng(seed).integers(0, 5, len(p))
    relaxation = Relaxation(work_of(p + 1, d, w))
    for _ in range(5):
        relaxation.refine(99)
        relaxation.solve(Limits())
    tree, edges, jobs = relaxation.tree, relaxation.edges, len(p)
    sent, costs = np.zeros(len(tree.parent)), naive.unit_costs(p + 1, d, w, edges)
    for node, parent in enumerate(tree.parent):
        low, high = sorted((node, parent))
        source, target = (low, high) if low < jobs else (high, low)
        sent[source] += tree.flow[node]
        sent[target] -= tree.flow[node]
        assert tree.cost[node] == pytest.approx(costs[low, high - jobs] if low < jobs else 0)
    assert tree.flow.min() >= 0
    np.testing.assert_allclose(sent, [*p + 1, *-np.diff(edges)], atol=1e-6 * edges[-1])
    dual = (p + 1) @ (costs + relaxation.prices).min(axis=1) - relaxation.prices @ np.diff(edges)
    assert dual == pytest.approx(tree.cost @ tree.flow, rel=2e-3, abs=1e-4 * edges[-1])


@seeded
@given(weighted(tie_heavy(most=6)), st.sampled_from([0, 0, 1, 5]), st.sampled_from([1, 2**45]))
def test_the_windows_allow_every_order_within_the_ceiling(jobs, above, factor):
    p, d, w = jobs
    if p.any():
        ceiling = naive.subset_optimum(p, d, w) + above
        windows = priced(p * factor, d * factor, w)[0].windows(ceiling * factor, Limits()).tolist()
        for order in map(list, itertools.permutations(range(len(p)))):
            finish = np.cumsum(p[order])
            if w[order] @ np.maximum(finish - d[order], 0) <= ceiling:
                for job, t in zip(order, finish * factor, strict=True):
                    first, gap_from, gap_to, last = windows[job]
                    assert first <= t <= last and not gap_from < t < gap_to


def solve_pruned(p, d, least):
    """With the tightest windows that there can be."""
    best = Incumbent(Ticks(p, d))
    solve_exactly(best, Limits(), priced(p, d, np.ones_like(p), 2 * len(p))[0].windows(least, Limits()))
    return best


@seeded
@given(tie_heavy(most=12))
def test_the_pruned_graph_keeps_the_optimum_among_ties(jobs):
    if jobs[0].any():
        least = naive.subset_optimum(*jobs)
        best = solve_pruned(*jobs, least)
        assert best.cost == best.bound == least


def test_pruning_changes_no_order():
    for seed in range(300):
        p, d = random_jobs(seed, 20, 150)
        solve_exactly(whole := Incumbent(Ticks(p, d)), Limits())
        assert solve_pruned(p, d, whole.cost).order.tolist() == whole.order.tolist()


def test_pruning_agrees_with_an_independent_solver_across_the_families(yardstick):
    instances = [
        horda.generate(40 + index % 160, [3, 20, 5000][index % 3], index % 5 / 5, index=index, family=family)
        for family in horda.FAMILIES
        for index in range(160)
    ]
    jobs = [naive.by_due_date(instance.processing, instance.due) for instance in instances]
    for (p, d), least in zip(jobs, yardstick(jobs), strict=True):
        assert solve_pruned(p, d, least).cost == least


@needs_shared
def test_no_bound_is_above_a_published_optimum():
    cases = [json.loads(line) for line in (SHARED / "data/published-optima.jsonl").read_text().splitlines()]
    assert not [
        case["name"] for case in cases if horda.lower_bound(case["proc"], case["due"]) > case["optimum"]
    ]


@pytest.mark.parametrize("family", horda.FAMILIES)
def test_every_stage_leads_to_the_same_optimum(family, monkeypatch):
    instance = horda.generate(500, family=family)
    least = horda.solve(instance, method="exact").total_tardiness
    near = horda.solve(instance, method="prices")
    assert near.lower_bound == horda.lower_bound(instance) <= least <= near.total_tardiness
    assert near.gap_percent < (15 if family == "in-step" else 1)
    monkeypatch.setattr(proof, "_PRICES_FIRST", 0)
    monkeypatch.setattr(proof, "_WORTH_EXPLORING", 0)
    schedule = horda.solve(instance)
    assert (schedule.total_tardiness, schedule.lower_bound, schedule.gap_percent) == (least, least, 0)


@pytest.mark.parametrize("due", [-5, 10**9], ids=["all late", "none late"])
def test_an_order_that_meets_its_bound_is_proven_without_a_search(due):
    p = horda.generate(50_000).processing
    for method in "auto", "exact", "prices":
        assert horda.solve(p, np.full(len(p), due), method, time_limit=0).optimal


@seeded
@given(weighted(tie_heavy(most=12)), st.sampled_from([1, 3, 99]))
def test_a_descent_leaves_no_move_or_swap_within_reach(jobs, reach):
    p, d, w = jobs
    order = np.arange(len(p))[::-1].copy()
    descend(order, p, d, w, reach, Limits())
    assert sorted(order) == list(range(len(p)))
    costs = [naive.cost(p, d, w, other) for other in naive.neighbours(order.tolist(), reach)]
    assert naive.cost(p, d, w, order) == min(costs)


@given(st.integers(1, 10**17), st.integers(1, 10**9))
@seeded
def test_the_guarantee_in_words_is_never_too_good(bound, excess):
    jobs = horda.Instance([bound + excess], [0])
    verdict = horda.Schedule(jobs, [0], "feasible", "prices", 0, bound).verdict
    if verdict == "not proven optimal":
        assert excess > 0.49 * bound
        return
    stated = Fraction(verdict.removeprefix("at most ").removesuffix("% above the optimum"))
    assert 1 <= stated / Fraction(100 * excess, bound) <= Fraction(11, 10)
