"""Tuning a model to the user's own job lists."""

import numpy as np
import pytest

import horda
import horda_jobs
from horda_jobs._generate.likeness import digest_of, draw_like, pattern_of

TINY_TUNING = """
extends = "tune"
generate = { shards = 2, parents = [{ n = 150, count = 60 }] }
train = { steps = 120, batch_jobs = 2048, validation = { checks = 3, n = 100, instances = 4 } }
"""


def shop(seed, n=120):
    """Standard lengths, due at the end of a shift, with the long jobs due later."""
    random = np.random.default_rng(seed)
    p = random.choice([15, 30, 60, 240], n, p=[0.4, 0.3, 0.2, 0.1]) + random.integers(0, 2, n)
    return horda.Instance(p, (p.sum() * (random.uniform(0.1, 0.6, n) + 0.2 * (p > 100))) // 480 * 480)


def write_lists(folder, seeds):
    folder.mkdir(exist_ok=True)
    for seed in seeds:
        jobs = shop(seed)
        rows = "".join(map("{},{}\n".format, jobs.processing, jobs.due))
        (folder / f"week-{seed}.csv").write_text("processing,due\n" + rows)


def traits(instance):
    p, d = instance.processing, instance.due / instance.processing.sum()
    cost = horda.solve(instance, method="exact").total_tardiness
    return [p.mean(), p.std(), d.mean(), d.std(), d[p > p.mean()].mean(), cost / p.sum() / len(p)]


@pytest.mark.parametrize(("most", "tolerance"), [(150, 0.2), (400, 0.1)])
@pytest.mark.parametrize("original", [shop(0, 400), horda.generate(400, family="lognormal")])
def test_drawn_instances_are_new_but_alike(original, most, tolerance):
    drawn = [draw_like([pattern_of(original)], most, 0, index, "train") for index in range(30)]
    assert {len(each) for each in drawn} == {most}
    assert len({digest_of(pattern_of(each)) for each in [original, *drawn]}) == 31
    np.testing.assert_allclose(
        np.mean([traits(each) for each in drawn], axis=0), traits(original), rtol=tolerance
    )


def test_a_draw_depends_only_on_its_arguments_and_the_streams_differ():
    patterns = [pattern_of(shop(0))]
    draws = [draw_like(patterns, 500, 1, 2, stream) for stream in ("train", "train", "validation")]
    first, again, other = (digest_of(pattern_of(each)) for each in draws)
    assert first == again != other and len(draws[0]) == 120


def test_a_pattern_ignores_the_order_and_keeps_fractions():
    p, d = np.array([0.5, 0.25, 0.125]), np.array([0.7, 0.1, 0.4])
    pattern = pattern_of(horda.Instance(p, d))
    assert digest_of(pattern) == digest_of(pattern_of(horda.Instance(p[::-1], d[::-1])))
    np.testing.assert_allclose(pattern.processing / pattern.due, [2.5, 0.125 / 0.4, 0.5 / 0.7], rtol=1e-4)


@pytest.mark.parametrize(
    ("content", "flags", "message"),
    [
        ("p,d\n1,2\n3,4\n", "", "at least 6 jobs"),
        ("nothing of use", "", "cannot be read"),
        ("p,d,weight\n" + "1,2,3\n3,4,1\n" * 4, "--weighted --recipe learn", "cannot use weights"),
        ("p,d\n" + "1,2\n" * 8, "--family weekly", "does not go with --family"),
    ],
)
def test_unfit_lists_are_refused(jobs, here, content, flags, message):
    (here / "list.csv").write_text(content)
    assert message in jobs(f"generate --like list.csv {flags}", status=2).err


def test_a_model_is_tuned_to_some_lists_and_scored_on_others(trains_here, jobs, here):
    (here / "tuning.toml").write_text(TINY_TUNING)
    write_lists(here / "past", [0, 1])
    jobs("generate --recipe tuning.toml --like past --out shop")
    families = horda_jobs.query("SELECT DISTINCT parent_family, parent_n FROM labels", "shop")
    assert families.to_numpy().tolist() == [["job-lists", 120]]
    assert "complete already" in jobs("generate --like past --out shop").err

    assert (
        "needs units = 32" in jobs("train --out shop --start-from shipped --recipe tiny.toml", status=2).err
    )
    history = horda_jobs.train("shop")
    assert history["step"].tolist() == [0, 40, 80, 120]
    assert history["training_loss"][3] < 0.8 * history["training_loss"][1]
    tuned, shipped = horda.Model.load("shop/model/model.npz"), horda.Model.shipped()
    assert tuned.provenance["start_from"] == shipped.fingerprint
    change = np.abs(tuned.weights["kernel"] - shipped.weights["kernel"]).mean()
    assert change < 0.2 * np.abs(shipped.weights["kernel"]).mean()
    assert (change > 0) == (tuned.provenance["selected"]["step"] > 0)

    assert "tuned to these very lists" in jobs("benchmark --out shop --jobs past", status=2).err
    write_lists(here / "past", [2])
    out, err = jobs("benchmark --out shop --jobs past --methods horda --untrained")
    assert "Leaving out 2 lists" in err
    rows = horda_jobs.query("SELECT instance_id, model FROM results ORDER BY model", "shop").to_numpy()
    models = ["shipped"] * bool(change) + ["trained", "untrained"]
    assert rows.tolist() == [["past/week-2.csv", model] for model in models]
    assert ("Tuning is not shown to have helped" in out) if change else ("Tuning did not help" in err)
    jobs("benchmark --out all --jobs past --methods horda")
    grown = jobs("benchmark --out all --jobs past --methods horda --model shipped --model shop", status=2)
    assert "lists that a new model was tuned to" in grown.err
    assert "like was" in jobs("generate --like past --out shop", status=2).err
