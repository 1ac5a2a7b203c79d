"""The guide for factories: its pass, its prices and its labels."""

from collections import Counter

import naive_factory
import numpy as np
import pandas as pd
import pytest
from test_passes import checked_features, random_model

import horda
import horda_jobs
from horda._kernels import interpreter
from horda._kernels.limits import Limits
from horda._learning.model import untrained
from horda._problems.catalogue import FACTORY
from horda._problems.factory import solver
from horda._problems.factory.guide import candidates, forward, prospect
from horda.learning import WAIT, harvest
from horda_jobs._generate.likeness import digest_of, draw_like, pattern_of, read_patterns
from horda_jobs._store import Location, open_dataset
from horda_jobs._store.schemas import LABELS

GENERATORS = list(FACTORY.guide.generators)


@pytest.mark.parametrize("seed", range(150))
def test_any_scores_plan_any_factory(seed, monkeypatch):
    if seed % 2:
        monkeypatch.setattr(forward, "_FEWEST_PRICED", 2)
    factory = naive_factory.larger_factory(seed, 40)
    model = random_model(horda.learning.Pass(factory).problem, seed=seed)
    schedule = horda.solve(factory, method="horda", model=model, passes=2)
    assert horda.Schedule(factory, schedule.order, machine=schedule.machine).objective == schedule.objective
    assert schedule.objective >= horda.lower_bound(factory)


@pytest.mark.parametrize("family", [*horda.FACTORY_FAMILIES[:5], "tight-factory"])
def test_a_pass_ends_although_it_waits_whenever_it_can(family):
    steps, waits = horda.learning.Pass(horda.generate(120, family=family)), 0
    while not steps.done:
        waits += steps.candidates[-1] == WAIT
        steps.take(len(steps.candidates) - 1)
    assert len(steps.schedule().order) == 120 and (waits > 0 or family == "job-shop")


def test_a_machine_waits_only_a_few_times_in_a_row():
    steps, in_a_row, most = horda.learning.Pass(horda.generate(200, family="flow-line")), Counter(), 0
    while not steps.done:
        machine, waits = steps.state.machine, steps.candidates[-1] == WAIT
        if steps.features[0, steps.feature_names.index("waits_so_far")] == 0:
            in_a_row[machine] = 0
        in_a_row[machine] += waits
        most = max(most, in_a_row[machine])
        steps.take(len(steps.candidates) - 1)
    assert most == 3


def test_a_pass_leaves_to_the_rule_what_that_plans_at_no_cost():
    routings = [[{"saw": 3 + job % 5}, {"drill": 7 - job % 4}] for job in range(150)]
    loose = horda.Instance.from_routings(routings, [20 + 10 * job for job in range(150)])
    steps = horda.learning.Pass(loose)
    assert steps.done and steps.schedule().objective == 0

    rush = horda.Instance.from_routings(routings, [0] * 5 + [500 + 10 * job for job in range(145)])
    steps = horda.learning.Pass(rush)
    while not steps.done:
        left = len(steps.state.left)
        steps.take(0)
    assert left > 200 and len(steps.schedule().why_late()) == 5


def test_a_pass_heeds_a_held_tool_although_the_rule_overlooks_it():
    jobs = FACTORY.incumbent(horda.Instance([5, 5], [5, 10], machines=2, tools=["die"] * 2)._ticks).jobs
    assert forward.FactoryForward(jobs, Limits()).jobs_left == 0
    held = jobs._replace(tools=jobs.tools._replace(held_until=np.array([3])))
    assert forward.FactoryForward(held, Limits()).jobs_left == 2


def test_a_queue_far_longer_than_a_look_loses_no_operation():
    n = 3 * candidates._MOST_SEEN
    release = [10**6] * (n - 5) + [0] * 5
    factory = horda.Instance([3] * n, [0] * n, release=release, machines=2, tools=["die"] * n)
    assert sorted(horda.solve(factory, method="horda").order) == list(range(n))


def test_a_very_slow_machine_holds_up_no_operation():
    routings = [[{"quick": time, "slow": 1000 * time}, {"next": 3}] for time in range(10, 40)]
    factory = horda.Instance.from_routings(routings, [0] * 30)
    for seed in range(5):
        assert (
            horda.solve(factory, method="horda", model=random_model("factory", seed=seed)).sequences[1] == []
        )


def test_every_feature_is_filled_and_plain_python_gives_the_same():
    factories = [horda.generate(60, family="mixed-factory", index=index) for index in range(12)]
    seen = [checked_features("factory", each) for each in factories]
    assert np.concatenate([rows for own in seen for rows in own]).any(axis=0).all()

    steps = forward.FactoryForward(
        FACTORY.incumbent(horda.generate(30, family="machine-shop")._ticks).jobs, Limits()
    )
    while steps.jobs_left:
        with interpreter.always():
            (plain := steps.branch()).advance()
        steps.advance()
        assert list(plain.candidates) == list(steps.candidates)
        if len(steps.candidates) > 1:
            np.testing.assert_allclose(plain.features, steps.features, atol=1e-3)
        steps.take(int(steps.candidates[0]))


