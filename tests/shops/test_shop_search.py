"""`auto` and `exact` on shops that need the search."""

import zlib

import naive_shop
import numpy as np
import pytest
from naive_shop import random_shop

import horda
from horda._kernels.limits import Limits
from horda._model.families import Sampler
from horda._problems.problem import Options
from horda._problems.shop.families import unrelated
from horda._problems.shop.methods import SHOP
from horda._problems.shop.search import search
from horda._problems.shop.start import fallback, offer_first_plans


def shop_of(n, family):
    return horda.generate(n, family=family, stream="validation")


def test_the_search_alone_reaches_the_optima_of_small_shops():
    for seed in range(16):
        instance = horda.Instance(**random_shop(seed, 12, most_time=50, pins=False))
        fallback(best := SHOP.incumbent(instance._ticks))
        search(best, Limits(), Options(None, "shorter", seed, threads=1 + seed % 2), enough=64)
        assert instance._scale.cost(best.cost) == horda.solve(instance, method="exact").objective, seed


@pytest.mark.parametrize("family", ["identical", "unrelated"])
def test_it_stops_by_itself_and_repeats_its_plan(family):
    first, second = (horda.solve(shop_of(24, family), time_limit=20, seed=7) for _ in range(2))
    assert first.status == "feasible" and first.sequences == second.sequences
    assert 0 < first.lower_bound < first.objective < horda.solve(first.instance, method="atcs").objective


def test_beyond_its_reach_exact_gives_a_plan_and_a_guarantee():
    found = horda.solve(shop_of(28, "arrivals"), method="exact")
    assert found.status == "memory_limit" and 0.9 * found.objective < found.lower_bound < found.objective


def test_a_proof_heeds_the_memory_limit():
    found = horda.solve(shop_of(14, "colours"), method="exact", memory_limit=10**5)
    assert found.status == "memory_limit" and found.lower_bound < found.objective


@pytest.mark.parametrize("limit", [0, 0.001, 0.05])
def test_a_time_limit_leaves_a_plan_that_can_be_run_and_a_bound(limit):
    for seed in range(8):
        shop = random_shop(seed, 400, most_machines=8, most_time=50, pins=False)
        found = horda.solve(**shop, time_limit=limit)
        assert found.lower_bound <= found.objective == naive_shop.cost(shop, found.sequences)
        assert found.status in ("time_limit", "optimal")


@pytest.mark.parametrize("family", ["arrivals", "identical"])
def test_without_setups_prices_give_a_close_bound_and_plan(family):
    instance = shop_of(200, family)
    fallback(best := SHOP.incumbent(instance._ticks))
    offer_first_plans(best, Limits())
    assert 0.95 * best.cost < min(best.bound, horda.lower_bound(instance))


@pytest.mark.parametrize("threads", [2, 5])
def test_threads_share_a_large_shop_and_repeat_their_plans(threads):
    instance = horda.Instance._from_ticks(unrelated(Sampler([2], 2400), machines=9, types=10))

    def first_plans():
        costs = []
        horda.solve(
            instance,
            time_limit=1e9,
            threads=threads,
            on_improve=lambda each: costs.append(each.objective) or len(costs) == 5,
        )
        return costs

    first = first_plans()
    assert first == first_plans() == sorted(set(first), reverse=True) and len(first) == 5


def test_jobs_that_weigh_nothing_or_take_no_time_do_not_upset_the_search():
    given = random_shop(3, 40, pins=False) | {"setups": 2, "setup_types": [0, 1] * 20, "release": [0, 9] * 20}
    given.pop("first_setups", None)
    given.pop("own_setups", None)
    for odd in {"weights": [0] * 39 + [1]}, {"processing": [0] * 40}, {"due": [10**15] * 39 + [-5]}:
        shop = given | odd | {"machines": [horda.Machine(each.name) for each in given["machines"]]}
        found = horda.solve(**shop, time_limit=0.2)
        assert found.lower_bound <= found.objective == naive_shop.cost(shop, found.sequences)


@pytest.mark.parametrize(
    ("family", "machines", "checksum"),
    [
        ("arrivals", 1, 1358733451),
        ("identical", 4, 1136050325),
        ("colours", 2, 2254994611),
        ("job-setups", 1, 4041722800),
        ("unrelated", 5, 1311731563),
    ],
)
def test_the_families_never_change(family, machines, checksum):
    shop = horda.generate(30, family=family)
    parts = (
        shop.processing,
        shop.due,
        shop.weights,
        shop.release,
        shop.setup_types,
        shop.setups,
        shop.first_setups,
    )
    numbers = np.concatenate([np.nan_to_num(part, nan=-1).ravel() for part in parts if part is not None])
    assert (len(shop.machines), zlib.crc32(numbers.astype("<i8").tobytes())) == (machines, checksum)
    assert all(horda.solve(horda.generate(n, family=family)).optimal for n in (0, 1, 2))
