"""The load, the causes of lateness and promised dates, against twins that count ticks or try all plans."""

from collections import Counter

import numpy as np
import pytest
from naive_factory import every_rank, random_factory

import horda
from horda._kernels import interpreter


@pytest.fixture(autouse=True)
def compiled():
    interpreter.retire()


def doing(schedule, machine, now):
    """What a machine does in one tick."""
    state = schedule.instance.machines[machine]

    def is_closed(moment):
        return moment < state.free_from or any(start <= moment < end for start, end in state.closed)

    if is_closed(now):
        return "closed"
    for each in schedule.sequences[machine]:
        if schedule.start[each] <= now < schedule.finish[each]:
            return "running"
        if (
            0
            < sum(not is_closed(at) for at in range(schedule.setup_start[each], now + 1))
            <= schedule.setup[each]
        ):
            return "setups"
    return "idle"


def test_the_load_is_what_each_machine_does_tick_by_tick():
    for seed in range(200):
        schedule = horda.solve(random_factory(seed)[1], method="edd")
        for machine, load in enumerate(schedule.load()):
            counts = Counter(doing(schedule, machine, now) for now in range(schedule.finish.max()))
            assert {
                key: time for key, time in load._asdict().items() if time and key != "machine"
            } == counts, seed


def test_the_causes_add_up_and_name_only_jobs_that_were_in_the_way():
    seen = Counter()
    for seed in range(400):
        instance = random_factory(seed, most=9)[1]
        schedule = horda.solve(instance, method="edd")
        late = schedule.why_late()
        assert [each.tardiness for each in late] == sorted(filter(None, schedule.tardiness), reverse=True)
        for job, _, time_in_shop, causes in late:
            assert sum(cause.time for cause in causes) == time_in_shop == schedule.finish[job], seed
            for cause in causes:
                assert cause.time > 0 and all(
                    schedule.finish[other] <= schedule.start[job] for other in cause.behind
                )
                if cause.reason == "machine":
                    assert {instance.machines[schedule.machine[other]].name for other in cause.behind} <= {
                        cause.name
                    }
                if cause.reason == "tool":
                    assert {instance.tools[other] for other in cause.behind} == {cause.name}, seed
            seen.update(cause.reason for cause in causes)
    assert len(seen) == 8 and min(seen.values()) >= 10, seen


def test_each_cause_gets_its_own_time():
    machines = [horda.Machine("Saw", closed=[(8, 10)]), "Mill", "Lathe"]
    routings = [[{"Saw": 6}], [{"Saw": 4}, {"Mill": 5}], [{"Lathe": 18}]]
    tools = [None, [None, "jig"], "jig"]
    shop = horda.Instance.from_routings(
        routings,
        [6, 9, 18],
        release=[0, 2, 0],
        waits=[0, [3, 0], 0],
        tools=tools,
        machines=machines,
        jobs=list("ABC"),
    )
    (late,) = horda.Schedule(shop, [0, 1, 3, 2]).why_late()
    assert (late.job, late.tardiness, late.time_in_shop) == ("B", 14, 23)
    assert {(cause.reason, cause.time, cause.name, cause.behind) for cause in late.causes} == {
        ("material", 2, None, ()),
        ("machine", 4, "Saw", ("A",)),
        ("work", 9, None, ()),
        ("closed", 2, None, ()),
        ("wait", 3, None, ()),
        ("tool", 3, "jig", ("C",)),
    }


def least_cost(arguments, job, due):
    dues = [due if each == job else other for each, other in enumerate(arguments["due"])]
    weights = [
        max(weight, each == job) for each, weight in enumerate(arguments.get("weights", [1] * len(dues)))
    ]
    return min(every_rank(arguments | {"due": dues, "weights": weights}))[0]


def test_a_promise_holds_costs_the_others_nothing_and_is_the_earliest():
    for seed in range(120):
        arguments, instance = random_factory(seed, most=5)
        job = seed % len(instance)
        promise, alone = horda.promise(instance, job), least_cost(arguments, job, None)
        assert least_cost(arguments, job, promise.time) == alone == promise.schedule.objective, seed
        assert promise.earliest and least_cost(arguments, job, promise.time - 1) > alone, seed
        assert promise.schedule.finish[job] == promise.time


def test_a_promise_in_a_large_factory_is_kept_by_its_plan():
    factory = horda.generate(400, family="machine-shop", seed=3)
    promise = horda.promise(factory, factory.jobs[-1], time_limit=2)
    kept = horda.Schedule(factory, promise.schedule.order, machine=promise.schedule.machine)
    own = np.array(factory.jobs) == factory.jobs[-1]
    assert kept.finish[own].max() == promise.time
    assert kept._costs[~own].sum() == promise.schedule.objective


def test_a_promise_needs_one_job_of_that_name():
    jobs = horda.JobList([1, 2], [3, 4], ["A", "A"])
    for name, words in ("A", "2 jobs that are named"), ("B", 'no job "B"'):
        with pytest.raises(horda.UsageError, match=words):
            horda.promise(jobs, name)
