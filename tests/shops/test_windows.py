"""Windows of a plan, the tails after them, the lanes that threads share, and the rolling horizon."""

import naive_shop
import numpy as np
import pytest
from naive_shop import random_shop

import horda
from horda._kernels.limits import Limits
from horda._kernels.threads import started
from horda._model.jobs import ONE_STAGE
from horda._model.plan import Plan
from horda._model.timetable import timetable
from horda._problems.annealing.cooling import Cooling, SidePrices
from horda._problems.annealing.random_numbers import new_state
from horda._problems.shop import lanes
from horda._problems.shop.annealing import ShopAnnealer
from horda._problems.shop.horizon import roll
from horda._problems.shop.methods import SHOP
from horda._problems.shop.rules import list_schedule
from horda._problems.shop.shop import shop_of
from horda._problems.shop.tails import no_tails, shifts_for, tabulate, tail_cost
from horda._problems.shop.walk import Walked, neighbourhood_of


def drawn(seed, n, **options):
    given = random_shop(seed, n, pins=False, **options)
    jobs, random = horda.Instance(**given)._ticks.widened(ONE_STAGE), np.random.default_rng(seed)
    plan = list_schedule(shop_of(jobs), random.permutation(n))
    table = timetable(jobs, plan)
    return given, jobs, Walked(table.cost, plan.sequences(len(jobs.free_from)), table.finish), random


@pytest.mark.parametrize("finish_price", [0, 0.5])
def test_a_tail_is_exact_at_its_points_and_never_too_cheap_between(finish_price):
    for seed in range(40):
        given, jobs, plan, _ = drawn(seed, 12, most_machines=1, most_time=300)
        (sequence,), tails = plan.sequences, no_tails(1, shifts_for(150))
        tabulate(shop_of(jobs), 0, 500, -1, sequence, finish_price, tails, 0)
        setup = naive_shop.setup_of(given, 0, None, sequence[0])

        def cost(free_from, given=given, sequence=sequence):
            shop = given | {"machines": [horda.Machine("m", free_from)]}
            return sum(row[4] + finish_price * row[3] for row in naive_shop.run(shop, 0, sequence))

        for shift in [*range(-400, 2000, 37), *tails.shifts[35:100].tolist()]:
            if shift < -500:
                continue
            found, _ = tail_cost(
                tails._replace(states=tails.states.view(np.recarray)), 0, 500 + setup + shift
            )
            rise = cost(500 + shift) - cost(500)
            assert found == pytest.approx(rise) if shift in tails.shifts else found >= rise - 1e-6, seed


def test_a_sweep_at_no_temperature_never_raises_the_cost():
    gains = 0
    for seed in range(60):
        given, jobs, plan, random = drawn(seed, 60, most_machines=4, most_time=40)
        shop = shop_of(jobs)
        levels = Cooling(0, 1).between(0, 1, 2)
        sweep = lanes.LaneSweep(shop, neighbourhood_of(jobs, shop, random), levels, lambda: True)
        cut = lanes.cut(plan, 4 + seed % 20, 1, random)
        parts = [sweep.along(lane, 2e4, new_state(random)) for lane in cut]
        cost = naive_shop.cost(
            given, [each.tolist() for each in lanes.joined(cut, parts, len(plan.sequences))]
        )
        assert cost <= plan.cost, seed
        gains += cost < plan.cost
    assert gains > 50


def test_lanes_hold_each_job_once_in_its_order():
    for seed in range(60):
        _, _, plan, random = drawn(seed, 1 + seed, most_machines=14)
        cut = lanes.cut(plan, [3, 10, 1 + seed][seed % 3], 1 + seed % 5, random)
        parts = [lane.between(lane.cuts[0], lane.cuts[-1]) for lane in cut]
        assert list(map(list, lanes.joined(cut, parts, len(plan.sequences)))) == list(
            map(list, plan.sequences)
        )


@pytest.mark.parametrize("searches", [0, 2, 100])
def test_a_rolling_horizon_plans_every_job_whenever_its_time_ends(searches):
    for seed in range(20):
        given, jobs, _, random = drawn(seed, 40, most_machines=4)
        shop, answers = shop_of(jobs), iter([True] * searches + [False])
        near, levels = neighbourhood_of(jobs, shop, random), Cooling(5, 10, SidePrices(1, 1)).between(0, 1, 4)
        sequences = roll(shop, near, 9, 1e4, levels, new_state(random), answers.__next__)
        cost = naive_shop.cost(given, [each.tolist() for each in sequences])
        assert cost == timetable(jobs, Plan.of_sequences(sequences)).cost


@pytest.mark.parametrize("threads", [1, 2, 4])
def test_rolling_and_repairing_find_a_planted_plan(threads):
    random = np.random.default_rng(5)
    times, types = random.integers(5, 50, 240), random.integers(5, size=40).repeat(6)
    work = {"machines": 2, "setup_types": types, "setups": 30}
    machine = np.arange(240) // 6 % 2
    planted = horda.Schedule(horda.Instance(times, [0] * 240, **work), range(240), machine=machine)
    best = SHOP.incumbent(
        horda.Instance(times, planted.finish + random.integers(150, size=240), **work)._ticks
    )
    SHOP.fallback(best)
    assert best.cost > 10_000
    with started(threads) as each:
        annealer = ShopAnnealer(best, Limits(), 0, each)
        annealer.roll([Cooling(50, 30, SidePrices(1, 1), fading=0)] * threads, 2e7)
        for _ in range(10):
            if best.cost:
                annealer.repair([Cooling(50, 30, SidePrices(3, 3))] * annealer.plans_at_once, 3e6)
    assert best.cost == 0
