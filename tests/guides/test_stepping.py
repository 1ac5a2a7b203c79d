"""Stepping through a pass, the Gymnasium environment, and the raw state in labels."""

import json

import naive_factory
import naive_shop
import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
from gymnasium.utils.env_checker import check_env

import horda
import horda_jobs
from horda.learning import WAIT, Pass, environment, harvest

KINDS = {
    "weighted": {"wmax": 10, "rdd": 0.6},
    "shop": {"family": "unrelated"},
    "factory": {"family": "machine-shop"},
}


def plan_of(schedule):
    return schedule.order, schedule.machine.tolist()


def stepped(steps, model):
    while not steps.done:
        steps.take(model.scores(steps.features).argmax())
    return plan_of(steps.schedule())


@pytest.mark.parametrize("problem", KINDS)
def test_the_environment_passes_the_checker_and_gives_the_plan_of_one_pass(problem):
    check_env(
        environment(lambda index: horda.generate(20, index=index, **KINDS[problem])), skip_render_check=True
    )

    instance, model = horda.generate(150, **KINDS[problem]), horda.Model.shipped(problem)
    env = environment(instance)
    (seen, _), is_done, rewards = env.reset(), False, []
    while not is_done:
        seen, reward, is_done, _, info = env.step(
            model.scores(seen["features"][seen["action_mask"] == 1]).argmax()
        )
        rewards.append(reward)
        assert not info["action_was_masked"]
    plan = horda.solve(instance, method="horda", passes=1)
    assert (
        plan_of(env.current.schedule()) == plan_of(plan)
        and sum(rewards) == rewards[-1] == -plan.objective < 0
    )


def test_a_masked_action_counts_as_the_first_and_says_so():
    one, other = (environment(horda.generate(30, family="job-shop")) for _ in range(2))
    assert not one.action_masks()[-1]
    seen, *_, info = one.step(one.action_space.n - 1)
    np.testing.assert_equal(seen, other.step(0)[0])
    assert info["action_was_masked"]


@pytest.mark.parametrize("seed", range(60))
def test_stepping_equals_one_pass_with_pins_and_parts(seed):
    if seed % 2:
        instance = naive_factory.larger_factory(seed, 30)
    else:
        instance = horda.Instance(**naive_shop.random_shop(seed, n=2 + seed % 25, most_machines=4))
    steps = Pass(instance)
    model = horda.Model.shipped(steps.problem)
    if instance._features:
        assert stepped(steps, model) == plan_of(horda.solve(instance, method="horda", model=model, passes=1))


@pytest.mark.parametrize("problem", KINDS)
def test_a_copy_goes_its_own_way(problem):
    steps, model = Pass(horda.generate(120, **KINDS[problem])), horda.Model.shipped(problem)
    assert steps.features.shape == (len(steps.candidates), len(set(steps.feature_names)))
    steps.take(0)
    before, stray, twin = steps.features, steps.copy(), steps.copy()
    while not stray.done:
        stray.take(len(stray.candidates) - 1)
    np.testing.assert_equal(steps.features, before)
    assert stepped(steps, model) == stepped(twin, model) != plan_of(stray.schedule())


def test_the_state_agrees_with_the_plan_in_the_instances_own_unit():
    routings = [[{"A": 0.5 + job % 3}, {"B": 1.5, "C": 2}] for job in range(9)]
    steps, seen = Pass(horda.Instance.from_routings(routings, range(9))), []
    while not steps.done:
        seen.append((steps.state, steps.candidates))
        steps.take(0)
    plan = steps.schedule()
    for state, candidates in seen:
        placed = np.delete(np.arange(18), state.left)
        assert set(candidates) - {WAIT} <= set(state.left) and plan.machine[candidates[0]] == state.machine
        assert list(state.machine_free) == [
            plan.finish[placed[plan.machine[placed] == at]].max(initial=0) for at in range(3)
        ]
        assert list(state.ready) == [
            plan.finish[each - 1] if each % 2 and each - 1 in placed else 0 for each in state.left
        ]
    assert len(seen) > 8


def test_a_wrong_use_of_a_pass_is_named():
    steps = Pass(horda.generate(80, family="job-shop"))
    with pytest.raises(horda.UsageError, match="Choose a row"):
        steps.take(99)
    with pytest.raises(horda.UsageError, match="decisions left"):
        steps.schedule()
    with pytest.raises(horda.UsageError, match="rows of 39 features"):
        horda.Model.shipped("weighted").scores(steps.features)
    with pytest.raises(horda.UsageError, match="The shop model cannot use links"):
        harvest(steps.instance, "next-job")


@pytest.mark.parametrize(
    ("problem", "generator"), [("weighted", "last-job"), ("shop", "next-job"), ("factory", "next-operation")]
)
def test_a_label_that_a_model_led_to_still_points_into_the_instance(problem, generator):
    instance = horda.generate(40, **KINDS[problem])
    labels = list(harvest(instance, generator, effort=0.1, leader=horda.Model.shipped(problem)))
    assert len(labels) > 5
    for label in labels:
        assert list(instance._ticks.due[label["job"]] - label["now"]) == list(label["due"])
        assert list(instance._ticks.processing[label["job"]]) == list(label["processing"])
        assert label["machine_free"][label["machine"]] <= 0


@pytest.mark.parametrize("family", ["colours", "moulding"])
def test_stored_labels_hold_the_machines_states_and_lead_back_to_the_parent(ray_session, tmp_path, family):
    horda_jobs.generate(tmp_path, recipe="quick", family=family, instances=2, shards=1, effort=0.05)
    labels = pd.read_parquet(tmp_path / "labels")
    names = json.loads(
        pq.read_schema(next((tmp_path / "labels").glob("*.parquet"))).metadata[b"horda.features"]
    )
    assert tuple(names) == Pass(horda.generate(20, family=family)).feature_names
    for row in labels.iloc[:: len(labels) // 8].itertuples():
        parent = horda_jobs.parent(row.parent_id, tmp_path)
        assert parent == horda.generate(row.parent_n, family=family, index=row.parent_id, stream="train")
        assert list(parent.due[row.job] - row.now) == list(row.due)
        assert len(row.machine_free) == len(row.machine_type) == len(parent.machines)
        types_placed = np.delete(parent.setup_types, row.job)
        assert set(row.machine_type) <= {-1, *types_placed} and (row.machine_type.max() >= 0) == (
            row.n < len(parent)
        )
        assert len(row.tool_free) == (len(parent._ticks.tools.copies) if family == "moulding" else 0)
