"""The methods for factories, beside trying every plan."""

import os
import subprocess
import sys
from collections import Counter

import numpy as np
import pytest
from naive_factory import every_rank, random_arguments, random_factory, rank_of

import horda
from horda._kernels import interpreter
from horda._kernels.limits import Limits
from horda._kernels.threads import ONE_THREAD
from horda._model.jobs import ONE_STAGE, WEIGHTS
from horda._problems.annealing.rounds import BRIEF
from horda._problems.catalogue import FACTORY, problem_for
from horda._problems.factory.factory import cost_alone, factory_of
from horda._problems.factory.pricing import FactoryPricing
from horda._problems.factory.scales import factory_scales
from horda._problems.factory.search import search
from horda._problems.factory.start import fallback, raise_bound
from horda._problems.problem import Options
from horda._solving.parts import divide


@pytest.fixture(autouse=True)
def compiled():
    interpreter.retire()


def rebuilt(schedule):
    """This checks the links, the pins and the machines, and times the plan anew."""
    return horda.Schedule(schedule.instance, schedule.order, machine=schedule.machine)


def factory_parts(instance):
    parts = [part.jobs for part in divide(instance).parts]
    return [FACTORY.incumbent(jobs) for jobs in parts if not jobs.features <= ONE_STAGE]


def test_every_method_agrees_with_trying_every_plan():
    seen = Counter()
    for seed in range(400):
        arguments, instance = random_factory(seed)
        best = min(every_rank(arguments))
        seen.update(divide(instance).features)
        for method in "auto", "exact":
            schedule = horda.solve(instance, method=method)
            assert schedule.optimal and schedule.objective == best[0], seed
            assert rank_of(rebuilt(schedule)) == rank_of(schedule), seed
            assert rank_of(schedule) == best or instance._features <= WEIGHTS, seed
        assert horda.lower_bound(instance) <= best[0], seed
        method = ["edd", "spt", "wspt", "atcs", "edd+polish"][seed % 5]
        if not instance._features <= WEIGHTS:
            assert rebuilt(horda.solve(instance, method=method)).objective >= best[0], seed
    assert all(seen[feature] >= 20 for feature in FACTORY.features), seen


def test_pins_are_refused_just_when_no_plan_keeps_them():
    refused = 0
    for seed in range(1500):
        arguments = random_arguments(seed)
        has_a_plan = next(every_rank(arguments), None) is not None
        try:
            horda.Instance(**arguments)
        except horda.UsageError as error:
            assert not has_a_plan and "pinned" in str(error), seed
            refused += 1
        else:
            assert has_a_plan, seed
    assert refused >= 10


def test_the_search_alone_finds_the_optimum_and_the_bound_stays_below_it():
    missed = above_alone = count = 0
    for seed in range(150):
        for best in factory_parts(random_factory(seed, fewest=8, most=11, horizon=40)[1]):
            proven = FACTORY.incumbent(best.jobs)
            FACTORY.methods["exact"].run(proven, Limits(), Options(None, "shorter"))
            factory = factory_of(best.jobs)
            raise_bound(best, Limits())
            assert best.bound <= proven.cost, seed
            above_alone += best.bound > cost_alone(factory)
            search(best, Limits(), factory, 0, ONE_THREAD, 8 * BRIEF)
            missed, count = missed + (best.cost > proven.cost), count + 1
    assert count >= 100 and above_alone >= count / 3 and missed <= count / 50


def test_the_bound_is_true_where_delays_are_coarse():
    """Times are then rounded, and must all be rounded the safe way."""

    positive = 0
    for seed in range(200):
        for best in factory_parts(random_factory(seed, fewest=7, most=9, horizon=20)[1]):
            FACTORY.methods["exact"].run(best, Limits(), Options(None, "shorter"))
            factory = factory_of(best.jobs)
            pricing = FactoryPricing(best.jobs, factory, factory_scales(best.jobs, factory, best.plan))
            pricing.sharpen(2 + seed % 9, 0.1, 30, pricing.least_setups, Limits())
            bounds = [pricing.bound(bins, Limits()) for bins in (2, 3, 5, 7, 11, 100)]
            assert max(bounds) <= best.cost, seed
            positive += bounds[2] > 0
    assert positive >= 100


@pytest.mark.parametrize("threads", [1, 3])
def test_long_plans_with_every_feature_are_improved_and_can_be_run(threads):
    for seed in range(8):
        instance = random_factory(seed, fewest=400, most=900, machines=5, horizon=900)[1]
        schedule = horda.solve(instance, time_limit=0.3, threads=threads)
        assert rank_of(rebuilt(schedule)) == rank_of(schedule)
        assert schedule.lower_bound <= schedule.objective <= horda.solve(instance, method="edd").objective


@pytest.mark.parametrize("family", horda.FACTORY_FAMILIES)
def test_a_counted_search_beats_the_rules_and_repeats(family):
    def searched(seed):
        (best,) = factory_parts(horda.generate(120, family=family, seed=3))
        fallback(best)
        search(best, Limits(), factory_of(best.jobs), seed, ONE_THREAD, BRIEF)
        return best.cost, best.order.tolist()

    first = searched(0)
    assert first == searched(0) != searched(1)
    assert first[0] < horda.solve(horda.generate(120, family=family, seed=3), method="atcs").objective


