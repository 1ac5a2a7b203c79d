"""The passes of the guides that choose: any scores give a plan that can be run, and good ones a good plan."""

import naive_shop
import numpy as np
import pytest

import horda
from horda._kernels import interpreter
from horda._kernels.limits import Limits
from horda._learning.decisions import shortlist
from horda._learning.guide import GUIDES
from horda._learning.model import untrained, weight_shapes
from horda._learning.scorer import Scorer
from horda._model.gap import gap_percent
from horda._problems.catalogue import problem_named
from horda._problems.prices.outlook import outlook
from horda._problems.shop import solver
from horda._problems.shop.guide import forward
from horda._problems.weighted.guide import backward

FEATURES = {"weighted": "last-job", "shop": "next-job", "factory": "next-operation"}


def random_model(problem, cell="pool", units=12, seed=0):
    design = horda.Design(cell, units, FEATURES[problem], "choice", problem=problem)
    random = np.random.default_rng(seed)
    return horda.Model(
        design, {name: random.normal(0, 0.3, shape) for name, shape in weight_shapes(design).items()}
    )


def awkward_list(seed):
    """With ties, zero times and weights, overdue jobs and far dates."""
    random = np.random.default_rng(seed)
    n, most = random.integers(2, 40), random.choice([2, 20, 10**6])
    p, w = random.integers(0, most + 1, n), random.integers(0, random.choice([2, 10, 1000]), n)
    d = random.integers(-p.sum() // 4 - 1, p.sum() + 1, n) + 10**9 * (random.random(n) < 0.05)
    return horda.Instance(p, d, weights=[0, 1, *w[2:]])


def checked_features(problem, instance):
    """Those of every decision that random scores reach."""
    seen, random = [], np.random.default_rng(0)

    def score(features):
        seen.append(features)
        return random.random(len(features))

    GUIDES[problem].choose(problem_named(problem).incumbent(instance._ticks), score, Limits())
    assert all(np.isfinite(each).all() for each in seen)
    return seen


@pytest.mark.parametrize("seed", range(60))
def test_any_network_orders_any_weighted_list(seed):
    jobs = awkward_list(seed)
    schedule = horda.solve(jobs, method="horda", model=random_model("weighted", seed=seed))
    assert sorted(schedule.order) == list(range(len(jobs)))
    late = np.maximum(np.cumsum(jobs.processing[schedule.order]) - jobs.due[schedule.order], 0)
    assert schedule.objective == late @ np.asarray(jobs.weights)[schedule.order]
    checked_features("weighted", jobs)


@pytest.mark.parametrize("seed", range(120))
def test_any_network_plans_any_shop(seed):
    shop = naive_shop.random_shop(seed, n=2 + seed % 25, most_machines=4)
    schedule = horda.solve(**shop, method="horda", model=random_model("shop", seed=seed))
    assert schedule.objective == naive_shop.cost(shop, schedule.sequences)
    checked_features("shop", horda.Instance(**shop))


@pytest.mark.parametrize("seed", range(20))
def test_pools_far_smaller_than_the_list_lose_no_job(seed, monkeypatch):
    monkeypatch.setattr(forward, "_POOL", 8)
    monkeypatch.setattr(forward, "_FOR_ONE_MACHINE", 2)
    monkeypatch.setattr(backward, "_FEWEST_IN_THE_POOL", 4)
    shop = naive_shop.random_shop(seed, n=150, most_machines=6)
    schedule = horda.solve(**shop, method="horda", model=random_model("shop", seed=seed))
    assert schedule.objective == naive_shop.cost(shop, schedule.sequences)
    jobs = horda.generate(200, index=seed, family="mixed-weights")
    order = horda.solve(jobs, method="horda", model=random_model("weighted", seed=seed)).order
    assert sorted(order) == list(range(200))


def test_a_machine_stays_open_for_a_job_far_beyond_the_pool_that_only_it_can_run(monkeypatch):
    monkeypatch.setattr(forward, "_POOL", 8)
    monkeypatch.setattr(forward, "_FOR_ONE_MACHINE", 2)
    times = [[5, 10**6]] * 30 + [[None, 5]]
    assert horda.solve(times, range(0, 310, 10), method="horda").sequences[1] == [30]


def test_a_very_slow_machine_holds_up_no_job():
    p = np.arange(10, 50)
    for seed in range(5):
        times = np.column_stack([p, 1000 * p])
        schedule = horda.solve(times, 0 * p, method="horda", model=random_model("shop", seed=seed))
        assert schedule.sequences[1] == []


@pytest.mark.parametrize(
    ("problem", "options"),
    [("weighted", {"family": "lognormal", "wmax": 10}), ("shop", {"family": "unrelated"})],
)
def test_every_feature_is_filled_and_plain_python_gives_the_same(problem, options):
    instance = horda.generate(24, rdd=0.6, **options)
    compiled = checked_features(problem, instance)
    assert np.concatenate(compiled).any(axis=0).all()
    with interpreter.always():
        plain = checked_features(problem, instance)
    for ours, theirs in zip(compiled, plain, strict=True):
        np.testing.assert_allclose(ours, theirs, atol=1e-3)


@pytest.mark.parametrize("cell", ["pool", "lstm"])
@pytest.mark.parametrize("rows", [1, 2, 5, 12])
def test_the_scorer_equals_its_formula(cell, rows):
    model = random_model("weighted", cell, units=13)
    w, x = model.weights, np.random.default_rng(1).normal(size=(rows, 39)).astype(np.float32)

    def dense(name, inputs):
        return inputs @ w[f"{name}_kernel"] + w[f"{name}_bias"]

    own = dense("second", dense("first", x).clip(0)).clip(0)
    context = np.concatenate([own.mean(axis=0), own.max(axis=0)])
    if cell == "lstm":
        context, memory, states = np.zeros(13), np.zeros(13), []
        for row in x:
            admit, keep, new, show = np.split(
                row @ w["kernel"] + context @ w["recurrent_kernel"] + w["bias"], 4
            )
            memory = memory / (1 + np.exp(-keep)) + np.tanh(new) / (1 + np.exp(-admit))
            states.append(context := np.tanh(memory) / (1 + np.exp(-show)))
        own = np.hstack([own, states])
    expected = (
        dense("last", (dense("mixed", own) + dense("context", context)).clip(0)).clip(0) @ w["head_kernel"]
    )
    score = Scorer(model.design, w)
    score(np.ones((12, 39), np.float32))  # Nothing may be left over from an earlier call.
    np.testing.assert_allclose(score(x), expected[:, 0], atol=1e-4)


def test_a_shortlist_keeps_the_least_keys_in_order():
    keys, items, count = np.zeros(5), np.zeros(5, np.int64), 0
    offered = np.random.default_rng(0).integers(0, 20, 50).astype(float)
    for item, key in enumerate(offered):
        count = shortlist(keys, items, count, key, item)
        assert list(items[:count]) == list(np.argsort(offered[: item + 1], kind="stable")[:5])


@pytest.mark.parametrize("seed", range(5))
def test_the_outlook_equals_trying_every_finish(seed):
    best = problem_named("weighted").incumbent(horda.generate(60, 20, 0.6, index=seed, wmax=10)._ticks)
    p, d, w = best.p, best.d, best.w
    seen = outlook(p, d, w, 120, Limits())
    for job in range(60):
        ends = np.arange(p[job], p.sum() + 1)
        paid = seen.tariff.paid_before(ends) - seen.tariff.paid_before(ends - p[job])
        reduced = w[job] * np.maximum(ends - d[job], 0) + paid - seen.payment[job]
        assert -1e-6 < reduced.min() < w[job]
        assert seen.if_due[job] == pytest.approx(reduced[max(d[job] - p[job], 0)], abs=1e-6)
        if seen.if_due[job] > w[job] * p[job]:  # It had better be late.
            assert abs(seen.if_late[job]) < w[job] * p[job] and seen.late_start[job] + p[job] > d[job]


def mean_gap(instances, best, **options):
    costs = [horda.solve(each, **options).objective for each in instances]
    return np.mean(list(map(gap_percent, costs, best)))


def test_the_shipped_model_for_weights_halves_the_gap_of_its_rule():
    instances = [horda.generate(60, 100, 0.6, index=index, wmax=10) for index in range(30)]
    optima = [horda.solve(each).objective for each in instances]
    zeros = untrained(horda.Model.shipped("weighted").design)
    assert (
        mean_gap(instances, optima, method="horda")
        < mean_gap(instances, optima, method="horda", model=zeros) / 2
    )


@pytest.mark.parametrize("family", ["colours", "job-setups", "unrelated"])
def test_the_shipped_model_for_shops_is_far_below_the_best_rule(family):
    instances = [horda.generate(200, index=index, family=family) for index in range(3)]
    ours = [horda.solve(each, method="horda").objective for each in instances]
    assert mean_gap(instances, ours, method="atcs") > 25


@pytest.mark.parametrize(
    ("setting", "value", "is_followed"),
    [
        ("_SECONDS_A_DECISION", 0, True),
        ("_SECONDS_A_DECISION", 1, False),
        ("_MOST_MACHINES_TO_GUIDE", 1, False),
    ],
)
def test_auto_starts_a_long_shop_of_few_machines_from_the_guide_if_its_pass_can_end(
    setting, value, is_followed, monkeypatch
):
    monkeypatch.setattr(solver, setting, value)
    shop, costs = horda.generate(600, family="colours"), []
    guided = horda.solve(shop, method="horda").objective

    def stop_at_the_guides_cost(plan):
        costs.append(plan.objective)
        return plan.objective <= guided

    horda.solve(shop, time_limit=300, on_improve=stop_at_the_guides_cost)
    assert (guided in costs) == is_followed


LISTS = {
    "tardiness": horda.generate(20),
    "weighted": horda.generate(20, wmax=10),
    "shop": horda.generate(20, family="colours"),
    "factory": horda.generate(20, family="job-shop"),
}


@pytest.mark.parametrize("method", ["horda", "auto"])
@pytest.mark.parametrize(("guided", "given"), [(a, b) for a in LISTS for b in LISTS if a != b])
def test_a_model_for_another_problem_is_refused_by_name(guided, given, method):
    with pytest.raises(
        horda.UsageError, match=f"The {guided} model (cannot use|is not for the {given} problem)"
    ):
        horda.solve(LISTS[given], method=method, model=horda.Model.shipped(guided))


def test_the_parts_of_a_shop_take_their_own_guides_or_the_shops():
    p, d = LISTS["weighted"].processing, LISTS["weighted"].due // 2
    apart = [[time, None] if job % 2 else [None, time] for job, time in enumerate(p)]
    weights = [1 if job % 2 else job + 1 for job in range(20)]
    least = horda.solve(apart, d, weights=weights).objective
    for model in None, horda.Model.shipped("shop"):
        assert least <= horda.solve(apart, d, "horda", model=model, weights=weights).objective < 1.2 * least


@pytest.mark.parametrize("problem", FEATURES)
def test_a_time_limit_ends_the_pass_with_a_plan(problem):
    options = {"weighted": {"wmax": 10}, "shop": {"family": "colours"}, "factory": {"family": "assembly"}}[
        problem
    ]
    schedule = horda.solve(horda.generate(3000, **options), method="horda", time_limit=0)
    assert schedule.status == "time_limit" and sorted(schedule.order) == list(range(3000))


@pytest.mark.parametrize("problem", FEATURES)
def test_a_shipped_model_is_of_its_recipe_and_estimates_nothing(problem):
    from horda_jobs._recipes import load_recipe

    model, recipe = horda.Model.shipped(problem), load_recipe(problem)
    assert model.provenance["recipe"] == problem and model.design == recipe.train.design
    assert model.provenance["generate"] == recipe.generate.record(leave_out={"shards"})
    assert recipe.train.record().items() >= model.provenance["train"].items()
    assert "/" not in str(model.provenance)
    with pytest.raises(horda.UsageError, match="estimates no cost"):
        model.estimate([1, 2], [1, 1])
