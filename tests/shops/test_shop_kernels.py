"""The shop solver's kernels against slow twins."""

import math

import naive_shop
import numpy as np
import pytest
from naive_shop import random_shop

import horda
from horda._kernels import interpreter
from horda._kernels.limits import Limits
from horda._kernels.threads import ONE_THREAD
from horda._model.incumbent import Incumbent
from horda._model.jobs import BARRED, ONE_STAGE
from horda._model.plan import Plan
from horda._model.timetable import timetable
from horda._problems.annealing.cooling import Cooling, SidePrices
from horda._problems.annealing.random_numbers import new_state
from horda._problems.annealing.scales import typical_setup
from horda._problems.shop import moves, rules
from horda._problems.shop.annealing import ShopAnnealer
from horda._problems.shop.minimise import minimise
from horda._problems.shop.relaxation import ShopRelaxation, demand_of
from horda._problems.shop.repartition import new_deal, redeal
from horda._problems.shop.shop import shop_of
from horda._problems.shop.tails import no_tails, shifts_for
from horda._problems.shop.working_plan import begin, new_plan, sequences_of


def drawn(seed, n, **options):
    """A random shop as its solver sees it, and a random plan."""
    given = random_shop(seed, n, pins=False, **options)
    jobs = horda.Instance(**given)._ticks.widened(ONE_STAGE)
    plan = rules.list_schedule(shop_of(jobs), np.random.default_rng(seed).permutation(n))
    return given, jobs, plan.sequences(len(jobs.free_from))


def listed(plan, jobs):
    return [each.tolist() for each in plan.sequences(len(jobs.free_from))]


def begun(jobs, sequences):
    """The views on which steps run as plain Python, and the plan behind them."""
    plan = new_plan(sequences, no_tails(len(sequences), shifts_for(1)))
    views = interpreter.view(shop_of(jobs)), interpreter.view(plan)
    begin(*views)
    return *views, plan


def swapped(sequences, a, first, b, second):
    after = [list(each) for each in sequences]
    after[b][second], after[a][first] = after[a][first], after[b][second]
    return after


def priced(given, sequences, prices):
    rows = [
        row for machine, sequence in enumerate(sequences) for row in naive_shop.run(given, machine, sequence)
    ]
    return sum(
        cost + prices.setup * setup + prices.processing * (finish - start) + prices.finish * finish
        for _, setup, start, finish, cost in rows
    )


@pytest.mark.parametrize("prices", [SidePrices(), SidePrices(2, 3, 1)])
def test_a_moves_bound_is_below_its_rise_which_is_exact(prices):
    tight = tried = 0
    for seed in range(150):
        given, jobs, sequences = drawn(seed, 12)
        random, cost = np.random.default_rng(seed), priced(given, sequences, prices)
        for _ in range(10):
            shop, view, plan = begun(jobs, sequences)
            plan.level[0] = (0, *prices)
            a, b = sorted(random.integers(len(sequences), size=2).tolist())
            cuts = [random.integers(len(sequences[each]) + 1, size=2).tolist() for each in (a, b)]
            i, j, k, end = sorted(cuts[0] + cuts[1]) if a == b else sorted(cuts[0]) + sorted(cuts[1])
            move = moves.Move(*(1 + m * plan.capacity + at for m, at in ((a, i), (a, j), (b, k), (b, end))))
            after = swapped(sequences, a, slice(i, j), b, slice(k, end))
            bound = moves.rise_of(shop, view, move, moves.BOUND_ONLY)[0]
            if any(naive_shop.time_of(given, m, job) is None for m in (a, b) for job in after[m]):
                assert bound > moves.IMPOSSIBLE / 2
                continue
            rise = priced(given, after, prices) - cost
            assert bound <= rise == moves.rise_of(shop, view, move, int(rise - bound))[0], seed
            assert bound == rise or moves.rise_of(shop, view, move, int(rise - bound) - 1)[0] >= rise
            moves.make(shop, view, move, [0] * 2 * plan.capacity)
            assert [each.tolist() for each in sequences_of(plan)] == after
            tight, tried = tight + (bound == rise), tried + 1
    assert 0.3 * tried < tight < tried


def test_a_walk_keeps_count_of_its_plans_cost_and_finishes():
    for seed in range(80):
        _, jobs, sequences = drawn(seed, 5 + seed % 30, most_machines=5, most_time=10 ** (1 + seed % 9))
        best = Incumbent(jobs)
        best.offer_input_plan(Plan.of_sequences(sequences))
        (walked,) = ShopAnnealer(best, Limits(), seed, ONE_THREAD).cool(
            [Cooling(best.cost / 10, 1, SidePrices(seed % 2))], 3e4
        )
        table = timetable(best.jobs, Plan.of_sequences(walked.sequences))
        assert (walked.cost, walked.finish.tolist()) == (table.cost, table.finish.tolist()), seed


def test_plain_python_walks_as_compiled_code_does():
    def walked(seed):
        _, jobs, sequences = drawn(seed, 10)
        best = Incumbent(jobs)
        best.offer_input_plan(Plan.of_sequences(sequences))
        return (
            ShopAnnealer(best, Limits(), seed, ONE_THREAD)
            .cool([Cooling(20, 5, SidePrices(0.5, 0.25, 0.125))], 1e4)[0]
            .finish.tolist()
        )

    compiled = list(map(walked, range(12)))
    with interpreter.always():
        assert list(map(walked, range(12))) == compiled


