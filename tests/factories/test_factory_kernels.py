"""The search's kernels beside the timetable, and compiled beside plain Python."""

import numpy as np
import pytest
from naive_factory import random_factory, work

import horda
from horda._kernels import interpreter
from horda._kernels.decorators import kernel
from horda._kernels.limits import Limits
from horda._kernels.threads import ONE_THREAD, started
from horda._model.jobs import ONE_STAGE
from horda._model.timetable import timetable
from horda._problems.annealing.cooling import EXPONENTIAL, Cooling
from horda._problems.annealing.random_numbers import new_state
from horda._problems.catalogue import FACTORY
from horda._problems.factory.annealing import FactoryAnnealer
from horda._problems.factory.exact import prove
from horda._problems.factory.factory import factory_of
from horda._problems.factory.graph import graph_of
from horda._problems.factory.homes import no_homes
from horda._problems.factory.moves import new_move
from horda._problems.factory.population import Crossover, FactoryMember
from horda._problems.factory.pricing import FactoryPricing
from horda._problems.factory.proposals import random_shapes
from horda._problems.factory.ripple import new_ripple
from horda._problems.factory.rules import offer_atcs
from horda._problems.factory.scales import factory_scales
from horda._problems.factory.shifts import run_in_shifts, shifts_of, worked_by
from horda._problems.factory.start import fallback
from horda._problems.factory.walk import Segment, WindowWalk, reprice, sweep
from horda._problems.factory.windows import Softness, Trust, new_window
from horda._solving.parts import divide


def begun(seeds, **sizes):
    """The parts of random factories that are no simpler problems, each with a first plan."""
    interpreter.retire()
    for seed in seeds:
        for part in divide(random_factory(seed, **sizes)[1]).parts:
            if not part.jobs.features <= ONE_STAGE:
                best = FACTORY.incumbent(part.jobs)
                fallback(best, factory := factory_of(best.jobs))
                yield np.random.default_rng(seed), best, factory


def assert_keeps_pins(jobs, plan):
    if jobs.pins is not None:
        for sequence in plan.sequences(len(jobs.free_from)):
            places = jobs.pins[sequence]
            assert places[: np.count_nonzero(places >= 0)].tolist() == list(range(places.max(initial=-1) + 1))


@kernel
def _in_shifts(shifts, near, begins, setup, ready, time):
    return run_in_shifts(shifts, near, begins, setup, ready, time)[1], worked_by(shifts, near, begins)


def test_working_time_agrees_with_counting_ticks():
    random = np.random.default_rng(0)
    for _ in range(300):
        closed = [(start, start + int(random.integers(5))) for start in random.integers(-3, 60, 12).tolist()]
        machine = horda.Machine("M", free_from=int(random.integers(8)), closed=closed)
        shifts, (first,) = shifts_of(horda.Instance([1], [1], machines=[machine])._ticks)
        begins, ready = (machine.free_from + random.integers(0, 60, 2)).tolist()
        setup, time = random.integers(0, 9, 2).tolist()
        finish = work(machine, max(work(machine, begins, setup), ready), time)
        worked = sum(work(machine, tick, 0) == tick for tick in range(machine.free_from, begins))
        with interpreter.always():
            near = int(random.integers(first, len(shifts)))
            assert _in_shifts(shifts, near, begins, setup, ready, time) == (finish, worked)


def walked(best, factory, random, size, steps):
    """A hot walk on one window, which takes back about half of its moves."""
    n, graph = len(best.p), graph_of(best.jobs, factory, best.plan)
    softness, levels = Softness(3.0, 3.0, 0.5), Cooling(15.0, 1).between(0, 0.5, 2)
    window = new_window(graph, np.ones(len(best.jobs.free_from)), softness, Trust(5.0, 1.0, 0.3))
    walk = WindowWalk(size, random_shapes(best.jobs, 3, 10, random), EXPONENTIAL, softness)
    firsts = np.array([random.integers(n - size + 1)])
    reprice(factory, graph, window, Segment(0, n), levels)
    sweep(
        factory,
        graph,
        window,
        walk,
        new_move(),
        new_ripple(graph),
        no_homes(),
        Segment(0, n),
        firsts,
        levels,
        steps,
        new_state(random),
    )
    return graph, int(firsts[0])


