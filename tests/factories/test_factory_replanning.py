"""Planning a factory again: the new plan keeps every rule, and moves nothing without a gain."""

import random

import numpy as np
import pytest
from naive_factory import every_rank, random_factory
from test_factory_solver import factory_parts

import horda
from horda._kernels import interpreter
from horda._kernels.limits import Limits
from horda._kernels.threads import ONE_THREAD
from horda._model.joblist import Earlier, JobList
from horda._model.jobs import ONE_STAGE
from horda._model.plan import Plan
from horda._problems.annealing.cooling import Cooling, SidePrices
from horda._problems.factory.annealing import FactoryAnnealer
from horda._problems.factory.factory import factory_of
from horda._problems.factory.homes import EarlierPlan
from horda._problems.factory.mending import mend
from horda._problems.factory.start import fallback
from horda._replanning.replanning import fit_in_new_jobs


@pytest.fixture(autouse=True)
def compiled():
    interpreter.retire()


def with_earlier(instance, order, machine):
    jobs = JobList._numbered(instance)
    sequences = [[each for each in order if machine[each] == at] for at in range(len(jobs.machines))]
    jobs._earlier = Earlier(sequences, frozenset(order), 0, order)
    fit_in_new_jobs(jobs, jobs._earlier)
    return jobs


def test_any_earlier_plan_leads_to_an_optimal_one_that_keeps_the_rules():
    for seed in range(300):
        arguments, instance = random_factory(seed)
        draw = random.Random(seed)
        order = draw.sample(range(len(instance)), draw.randint(0, len(instance)))
        machine = {each: draw.randrange(len(instance.machines)) for each in order}
        schedule = horda.solve(with_earlier(instance, order, machine))
        rebuilt = horda.Schedule(instance, schedule.order, machine=schedule.machine)
        assert rebuilt.objective == schedule.objective == min(every_rank(arguments))[0], seed


def test_a_plan_that_is_still_the_best_stays():
    for seed in range(200):
        instance = random_factory(seed, fewest=4, most=9)[1]
        first = horda.solve(instance)
        jobs = with_earlier(instance, first.order, first.machine)
        assert jobs._features <= ONE_STAGE or horda.solve(jobs).sequences == first.sequences, seed


def test_the_search_moves_only_new_operations_if_moves_are_dear():
    for seed in range(40):
        for best in factory_parts(random_factory(seed, fewest=8, most=14)[1]):
            factory, n = factory_of(best.jobs), len(best.p)
            fallback(best, factory)
            earlier = EarlierPlan(best.plan, np.arange(n) % 5 > 0, len(best.jobs.free_from))
            annealer = FactoryAnnealer(best, Limits(), seed, ONE_THREAD, factory, earlier=earlier)
            start = annealer.timed(earlier.plan)
            (dear,) = annealer.cool([Cooling(1, 1, SidePrices(move=1e9), fading=0)], 2e4, [start])
            assert len(earlier.staying_in(dear.plan)) == earlier.is_known.sum(), seed


def test_mending_reaches_the_cost_of_a_fresh_plan_with_the_fewest_moves():
    routings = [[{"A": 4, "B": 4}, {"C": 1}] for _ in range(30)]
    broken = [horda.Machine("A", closed=[(40, 60)]), "B", "C"]
    shop = horda.Instance.from_routings(routings, [4 * job + 5 for job in range(30)], machines=broken)
    (best,) = factory_parts(shop)
    earlier = EarlierPlan(best.own_plan(Plan(np.arange(60), np.array([0, 2] * 30))), np.ones(60, bool), 3)
    fallback(best)
    assert best.cost == 0 and len(earlier.staying_in(best.plan)) < 50
    mend(best, Limits(), 0, earlier.plan, earlier.is_known)
    assert (best.cost, len(earlier.staying_in(best.plan))) == (0, 55)


def test_a_new_job_goes_into_idle_time_and_a_rush_order_goes_ahead():
    routings = [[{"Saw": 5}, {"Mill": 5}], [{"Saw": 5}], [{"Mill": 3}], [{"Saw": 1}, {"Mill": 1}]]
    shop = horda.Instance.from_routings(routings, [20, 20, 20, 4])
    jobs = with_earlier(shop, [0, 2, 1], {0: 0, 1: 1, 2: 0})
    assert jobs.previous == [[4, 0, 2], [3, 5, 1]]
