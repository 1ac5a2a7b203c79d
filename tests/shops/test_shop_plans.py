"""Every method's plans and bounds on small shops, against trying every plan."""

import naive_shop
import numpy as np
import pytest
from naive_shop import random_shop

import horda

RULES = ["edd", "spt", "wspt", "atcs"]


@pytest.mark.parametrize("first_seed", range(0, 600, 100))
def test_exact_and_auto_agree_with_trying_every_plan(first_seed):
    for seed in range(first_seed, first_seed + 100):
        shop = random_shop(seed, most_machines=4)
        optimum = naive_shop.optimum(shop)
        for method in "exact", "auto":
            found = horda.solve(**shop, method=method)
            assert naive_shop.cost(shop, found.sequences) == found.objective == optimum, seed
            assert (found.status, found.lower_bound) == ("optimal", optimum), seed


@pytest.mark.parametrize("most_time", [3, 40, 10**9])
def test_no_bound_is_above_the_optimum(most_time):
    bounds, optima = [], []
    for seed in range(40):
        shop = random_shop(seed, n=9, most_time=most_time)
        bounds.append(horda.lower_bound(**shop))
        optima.append(horda.solve(**shop, method="exact").objective)
        assert 0 <= bounds[-1] <= optima[-1], seed
    assert sum(bounds) > 0.6 * sum(optima)


@pytest.mark.parametrize("rule", RULES)
def test_a_schedule_says_what_its_plan_does(rule):
    for seed in range(120):
        shop = random_shop(seed, n=seed % 13 + 1)
        found = horda.solve(**shop, method=rule)
        for machine, sequence in enumerate(found.sequences):
            for job, *times, _ in naive_shop.run(shop, machine, sequence):
                assert [found.setup[job], found.start[job], found.finish[job]] == times, seed
                assert found.machine[job] == machine
        assert found.objective == naive_shop.cost(shop, found.sequences), seed
        assert found.objective == found.instance.objective(found.sequences)
        assert sorted(found.order) == list(range(len(shop["due"])))
        assert np.all(np.diff(found.start[found.order]) >= 0)


@pytest.mark.parametrize("rule", RULES)
def test_polish_makes_no_plan_worse_and_most_optimal(rule):
    optimal = 0
    for seed in range(40):
        shop = random_shop(seed, n=6)
        plain, polished = (horda.solve(**shop, method=rule, polish=polish) for polish in (False, True))
        assert naive_shop.cost(shop, polished.sequences) == polished.objective <= plain.objective
        optimal += polished.objective == naive_shop.optimum(shop)
    assert optimal >= 30


def test_decimals_give_the_plan_of_whole_numbers():
    for seed in range(100):
        shop = random_shop(seed)
        whole, tenths = horda.solve(**shop), horda.solve(**naive_shop.in_tenths(shop))
        assert tenths.objective == whole.objective / 10 and tenths.optimal, seed
        assert not tenths.instance.rounded