def test_the_rules_pass_due_dates_and_weights_back():
    routings = [[{"saw": 2}, {"drill": 1}], [{"saw": 2}, {"oven": 9}], [{"saw": 1}, {"drill": 1}]]
    shop = horda.Instance.from_routings(routings, due=[8, 11, 30], weights=[9, 1, 1])
    on_the_saw = {rule: horda.solve(shop, method=rule).sequences[0] for rule in ("edd", "spt", "wspt")}
    assert on_the_saw == {"edd": [2, 0, 4], "spt": [4, 0, 2], "wspt": [0, 4, 2]}


def test_polish_never_makes_a_long_plan_worse_and_gains():
    for family in horda.FACTORY_FAMILIES[:5]:
        factory = horda.generate(600, family=family)
        assert (
            horda.solve(factory, method="edd+polish@0.5").objective
            < horda.solve(factory, method="edd").objective
        )


def test_ties_go_to_fewer_setups_in_a_factory_with_nothing_late():
    routings, types = [[{"mix": 5}, {"fill": 5}]] * 60, list("rgb") * 20
    factory = horda.Instance.from_routings(routings, np.arange(60) + 5000, setup_types=types, setups=20)
    schedule = horda.solve(factory)
    assert schedule.optimal and schedule.setup.sum() == 2 * 2 * 20
    assert schedule.finish.max() == 61 * 5 + 2 * 20


def test_what_is_really_simpler_goes_to_the_simpler_solver():
    def problems(*arguments, **options):
        parts = divide(horda.Instance(*arguments, **options)).parts
        return sorted(problem_for(part.jobs.features).name for part in parts)

    times, due = [{"A": 2}, {"A": 3}, {"B": 1}, {"C": 1}], [1, 2, None, 3]
    assert problems(times, due, after=[[], [], [], [2]]) == ["factory", "tardiness"]
    assert problems(times, due, after=[[]] * 4, waits=[5] * 4) == ["tardiness"] * 3
    assert problems(times, due, tools=["die", "die", None, None]) == ["tardiness"] * 3
    assert problems(times, due, tools=[None, None, "die", "die"], tool_copies={"die": 2}) == ["tardiness"] * 3
    assert problems(times, due, tools=[None, None, "die", "die"]) == ["factory", "tardiness"]
    running = ["A", horda.Machine("B", pinned=[2]), "C"]
    assert problems(times, due, after=[[], [], [], [2]], machines=running) == ["tardiness"] * 2
    for closed, expected in ([(0, 4), (50, 60)], "tardiness"), ([(3, 4)], "factory"):
        assert problems([2, 3], [1, 2], machines=[horda.Machine("A", closed=closed)]) == [expected]


def test_a_start_is_kept_unless_a_plan_is_cheaper():
    factory = horda.generate(12, family="flow-line")
    best, rule = horda.solve(factory), horda.solve(factory, method="spt")
    assert horda.solve(factory, method="spt", start_from=best).finish.tolist() == best.finish.tolist()
    assert horda.solve(factory, start_from=rule).objective == best.objective < rule.objective


def test_better_plans_are_reported_and_the_watcher_can_stop():
    factory, seen = horda.generate(300, family="moulding"), []
    schedule = horda.solve(factory, on_improve=lambda better: seen.append(better) or len(seen) == 4)
    costs = [rebuilt(each).objective for each in seen]
    assert schedule.status == "interrupted" and costs == sorted(set(costs), reverse=True)
    assert schedule.objective == costs[3]


def test_exact_beyond_a_proof_gives_a_plan_and_its_guarantee():
    schedule = horda.solve(horda.generate(300, family="assembly"), method="exact", time_limit=1)
    assert schedule.status == "time_limit" and 0 < schedule.lower_bound < schedule.objective


def test_an_own_method_returns_a_schedule_or_sequences():
    factory = horda.generate(30, family="job-shop")
    rule = horda.solve(factory, method="edd")
    for plan in rule, rule.sequences, rule.order:
        assert horda.solve(factory, method=lambda _, plan=plan: plan).finish.tolist() == rule.finish.tolist()


def test_a_few_operations_get_their_answer_without_compiling(tmp_path):
    program = """
import sys, horda
routings = [[{"saw": 3}, {"mill": 2, "lathe": 4}], [{"mill": 4}, {"saw": 2}], [{"saw": 2}, {"lathe": 3}]]
machines = [horda.Machine("saw", closed=[(4, 6)]), "mill", "lathe"]
shop = horda.Instance.from_routings(routings, [5, 7, 6], machines=machines, tools=[None, "die", "die"])
print(horda.solve(shop).optimal, horda.solve(shop, method="atcs").status, "numba" in sys.modules)
"""
    variables = os.environ | {"HORDA_CACHE_DIR": str(tmp_path)}
    printed = subprocess.check_output([sys.executable, "-c", program], env=variables, text=True)
    assert printed.split() == ["True", "feasible", "False"]
