"""`start_from`, `on_improve` and the user's own methods, on every kind of problem."""

import itertools
import json
import subprocess
import sys

import naive_shop
import numpy as np
import pytest

import horda
from horda._problems.catalogue import problem_for

TIMES = horda.generate(24, seed=3)
APART = [[time, None] if job % 2 else [None, time] for job, time in enumerate(TIMES.processing)]
INSTANCES = {
    "plain": horda.generate(40, seed=2),
    "weighted": horda.generate(30, wmax=10),
    "weightless": horda.Instance(TIMES.processing, TIMES.due, weights=np.arange(24) % 3),
    "apart": horda.Instance(APART, TIMES.due // 2),
    "shop": horda.generate(9, family="colours"),
}
CASES = [(name, method) for name, jobs in INSTANCES.items() for method in problem_for(jobs._features).methods]


def poor_plan(jobs):
    return [sequence[::-1] for sequence in horda.solve(jobs, method="wspt").sequences]


@pytest.mark.parametrize(("name", "method"), CASES)
def test_a_start_is_kept_unless_something_is_gained(name, method):
    jobs = INSTANCES[name]
    best = horda.solve(jobs, method="exact")
    for options in {}, {"polish": True}, {"time_limit": 0}:
        seen = []
        found = horda.solve(jobs, method=method, start_from=best, on_improve=seen.append, **options)
        assert (found.sequences, seen) == (best.sequences, []), options
    from_poor = horda.solve(jobs, method=method, start_from=poor_plan(jobs))
    assert from_poor.objective < jobs.objective(poor_plan(jobs))
    assert from_poor.optimal or method != "exact"


@pytest.mark.parametrize("method", ["auto", "edd", "atcs+polish"])
def test_no_start_is_made_worse_on_any_shop(method):
    for seed in range(60):
        shop = naive_shop.random_shop(seed)
        start = horda.solve(**shop, method="spt").sequences
        found = horda.solve(**shop, method=method, start_from=start)
        cost = naive_shop.cost(shop, found.sequences)
        assert cost < naive_shop.cost(shop, start) or found.sequences == start, seed


def test_a_machine_with_nothing_to_gain_keeps_its_order_beside_one_that_gains():
    rows = [[1, None]] * 3 + [[None, 1]] * 2
    found = horda.solve(rows, [7, 8, 9, 1, 2], "edd", start_from=[[2, 0, 1], [4, 3]])
    assert found.sequences == [[2, 0, 1], [3, 4]]


def test_a_start_is_costed_by_the_jobs_as_they_are_now():
    before = horda.solve([2, 2], [2, 4])
    assert horda.solve([2, 2], [4, 2], start_from=before).order == [1, 0]
    assert horda.solve([2, 2], [5, 4], start_from=before.order).order == [0, 1]


@pytest.mark.parametrize(("name", "method"), CASES)
def test_each_better_plan_is_reported_and_the_last_is_the_result(name, method):
    jobs, seen = INSTANCES[name], []
    found = horda.solve(jobs, method=method, polish=True, on_improve=seen.append)
    costs = [jobs.objective(each.sequences) for each in seen]
    assert costs == [each.objective for each in seen] == sorted(set(costs), reverse=True)
    assert costs[-1] == found.objective
    assert all((each.lower_bound or 0) <= found.objective for each in seen)
    assert found.sequences == horda.solve(jobs, method=method, polish=True).sequences


@pytest.mark.parametrize("name", INSTANCES)
@pytest.mark.parametrize("method", ["auto", "spt+polish"])
def test_the_solve_stops_at_any_report_or_passes_on_its_error(name, method):
    jobs, all_seen = INSTANCES[name], []
    options = {"method": method, "start_from": poor_plan(jobs)}
    horda.solve(jobs, **options, on_improve=all_seen.append)
    assert all_seen
    for last in range(len(all_seen)):
        answers = iter([False] * last + [True])  # A call after that would raise.
        found = horda.solve(jobs, **options, on_improve=lambda _, answers=answers: next(answers))
        assert found.objective <= all_seen[last].objective
        assert found.status == ("optimal" if found.lower_bound == found.objective else "interrupted")
        countdown = itertools.count(last, -1)
        with pytest.raises(ZeroDivisionError):
            horda.solve(jobs, **options, on_improve=lambda _, countdown=countdown: 0 / next(countdown))


def test_a_search_stops_at_its_first_report():
    jobs, seen = horda.generate(200, family="unrelated"), []
    found = horda.solve(jobs, on_improve=lambda plan: seen.append(plan) or True)
    assert [each.objective for each in seen] == [found.objective]
    assert found.verdict.endswith("the search was interrupted")


def test_an_own_method_gets_the_whole_shop_and_gives_a_sequence_for_each_machine():
    def by_spt(jobs):
        return horda.solve(jobs, method="spt").sequences

    gains = 0
    for seed in range(40):
        shop = naive_shop.random_shop(seed)
        found, polished = (horda.solve(**shop, method=by_spt, polish=polish) for polish in (False, True))
        assert (found.sequences, found.method) == (by_spt(found.instance), "by_spt")
        assert naive_shop.cost(shop, polished.sequences) == polished.objective <= found.objective
        assert not found.optimal or found.objective == naive_shop.optimum(shop)
        gains += polished.objective < found.objective
    assert gains > 5


COMPILED = """
import gc, json, horda
from numba.core.dispatcher import Dispatcher

def compiled():
    return sum(len(each.overloads) for each in gc.get_objects() if isinstance(each, Dispatcher))

horda.precompile("auto", "mdd", shops=True)
before = compiled()
for family in horda.SHOP_FAMILIES:
    horda.solve(horda.generate(30, family=family), method="atcs+polish")
    horda.solve(horda.generate(30, family=family), time_limit=0.2)
    horda.solve(horda.generate(10, family=family))
print(json.dumps([before, compiled()]))
"""


def test_after_precompile_a_shop_compiles_nothing():
    ended = subprocess.run([sys.executable, "-c", COMPILED], capture_output=True, text=True)
    assert ended.returncode == 0, ended.stderr
    before, after = json.loads(ended.stdout)
    assert 0 < before == after
