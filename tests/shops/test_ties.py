"""Among plans of one cost: less setup time, and then earlier finishes."""

import naive_shop
import numpy as np
import pytest
from naive_shop import random_shop

import horda
from horda._kernels.limits import Limits
from horda._model.ties import RankedIncumbent
from horda._problems.shop.methods import SHOP
from horda._problems.shop.subsets import prove_ties


def with_slack(shop, seed):
    """Later due dates, so that many plans tie."""
    return shop | {"due": [due + [0, 8, 25, 1000][seed % 4] for due in shop["due"]]}


@pytest.mark.parametrize("method", ["auto", "exact", "edd+polish"])
def test_a_small_shop_gets_the_best_plan_in_the_whole_order(method):
    tried = 0
    for seed in range(120):
        shop = with_slack(random_shop(seed), seed)
        found = horda.solve(**shop, method=method)
        if found.instance._features - {"weights"}:
            assert naive_shop.rank(shop, found.sequences) == naive_shop.best_rank(shop), seed
            tried += 1
    assert tried > 100


def test_the_search_for_ties_comes_near_their_proof():
    excess = []
    for seed in range(12):
        shop = with_slack(random_shop(seed, 15, most_time=30, pins=False), seed + 1)
        found = horda.solve(**shop)
        best = SHOP.incumbent(found.instance._ticks)
        best.offer_input_plan(found._plan)
        ranked = RankedIncumbent(best)
        before = ranked.rank
        prove_ties(ranked, Limits())
        assert ranked.rank.cost == before.cost
        excess.append(before > ranked.rank)
    assert sum(excess) <= 3


@pytest.mark.parametrize("method", ["auto", "exact", "edd+polish"])
def test_two_colours_need_one_changeover(method):
    found = horda.solve([10] * 18, range(1000, 1018), setup_types=[0, 1] * 9, setups=20, method=method)
    assert (found.objective, found.optimal, found.setup.sum()) == (0, True, 20)


def test_each_colour_keeps_to_one_machine():
    random = np.random.default_rng(0)
    times, types = random.integers(5, 60, 200), random.integers(9, size=200)
    found = horda.solve(times, random.integers(2500, 4000, 200), machines=4, setup_types=types, setups=30)
    assert (found.objective, np.count_nonzero(found.setup)) == (0, 5)


def test_jobs_on_time_are_grouped_beside_late_ones():
    found = horda.solve([10] * 41, [-5, *range(5000, 5040)], setup_types=[0, *[0, 1, 2, 3] * 10], setups=20)
    assert (found.objective, found.order[0], found.setup.sum()) == (15, 0, 60)


@pytest.mark.parametrize("method", ["auto", "edd+polish"])
def test_a_machine_does_not_wait_while_work_is_ready(method):
    found = horda.solve([10] * 19, [900, *[2000] * 18], release=[800, *[0] * 18], method=method)
    assert (found.order[-1], found.finish.max()) == (0, 810)


def test_a_part_that_is_a_plain_list_runs_its_short_jobs_first():
    times = [[30 - job, None] for job in range(25)] + [[None, 5]]
    found = horda.solve(times, range(1000, 1026))
    assert found.sequences == [list(range(25))[::-1], [25]]


def test_a_plain_list_and_a_plan_to_start_from_keep_their_order():
    assert horda.solve([3, 2, 1], [10, 11, 12]).order == [0, 1, 2]
    start = [[0, 1, 2], []]
    assert horda.solve([3, 2, 1], [10, 11, 12], machines=2, start_from=start).sequences == start


def test_a_time_limit_that_ends_among_the_ties_leaves_the_plan_optimal():
    types = np.random.default_rng(0).integers(50, size=5000)
    found = horda.solve([1] * 5000, [10**6] * 5000, setup_types=types, setups=3, time_limit=0.05)
    assert (found.status, found.objective) == ("optimal", 0)