@pytest.mark.parametrize("share", [1, 0.5])
def test_a_walk_keeps_the_times_of_the_timetable(share):
    changed = count = 0
    for random, best, factory in begun(range(250), fewest=10, most=60, machines=4, horizon=80):
        size = max(int(share * len(best.p)), 1)
        graph, first = walked(best, factory, random, size, 1e5)
        table, done = timetable(best.jobs, graph.plan()), graph.order[: first + size]
        assert graph.nodes["finish"][done].tolist() == table.finish[done].tolist()
        assert graph.nodes["setup"][: len(best.p)].tolist() == table.setup.tolist()
        assert_keeps_pins(best.jobs, graph.plan())
        changed, count = changed + (table.cost != best.cost), count + 1
    assert changed > 0.7 * count > 100


def test_a_strict_window_never_makes_a_plan_worse():
    gained = 0
    for _, best, factory in begun(range(12), fewest=300, most=400, machines=4, horizon=600):
        annealer, before = FactoryAnnealer(best, Limits(), 0, ONE_THREAD, factory, is_strict=True), best.cost
        (cooled,) = annealer.cool([Cooling(0, 1)], 3e5)
        assert cooled.cost <= before
        gained += cooled.cost < before
    assert gained >= 8


def test_threads_that_share_a_plan_each_improve_their_segment():
    best = FACTORY.incumbent(horda.generate(1500, family="job-shop")._ticks)
    fallback(best, factory := factory_of(best.jobs))
    plan, gains = best.plan, []
    for size in 1, 3:
        best = FACTORY.incumbent(best.jobs)
        before = best.offer_plan(plan)
        with started(size) as threads:
            annealer = FactoryAnnealer(best, Limits(), 0, threads, factory)
            annealer.cool([Cooling(5.0, 2)], 4e7)
        assert annealer.threads_a_plan == size
        gains.append(before - best.cost)
    assert gains[1] > 0.4 * gains[0] > 0


def test_a_child_can_be_run():
    for random, best, factory in begun(range(100), fewest=10, most=30):
        annealer = FactoryAnnealer(best, Limits(), 0, ONE_THREAD, factory)
        parents = [
            FactoryMember(annealer.timed(walked(best, factory, random, len(best.p), 2e4)[0].plan()), 1)
            for _ in "ab"
        ]
        for _ in range(8):
            child = Crossover(factory, random).child_of(*parents)
            timetable(best.jobs, child)  # It refuses a broken link or a barred machine.
            assert_keeps_pins(best.jobs, child)


def test_the_use_of_time_is_the_derivative_of_the_payments():
    for random, best, factory in begun(range(40), fewest=8, most=20, horizon=40):
        pricing = FactoryPricing(best.jobs, factory, factory_scales(best.jobs, factory, best.plan))
        relaxation = pricing._relaxation(slice(0, None), 6, pricing.least_setups, is_safe=False)
        rates, direction = random.uniform(0, 3, (2, len(best.jobs.free_from), 6))
        paid, used = relaxation.choose(rates, 2.0)
        slope = (relaxation.choose(rates + 1e-6 * direction, 2.0)[0] - paid) / 1e-6
        assert slope == pytest.approx((used * direction).sum(), rel=1e-3, abs=1e-3)


def test_plain_python_gives_what_compiled_code_gives():
    def outcome(jobs, seed):
        best, random = FACTORY.incumbent(jobs), np.random.default_rng(seed)
        fallback(best, factory := factory_of(best.jobs))
        offer_atcs(best, factory, Limits(), 2)
        pricing = FactoryPricing(best.jobs, factory, factory_scales(best.jobs, factory, best.plan))
        pricing.sharpen(5, 0.3, 3, pricing.least_setups, Limits())
        order = walked(best, factory, random, max(len(best.p) - 2, 1), 3e3)[0].order.tolist()
        prove(best, factory, Limits(), 2e4)
        return order, best.order.tolist(), pricing.bound(9, Limits()), pricing.targets(0.5).tolist()

    for seed, (_, best, _) in enumerate(begun(range(25), fewest=6, most=12)):
        expected = outcome(best.jobs, seed)
        with interpreter.always():
            assert outcome(best.jobs, seed) == expected
