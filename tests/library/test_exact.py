import json
from pathlib import Path
from unittest import mock

import numpy as np
import pytest
from hypothesis import given

import horda
import naive
from horda._kernels import interpreter
from horda._kernels.limits import Limits
from horda._problems.tardiness.exact import curves as curves_module
from horda._problems.tardiness.exact.corridor import narrow
from horda._problems.tardiness.exact.curves import trace_curves
from horda._problems.tardiness.exact.descent import descend
from horda._problems.tardiness.exact.envelope import UNREACHABLE
from horda._problems.tardiness.exact.graph import EMPTY, ROOT
from horda._problems.tardiness.exact.oracle import Oracle
from horda._problems.tardiness.exact.solver import BoundedGraph
from naive import SHARED, needs_shared, random_jobs, seeded, tie_heavy


def members(graph, index):
    if index == EMPTY:
        return []
    _, _, first, last, longest, _ = graph.sets[index].item()
    return [job for job in range(first, last + 1) if (graph.p[job], job) <= (graph.p[longest], longest)]


def states(graph):
    """Every set at every start time."""
    for index in range(ROOT, len(graph.sets) - 1):
        for start in range(graph.sets["lo"][index], graph.sets["hi"][index] + 1):
            yield index, members(graph, index), start


def open_splits(graph, index, start):
    splits = graph.splits[graph.sets["splits"][index] : graph.sets["splits"][index + 1]]
    return [split for split in splits if split["lo"] <= start <= split["hi"]]


@pytest.mark.parametrize(
    ("method", "decomposition"),
    [
        ("exact", None),
        ("auto", None),
        ("exact-memo", "edd"),
        ("exact-memo", "spt"),
        ("exact-memo", "shorter"),
    ],
)
@seeded
@given(tie_heavy())
def test_exact_methods_match_the_subset_programme(method, decomposition, jobs):
    p, d = (column[::-1] for column in jobs)
    schedule = horda.solve(p, d, method, decomposition=decomposition)
    assert schedule.optimal
    assert naive.tardiness(p, d, schedule.order) == schedule.total_tardiness == naive.optimum(p, d)


@pytest.mark.parametrize("seed", range(60))
def test_the_graph_applies_the_position_rules_at_every_start_time(seed):
    p, d = random_jobs(seed, 10, 24)
    p, d = naive.by_due_date(p % 11, d * (p % 11).sum() // max(p.sum(), 1))
    graph = BoundedGraph(p, d, Limits()).graph
    for index, jobs, start in states(graph):
        found = [
            [members(graph, side) for side in split["sides"]] for split in open_splits(graph, index, start)
        ]
        assert found[::-1] == [[before, after] for before, _, after in naive.splits(p, d, jobs, start, "edd")]


@seeded
@given(tie_heavy(least=5))
def test_no_bound_exceeds_the_optimum_and_every_curve_equals_it(jobs):
    p, d = jobs
    bounded = BoundedGraph(p, d, Limits())
    graph, bounds = bounded.graph, bounded.bounds
    curves = trace_curves(graph, Limits())
    for index, members_, start in states(graph):
        at, slope, count = bounds.lines[index].item()
        bound = max(bounds.pool[at + i] + (slope + i) * start for i in range(count))
        assert (
            bound <= naive.optimum(p[members_], d[members_], start) == descend(graph, curves, index, start)[1]
        )


@pytest.mark.parametrize("seeds", [range(first, first + 250) for first in range(0, 1000, 250)])
def test_the_tightest_corridor_keeps_an_optimum_and_a_tighter_one_has_nothing_better(seeds):
    for seed in seeds:
        bounded = BoundedGraph(*random_jobs(seed, 5, 70), Limits())
        least = descend(bounded.graph, trace_curves(bounded.graph, Limits()), ROOT, 0)[1]
        assert bounded.solve(least)[1] == least
        assert bounded.solve(least - 1)[1] in range(least, UNREACHABLE + 1)


def test_the_corridor_is_a_small_part_of_the_graph():
    instance = horda.generate(400, 5000)
    bounded = BoundedGraph(*naive.by_due_date(instance.processing, instance.due), Limits())
    corridor = narrow(bounded.graph, bounded.bounds, ROOT, 0, bounded.guess()[1], Limits())
    assert 400 <= len(corridor.splits) < len(bounded.graph.splits) / 5


@pytest.mark.parametrize("trace_whole", [0, 300])
@seeded
@given(tie_heavy(least=4))
def test_the_oracle_solves_sides_of_either_decomposition(trace_whole, jobs):
    p, d = jobs
    with mock.patch("horda._problems.tardiness.exact.oracle._TRACE_WHOLE", trace_whole):
        oracle = Oracle(p, d, Limits())
    for decomposition in "edd", "spt":
        for before, pivot, after in naive.splits(p, d, list(range(len(p))), 0, decomposition):
            for side, start in (before, 0), (after, int(p[before].sum() + p[pivot])):
                assert oracle.optimum(np.array(side, int), start) == naive.optimum(p[side], d[side], start)


def test_curves_are_dropped_after_their_last_use():
    instance = horda.generate(25, family="long-first")
    graph = BoundedGraph(*naive.by_due_date(instance.processing, instance.due), Limits()).graph
    watched = mock.patch.object(curves_module, "_close_up", wraps=curves_module._close_up)
    with watched as closing_up, interpreter.always():
        order, cost = descend(graph, trace_curves(graph, Limits()), ROOT, 0)
    assert closing_up.called
    assert (
        cost
        == naive.tardiness(graph.p, graph.d, order)
        == horda.solve(instance, method="exact-memo").objective
    )


def test_times_near_the_limit_do_not_overflow():
    for seed in range(40):
        p, d = random_jobs(seed, 10, 40)
        factor = 2**59 // (len(p) * int(p.sum() + np.abs(d).max() + 1))
        least = horda.solve(p, d, "exact").total_tardiness
        for method in "auto", "exact", "exact-memo":
            assert horda.solve(p * factor, d * factor, method).total_tardiness == least * factor


@pytest.mark.parametrize(
    ("slow_solver", "least", "most"), [(naive.subset_optimum, 10, 18), (naive.lawler_optimum, 19, 36)]
)
def test_exact_matches_the_slow_solvers(slow_solver, least, most):
    for seed in range(60):
        p, d = random_jobs(seed, least, most)
        assert horda.solve(p, d, "exact").total_tardiness == slow_solver(p, d)


def test_our_own_optima_are_attained():
    """The file has `random_jobs` of 20 to 400 jobs. A C++ solver without our pruning gave the optima."""
    cases = [json.loads(line) for line in Path(__file__).with_name("optima.jsonl").read_text().splitlines()]
    assert len(cases) == 60
    for case in cases:
        schedule = horda.solve(case["proc"], case["due"], "exact")
        assert schedule.optimal
        assert naive.tardiness(case["proc"], case["due"], schedule.order) == case["optimum"]


@needs_shared
def test_all_published_optima_are_attained():
    cases = [json.loads(line) for line in (SHARED / "data/published-optima.jsonl").read_text().splitlines()]
    assert len(cases) == 1102
    for case in cases:
        schedule = horda.solve(case["proc"], case["due"], "exact")
        assert schedule.optimal
        assert naive.tardiness(case["proc"], case["due"], schedule.order) == case["optimum"], case["name"]


def test_exact_agrees_with_an_independent_solver_without_its_pruning(yardstick):
    instances = [random_jobs(seed, 50, 400 if seed % 3 == 0 else 200) for seed in range(3000)]
    assert [horda.solve(p, d, "exact").total_tardiness for p, d in instances] == yardstick(instances)