def test_dealing_finds_the_best_split_of_the_jobs_in_their_order():
    gains = 0
    for seed in range(25):
        random = np.random.default_rng(seed)
        p, d, w = random.integers([[1], [0], [0]], [[9], [20], [5]], (3, 8)).tolist()
        given = {
            "processing": p,
            "due": d,
            "weights": w,
            "machines": [horda.Machine("a"), horda.Machine("b", 3)],
        }
        jobs = horda.Instance(**given)._ticks.widened(ONE_STAGE)
        sequences = np.split(random.permutation(8), [random.integers(9)])
        (shop, view, plan), deal = begun(jobs, sequences), new_deal(5)
        redeal(shop, view, interpreter.view(deal), new_state(random).data)
        order = deal.jobs[:8].tolist()
        splits = [
            [[job for job in order if mask >> job & 1 == side] for side in (0, 1)] for mask in range(256)
        ]
        least = min(naive_shop.cost(given, split) for split in splits)
        assert naive_shop.cost(given, sequences_of(plan)) == least
        gains += least < naive_shop.cost(given, sequences)
    assert gains > 15


def test_each_job_pays_for_its_cheapest_place_at_any_prices():
    for seed in range(60):
        _, jobs, _ = drawn(seed, 6, most_time=20)
        random, demand = np.random.default_rng(seed), demand_of(jobs)
        relaxation = ShopRelaxation(jobs, demand, width=1 + seed % 7, bins=1 + seed % 9)
        rates = random.uniform(0, 9, relaxation.capacity.shape)
        relaxation.choose(rates, 0.0, Limits())
        by_tick = rates.repeat(relaxation.width, axis=1)
        for job, paid in enumerate(relaxation.choices.payment):
            assert paid == pytest.approx(
                min(
                    by_tick[at, start : start + length].sum()
                    + jobs.weights[job] * max(start + length - jobs.due[job], 0)
                    for at, length in enumerate(demand.length[:, job])
                    for start in range(demand.earliest[at, job], 160)
                    if length != BARRED
                ),
                abs=1e-9,
            )


def test_the_time_that_jobs_use_is_the_derivative_of_what_they_pay():
    for seed in range(20):
        _, jobs, _ = drawn(seed, 8, most_time=20)
        relaxation = ShopRelaxation(jobs, demand_of(jobs), width=1 + seed % 5, bins=9)
        rates, way = np.random.default_rng(seed).uniform(0, 3, (2, *relaxation.capacity.shape))
        above, below = (relaxation.choose(rates + by * way, 5.0, Limits())[0] for by in (1e-4, -1e-4))
        used = relaxation.choose(rates, 5.0, Limits())[1]
        assert (above - below) / 2e-4 == pytest.approx((used * way).sum(), rel=1e-2, abs=0.05)


def test_the_minimiser_finds_the_bottom_of_a_narrow_bowl():
    steepness, bottom = np.geomspace(1, 1000, 8), np.arange(8.0)
    found = minimise(
        lambda x: (steepness @ (x - bottom) ** 2, 2 * steepness * (x - bottom)), np.zeros(8), 80, 0.1
    )
    assert found == pytest.approx(bottom, abs=1e-3)


def dispatched(given, key):
    """The machine that is free first takes the job with the least key, of those that it can run."""
    plan, left = [[] for _ in given["machines"]], list(range(len(given["due"])))

    def free(machine):
        rows = list(naive_shop.run(given, machine, plan[machine]))
        return rows[-1][3] if rows else given["machines"][machine].free_from

    while left:
        can = [
            [job for job in left if naive_shop.time_of(given, at, job) is not None] for at in range(len(plan))
        ]
        machine = min((at for at in range(len(plan)) if can[at]), key=free)
        rows = [list(naive_shop.run(given, machine, [*plan[machine], job]))[-1] for job in can[machine]]
        plan[machine].append(min(rows, key=lambda row: key(free(machine), *row[:4]))[0])
        left.remove(plan[machine][-1])
    return plan


def test_following_targets_matches_its_twin():
    for seed in range(60):
        given, jobs, _ = drawn(seed, 10)
        targets = np.random.default_rng(seed).uniform(0, 60, 10)

        def key(now, job, setup, start, finish):
            return targets[job] + 2 * (finish - now - jobs.processing[job])  # noqa: B023

        found = rules.by_targets(shop_of(jobs), targets, 2.0, Limits())
        assert listed(found, jobs) == dispatched(given, key), seed


def test_atcs_matches_its_twin():
    for seed in range(60):
        given, jobs, _ = drawn(seed, 10, most_time=10**4)
        given["weights"] = np.random.default_rng(seed).integers(1, 99, 10).tolist()
        jobs = horda.Instance(**given)._ticks.widened(ONE_STAGE)
        best = Incumbent(jobs)
        mean_time, mean_setup = jobs.processing.mean(), max(typical_setup(best.jobs), 1)

        def key(now, job, setup, start, finish, jobs=jobs, mean_time=mean_time, mean_setup=mean_setup):
            slack = max(jobs.due[job] - (finish - start) - max(now, jobs.release[job]), 0)
            delay = (
                slack / (2 * mean_time)
                + setup / (0.3 * mean_setup)
                + (start - now - setup) / (0.1 * mean_time)
            )
            return math.log(max(finish - start, 1e-3) / jobs.weights[job]) + delay

        rules.offer_atcs(best, Limits(), tries=1)
        assert listed(best.input_plan(), jobs) == dispatched(given, key), seed


def test_list_scheduling_gives_each_job_to_the_machine_that_finishes_it_first():
    for seed in range(60):
        given, jobs, _ = drawn(seed, 10)
        plan = [[] for _ in given["machines"]]
        for job in range(10):
            able = [at for at in range(len(plan)) if naive_shop.time_of(given, at, job) is not None]
            ends = [list(naive_shop.run(given, at, [*plan[at], job]))[-1][3] for at in able]
            plan[able[ends.index(min(ends))]].append(job)
        assert listed(rules.list_schedule(shop_of(jobs), np.arange(10)), jobs) == plan