@pytest.mark.parametrize("seed", range(4))
def test_costs_to_go_equal_trying_every_start(seed):
    """On one step's grid, and then averaged over the waits that are expected."""
    jobs = FACTORY.incumbent(horda.generate(40, family="job-shop", index=seed)._ticks).jobs
    jobs = jobs._replace(due=np.where(jobs.weights, jobs.due * 2 // 3, jobs.due))
    steps = forward.FactoryForward(jobs, Limits())
    seen, choices = steps.prospect, jobs.choices
    moments = seen.origin + seen.step * np.arange(seen.to_go.shape[1])
    for each in np.flatnonzero(jobs.weights):
        machine, time, starts = choices.machine[each], choices.time[each], moments.astype(int)
        edges = seen.machines[machine]["width"] * np.arange(seen.paid.shape[1])
        paid = np.interp(starts + time, edges, seen.paid[machine]) - np.interp(
            starts, edges, seen.paid[machine]
        )
        cost = paid + jobs.weights[each] * np.maximum(starts + time - jobs.due[each], 0)
        least = np.array([cost[at:].min() for at in range(len(cost))])
        waits = np.array(prospect._TURNS_WAITED) * (seen.turn - seen.time / 2)
        expected = np.array(prospect._ODDS) @ np.interp(moments + waits[:, None], moments, least)
        is_known = moments >= steps.factory.operations["earliest_start"][each]
        is_known &= moments + waits[-1] <= moments[-1]
        np.testing.assert_allclose(seen.to_go[each, is_known], expected[is_known], rtol=1e-4, atol=1e-2)


@pytest.mark.parametrize("seed", range(6))
def test_nights_do_not_blow_up_the_costs_to_go_of_long_routings(seed):
    random, nights = np.random.default_rng(seed), [(100 * day + 30, 100 * day + 100) for day in range(400)]
    routings = [[{int(random.integers(3)): int(random.integers(1, 6))} for _ in range(60)] for _ in range(6)]
    machines = [horda.Machine(name, closed=nights) for name in range(3)]
    factory = horda.Instance.from_routings(routings, [0] * 6, machines=machines)
    seen = forward.FactoryForward(FACTORY.incumbent(factory._ticks).jobs, Limits()).prospect
    assert seen.to_go.max() < 20 * seen.span


def test_links_that_part_and_join_again_and_again_leave_the_features_finite():
    after = [[]] + [each for fork in range(0, 600, 3) for each in ([fork], [fork], [fork + 1, fork + 2])]
    times = [{at % 2: 3 + at % 5, 2: 9} for at in range(601)]
    steps = horda.learning.Pass(horda.Instance(times, [None] * 600 + [0], after=after, tools=["jig"] * 601))
    while not steps.done:
        assert np.isfinite(steps.features).all()
        steps.take(0)


@pytest.mark.parametrize("family", horda.FACTORY_FAMILIES[:5])
def test_the_shipped_model_beats_the_rule_and_its_own_zero_weights(family):
    factories = [horda.generate(400, family=family, index=index, stream="validation") for index in range(8)]
    zeros = untrained(horda.Model.shipped("factory").design)

    def cost(**options):
        return np.mean([np.log(horda.solve(each, **options).objective + 100) for each in factories])

    assert cost(method="horda", passes=1) < min(
        cost(method="atcs"), cost(method="horda", model=zeros, passes=1)
    )


def test_the_first_of_several_passes_is_greedy_and_the_seed_decides_the_others():
    factory = horda.generate(80, family="flow-line")
    greedy = {tuple(horda.solve(factory, method="horda", passes=1, seed=seed).order) for seed in range(3)}
    plans = [horda.solve(factory, method="horda+passes=6", seed=seed) for seed in (0, 1, 2, 0)]
    assert len(greedy) == 1 and plans[0].order == plans[3].order
    assert len({each.objective for each in plans}) > 1
    assert max(each.objective for each in plans) <= horda.solve(factory, method="horda+passes=1").objective


@pytest.mark.parametrize(
    "options", [{"method": "atcs", "passes": 2}, {"method": "horda", "passes": 0}, {"method": "edd+passes=2"}]
)
def test_passes_are_refused_where_they_make_no_sense(options):
    with pytest.raises(horda.UsageError, match="passes"):
        horda.solve(horda.generate(10, family="job-shop"), **options)


@pytest.mark.parametrize("generator", GENERATORS)
@pytest.mark.parametrize("seed", range(25))
def test_labels_of_any_factory_add_up(generator, seed):
    factory = naive_factory.larger_factory(seed, 14)
    if horda.learning.Pass(factory).problem != "factory":
        return
    leader = random_model("factory", seed=seed) if seed % 2 else None
    for label in harvest(factory, generator, effort=0.1, leader=leader):
        assert label["optimum"] == label["weight"] @ np.maximum(label["finish"] - label["due"], 0)
        assert label["features"].shape[0] == len(label["regret"]) > 1 and label["stake"] > 0


@pytest.mark.parametrize("family", ["moulding", "flow-line", "assembly"])
def test_a_regret_is_what_moving_the_candidate_to_the_front_costs(family):
    factory = horda.generate(40, family=family)
    label = next(harvest(factory, "next-operation", effort=0.1))
    solver.search_by_steps(best := FACTORY.incumbent(factory._ticks), 0, 3e4 * 40)
    order, machine = best.input_plan()
    placed = [each for each in order if each not in label["job"]]
    for place, regret in zip(label["candidates"], label["regret"], strict=True):
        if place != WAIT:
            moved, its_machines = label["job"][place], machine.copy()
            its_machines[moved] = label["machine"]
            rest = [each for each in order if each != moved and each in label["job"]]
            assert (
                horda.Schedule(factory, [*placed, moved, *rest], machine=its_machines).objective
                == best.cost + regret
            )


def test_a_rollout_of_a_short_plan_is_what_the_leader_makes_of_each_candidate():
    factory, model = horda.generate(30, family="flow-line"), horda.Model.shipped("factory")

    def finished(steps):
        while not steps.done:
            steps.take(model.scores(steps.features).argmax())
        return steps.schedule().objective

    labels = {
        (each["n"], each["now"], each["machine"]): each
        for each in harvest(factory, "operation-rollouts", leader=model)
    }
    steps, checked = horda.learning.Pass(factory), 0
    while not steps.done:
        if label := labels.get((len(steps.state.left), steps.state.now, steps.state.machine)):
            branches = [steps.copy() for _ in steps.candidates]
            for row, branch in enumerate(branches):
                branch.take(row)
            assert list(label["regret"]) == [finished(each) - finished(steps.copy()) for each in branches]
            checked += 1
        steps.take(model.scores(steps.features).argmax())
    assert checked > 5


@pytest.mark.parametrize("family", horda.FACTORY_FAMILIES)
def test_factories_like_one_keep_its_kind_and_its_load(family):
    original = horda.generate(400, family=family, index=3)
    drawn = [draw_like([pattern_of(original)], 400, 0, index, "train") for index in range(8)]
    assert all(original._features - {"release"} <= each._features for each in drawn)
    assert len({digest_of(pattern_of(each)) for each in [original, *drawn]}) == 9
    costs = [horda.solve(each, method="horda").objective for each in [original, *drawn]]
    assert 0.5 < (np.median(costs[1:]) + 1000) / (costs[0] + 1000) < 2
    assert 50 < len(draw_like([pattern_of(original)], 100, 0, 0, "train")) < 150


def test_a_model_is_tuned_to_a_factory_from_its_tables(trains_here, tmp_path):
    shop = {"settings": "datasets/examples/machine-shop/shop.toml", "start": "2027-05-03T07:00"}
    shop |= {"down": "Mill 2=2027-05-03..2027-05-05"}
    file = "datasets/examples/machine-shop/rush.csv"
    horda_jobs.generate(tmp_path, like=file, instances=12, shards=1, effort=0.1, **shop)
    labels = open_dataset(Location.parse(tmp_path), LABELS)
    assert labels.manifest.recipe["name"] == "factory-tune"
    np.testing.assert_equal(read_patterns(labels), [pattern_of(horda.read(file, **shop))])
    label = pd.read_parquet(tmp_path / "labels").iloc[-1]
    assert list(horda_jobs.parent(label.parent_id, tmp_path)._ticks.processing[label.job]) == list(
        label.processing
    )

    horda_jobs.train(tmp_path, steps=5, validation={"instances": 2, "checks": 1})
    tuned = horda.Model.load(tmp_path / "model" / "model.npz")
    assert tuned.provenance["start_from"] == horda.Model.shipped("factory").fingerprint


def test_a_factory_that_the_rule_plans_on_time_has_nothing_to_teach(trains_here, tmp_path):
    rows = [f"{job},{step},{name},5,1000" for job in range(20) for step, name in enumerate(["Saw", "Drill"])]
    (file := tmp_path / "orders.csv").write_text("\n".join(["Order,Step,Machine,Processing time,Due", *rows]))
    horda_jobs.generate(tmp_path / "root", like=file, instances=3, shards=1, effort=0.1)
    with pytest.raises(horda.UsageError, match=r"no labels .* its instances gave none"):
        horda_jobs.train(tmp_path / "root", steps=5, validation={"instances": 2, "checks": 1})
