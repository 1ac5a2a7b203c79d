"""Labels of decisions: what they claim, and that nothing but the recipe decides them."""

import dataclasses

import naive_shop
import numpy as np
import pandas as pd
import pytest

import horda
import horda_jobs
from horda._kernels import clock
from horda._kernels.limits import Limits
from horda._learning.guide import Labelling
from horda._learning.scorer import Scorer
from horda._problems.catalogue import GENERATORS
from horda_jobs._generate.labels import generator_named
from horda_jobs._generate.likeness import digest_of, draw_like, pattern_of, read_patterns
from horda_jobs._store import Location, open_dataset
from horda_jobs._store.schemas import LABELS


def labels_of(generator, instance, led=False, effort=0.2):
    model = horda.Model.shipped(GENERATORS[generator].name)
    how = Labelling("edd", 3, 0, Limits(), effort, Scorer(model.design, model.weights) if led else None)
    return list(generator_named(generator).label(GENERATORS[generator].incumbent(instance._ticks), how))


def least(p, d, w):
    return horda.solve(p, d, "exact", weights=w).objective if len(p) else 0


@pytest.mark.parametrize("led", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_a_weighted_label_has_the_optimum_and_no_regret_below_the_true_one(seed, led):
    instance = horda.generate(16, 100, 0.6, 0.7, index=seed, wmax=10)
    labels, exact = labels_of("last-job", instance, led, effort=1), []
    assert len(labels) > 3
    for label in labels:
        p, d, w, optimum = label["processing"], label["due"], label["weight"], label["optimum"][0]
        assert label["proven"][0] and optimum == least(p, d, w) and label["regret"].min() == 0
        order = np.argsort(label["finish"])
        assert list(label["finish"][order]) == list(p[order].cumsum())
        for job, regret in zip(label["candidates"], label["regret"], strict=True):
            rest = least(*(np.delete(column, job) for column in (p, d, w)))
            true = rest + w[job] * max(p.sum() - d[job], 0) - optimum
            assert regret >= true
            exact.append(regret == true)
    assert np.mean(exact) > 0.7


@pytest.mark.parametrize("seed", range(25))
def test_the_first_label_of_a_small_shop_agrees_with_trying_every_plan(seed):
    shop = naive_shop.random_shop(seed, n=6, pins=False) | {
        "due": [0, 1, 2, 3, 5, 8],
        "weights": [1, 4, 2, 3, 2, 1],
    }
    shop["machines"] = [dataclasses.replace(each, free_from=0) for each in shop["machines"]]
    instance = horda.Instance(**shop)
    labels = labels_of("next-job", instance, effort=1)
    assert all(label["proven"][0] and label["regret"].min() >= 0 for label in labels)
    if labels and labels[0]["n"][0] == 6:
        assert labels[0]["optimum"][0] == naive_shop.optimum(shop)


@pytest.mark.parametrize("family", ["job-setups", "unrelated"])
def test_a_regret_in_a_shop_is_at_least_that_of_the_best_plan_with_that_job_first(family):
    instance = horda.generate(9, family=family, index=1)
    first = labels_of("next-job", instance, effort=20)[0]
    assert first["n"][0] == 9 and first["regret"].max() > 0
    by_due = np.lexsort((instance._ticks.processing, instance.due))
    names = ("weights", "release", "setup_types", "setups", "first_setups")
    for place, regret in zip(first["candidates"], first["regret"], strict=True):
        machines = [dataclasses.replace(instance.machines[0], pinned=[by_due[place]]), *instance.machines[1:]]
        others = {name: getattr(instance, name) for name in names}
        pinned = horda.solve(instance.processing, instance.due, "exact", machines=machines, **others)
        assert pinned.optimal and regret >= pinned.objective - first["optimum"][0] >= 0


@pytest.mark.parametrize("led", [False, True])
@pytest.mark.parametrize(
    ("generator", "instance"),
    [("last-job", horda.generate(200, wmax=10)), ("next-job", horda.generate(50, family="unrelated"))],
)
def test_searched_labels_are_marked_and_no_clock_decides_them(generator, instance, led, monkeypatch):
    labels = labels_of(generator, instance, led)
    assert len(labels) > 30 and not labels[0]["proven"][0]
    sizes = [label["n"][0] for label in labels]
    assert sizes == sorted(set(sizes), reverse=True)

    hours = iter(range(0, 10**12, 3600))
    monkeypatch.setattr(clock, "now", lambda: float(next(hours)))
    np.testing.assert_equal(labels_of(generator, instance, led), labels)


@pytest.mark.parametrize(("options", "width"), [({"wmax": 5}, 39), ({"family": "colours"}, 53)])
def test_flags_choose_the_guide_and_the_shards_open_in_pandas(ray_session, tmp_path, options, width):
    frames = []
    for shards in 1, 3:
        root = tmp_path / str(shards)
        horda_jobs.generate(root, recipe="quick", instances=4, shards=shards, effort=0.1, **options)
        frames.append(pd.read_parquet(root / "labels").sort_values(["parent_id", "n"], ignore_index=True))
    pd.testing.assert_frame_equal(*frames)
    labels = frames[0]
    assert len(labels) > 20 and set(labels["parent_wmax"].fillna(0)) == {options.get("wmax", 0)}
    for row in labels.itertuples():
        assert row.optimum == row.weight @ np.maximum(row.finish - row.due, 0)
        assert len(row.features) == width * len(row.regret) == width * len(row.candidates)
    counted = horda_jobs.query("SELECT count(*) AS rows FROM labels WHERE proven", root)["rows"][0]
    assert counted == labels["proven"].sum()


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--recipe paper --wmax 10", "The tardiness model cannot use weights"),
        ("--recipe weighted --family colours", "The weighted model cannot use"),
        ("--recipe shop --family uniform", "The shop model is not for the tardiness problem"),
    ],
)
def test_instances_of_another_problem_than_the_recipes_are_refused(horda_jobs, tmp_path, flags, words):
    assert words in " ".join(horda_jobs(f"generate {flags} --out", tmp_path, status=2).err.split())


@pytest.mark.parametrize("family", ["mixed-weights", "colours", "job-setups", "unrelated", "arrivals"])
def test_instances_like_a_list_keep_its_kind_and_its_load(family):
    original = horda.generate(200, family=family, index=3)
    drawn = [draw_like([pattern_of(original)], 200, 0, index, "train") for index in range(12)]
    assert {each._features for each in drawn} == {original._features}
    assert len({digest_of(pattern_of(each)) for each in [original, *drawn]}) == 13
    costs = [horda.solve(each, method="horda").objective for each in [original, *drawn]]
    assert np.mean(costs[1:]) == pytest.approx(costs[0], rel=0.35)


def test_the_lists_of_a_shop_are_kept_whole_beside_their_labels(ray_session, tmp_path):
    random, file = np.random.default_rng(0), tmp_path / "week.csv"
    columns = {"p": (10, 60), "due": (100, 700), "release": (0, 200), "weight": (1, 4), "colour": (0, 3)}
    pd.DataFrame({name: random.integers(*span, 40) for name, span in columns.items()}).to_csv(
        file, index=False
    )
    reading = {"weighted": True, "machines": 2, "type_column": "colour", "changeovers": 25}
    horda_jobs.generate(tmp_path / "root", like=file, instances=2, shards=1, effort=0.1, **reading)
    labels = open_dataset(Location.parse(tmp_path / "root"), LABELS)
    assert labels.manifest.recipe["name"] == "shop-tune" and labels.rows > 40
    np.testing.assert_equal(read_patterns(labels), [pattern_of(horda.read(file, **reading))])
