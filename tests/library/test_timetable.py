"""The timetable, and the one answer to whether jobs have weights."""

from collections import Counter
from contextlib import nullcontext

import naive_shop
import numpy as np
import pytest

import horda
import naive_replay
from horda._kernels import interpreter
from horda._model.incumbent import Incumbent
from horda._model.jobs import (
    BARRED,
    NO_TOOL,
    PLAIN,
    WEIGHTS,
    Calendars,
    Links,
    Machines,
    Setups,
    Ticks,
    Tools,
)
from horda._model.plan import Plan
from horda._model.timetable import in_order_of_start, timetable
from horda._problems import catalogue
from horda._problems.generator import drawn_features


def random_factory(seed):
    """Operations with any mix of features, full of ties and zeros, and a plan that respects their links."""
    random = np.random.default_rng(seed)
    n, m, types, tools = (
        int(random.integers(least, most)) for least, most in ((0, 12), (1, 4), (1, 4), (1, 3))
    )

    def draw(most, *shape, least=0):
        return random.integers(least, most + 1, shape)

    def sometimes(feature):
        return feature if random.random() < 0.7 else None

    order, machine, times = random.permutation(n), draw(m - 1, n), draw(6, n, m)
    earlier, later = np.nonzero(np.triu(random.random((n, n)) < 0.25, 1))
    edges = [np.sort(random.choice(60, 2 * int(draw(6)), replace=False)) for _ in range(m)]
    first_period = np.cumsum([0, *(len(each) // 2 for each in edges)])
    closes, opens = np.concatenate(edges).reshape(-1, 2).T.copy()
    tables = sometimes(draw(4, random.choice([1, m]), types, types))
    machines = Machines(draw(5, m), sometimes(times))
    jobs = Ticks(
        processing=times.min(axis=1) if machines.times is not None else times[:, 0],
        due=draw(40, n, least=-3),
        weights=sometimes(draw(3, n)),
        release=sometimes(draw(20, n)),
        machines=machines if m > 1 else sometimes(machines),
        setups=sometimes(
            Setups(draw(types - 1, n), draw(3, n), draw(3, n), tables, draw(types - 1, m, least=-1))
        ),
        links=sometimes(Links(order[earlier], order[later], draw(5, n))),
        calendars=sometimes(Calendars(first_period, closes, opens)),
        tools=sometimes(Tools(draw(tools - 1, n, least=NO_TOOL), draw(2, tools, least=1))),
    )
    return jobs, Plan(order, machine)


def times_in(table):
    return [table.setup_start.tolist(), table.start.tolist(), table.finish.tolist(), table.cost]


@pytest.mark.parametrize("way", [nullcontext, interpreter.always])
def test_the_timetable_agrees_with_a_replay_minute_by_minute(way):
    interpreter.retire()
    seen = Counter()
    for seed in range(600):
        jobs, plan = random_factory(seed)
        with way():
            assert times_in(timetable(jobs, plan)) == naive_replay.replay(jobs, plan), seed
        seen[len(jobs.features)] += 1
    assert seen[7] > 30 and seen[2]


def test_one_queue_agrees_with_the_replay_too():
    for seed in range(60):
        jobs, plan = random_factory(seed)
        queue, plan = Ticks(jobs.processing, jobs.due, jobs.weights), Plan.on_one_machine(plan.order)
        assert queue.is_one_queue and times_in(timetable(queue, plan)) == naive_replay.replay(queue, plan)


def test_a_plan_keeps_its_times_when_sorted_by_start_or_renumbered():
    for seed in range(300):
        jobs, plan = random_factory(seed)
        table = timetable(jobs, plan)
        assert times_in(timetable(jobs, in_order_of_start(jobs, plan, table))) == times_in(table), seed
        best = Incumbent(jobs)
        best.offer_input_plan(plan)
        assert best.cost == table.cost and times_in(timetable(jobs, best.input_plan())) == times_in(table)


LINKED = Links(np.array([0]), np.array([1]), np.zeros(2, np.int64))


@pytest.mark.parametrize(
    ("order", "machine", "fault"),
    [
        ([1, 0], [0, 0], "before one that it must follow"),
        ([0, 1], [0, 1], "cannot run it"),
        ([0, 1], [0, 2], "does not exist"),
        ([0, 0], [0, 0], "each of the 2 jobs once"),
    ],
)
def test_a_plan_that_cannot_be_run_gets_no_times(order, machine, fault):
    ones, times = np.ones(2, np.int64), np.array([[1, 1], [1, BARRED]])
    jobs = Ticks(ones, ones, machines=Machines(ones, times), links=LINKED)
    with pytest.raises(RuntimeError, match=fault):
        timetable(jobs, Plan(np.array(order), np.array(machine)))


def test_a_feature_that_no_problem_lists_is_refused_and_not_ignored(monkeypatch):
    monkeypatch.setattr(catalogue, "PROBLEMS", (catalogue.TARDINESS, catalogue.WEIGHTED, catalogue.SHOP))
    for function in horda.solve, horda.lower_bound:
        with pytest.raises(horda.UsageError, match="No method can plan with links between operations"):
            function([4, 4], [4, 4], after=[[], [0]])


def test_anyone_can_build_a_schedule_from_a_plan():
    for seed in range(60):
        shop = naive_shop.random_shop(seed)
        found = horda.solve(**shop, method="edd")
        by_order = horda.Schedule(found.instance, found.order, machine=found.machine)
        assert by_order == horda.Schedule(found.instance, found.sequences) and not by_order.optimal
        assert (by_order.order, by_order.start.tolist()) == (found.order, found.start.tolist())
        assert by_order.objective == naive_shop.cost(shop, found.sequences)


@pytest.mark.parametrize(
    ("order", "machine", "fault"),
    [
        ([0, 1], None, "each of 2 machines"),
        ([0, 0], [0, 0], "more than once"),
        ([0, 1], [0], "each of the 2 jobs"),
        ([0, 1], [0, 2], r"machine of job 1 \(counting from 0\), 2,"),
        ([0, 1], [0, "M2"], "'M2', is not the index"),
        ([0, 1], [1, 1], "job 0 to machine M2, which cannot run it"),
    ],
)
def test_a_schedule_names_what_is_wrong_with_its_plan(order, machine, fault):
    with pytest.raises(horda.UsageError, match=fault):
        horda.Schedule(horda.Instance([[4, None], [2, 3]], [4, 4]), order, machine=machine)


def test_changing_a_schedules_array_changes_no_other_figure():
    schedule = horda.solve([4, 2, 3], [4, 6, 5])
    schedule.tardiness[:] = 99
    assert schedule.total_tardiness == 4


@pytest.mark.parametrize(
    ("weights", "features"),
    [
        (None, PLAIN),
        ([1, 1], PLAIN),
        ([2.5, 2.5], PLAIN),
        ([0, 0], WEIGHTS),
        ([0, 1], WEIGHTS),
        ([2, 4], WEIGHTS),
    ],
)
def test_weights_count_unless_all_are_equal_and_positive(weights, features):
    assert horda.Instance([1, 2], [0, 0], weights=weights)._features == features


@pytest.mark.parametrize("wmax", [None, 1, 2])
def test_a_grid_has_the_features_of_its_instances(wmax):
    assert drawn_features("uniform", wmax) == horda.generate(30, wmax=wmax)._features


@pytest.mark.parametrize("factor", [1, 10**6, 10**8, 10**11])
def test_solvers_get_the_jobs_by_due_date_then_length_then_index(factor):
    p, d = np.random.default_rng(0).integers([[0], [-9]], 9, (2, 500)) * factor
    assert horda.solve(p, d, "edd").order == sorted(range(500), key=lambda job: (d[job], p[job]))
