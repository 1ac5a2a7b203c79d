"""A Keras network of the user's: it sees what ours see, trains as they do, and runs only when it is named."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from training_kit import SHIPPED_DESIGN, small, stream

import horda
from horda._learning.model import untrained, weight_shapes
from horda_jobs._own.model import OwnModel
from horda_jobs._own.network import find_network

pytestmark = pytest.mark.filterwarnings("ignore:Layer .* does not support masking")

RECIPE = """
extends = "weighted-quick"
generate = {shards = 2, parents = [{n = "15:25", count = 40, wmax = 10}]}
benchmark = {n = 25, rdd = 0.6, instances = 8, methods = "horda", untrained = false, each_seed = true}

[train]
network = "twins.py:pooling"
network_options = {dropout = 0.1}
units = 8
batch_jobs = 256
steps = 20
seeds = 2
rounds = 2
validation = {n = 20, family = "uniform", rdd = 0.6, tf = 0.6, instances = 4, checks = 2, share = 0.2}
"""


@pytest.fixture(autouse=True)
def twins(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Path(shutil.copy(Path(__file__).with_name("twins.py"), tmp_path))


def random_model(design):
    random = np.random.default_rng(0)
    weights = {name: random.normal(0, 0.3, shape) for name, shape in weight_shapes(design).items()}
    model = horda.Model(design, weights | {"head_bias": [1.5]})
    model.save(f"{model.fingerprint}.npz")
    return model


def twin_of(model, function):
    return find_network(f"twins.py:{function}", {"file": f"{model.fingerprint}.npz"})


def test_the_shipped_weights_in_keras_score_as_the_shipped_model(ray_session, horda_jobs):
    models = "--model shipped --model twins.py:recurrent --untrained"
    horda_jobs(f"benchmark --out bench --methods horda --n 200 --family overload --instances 30 {models}")
    results = pd.read_parquet("bench/results")
    costs = results.pivot(index="instance_id", columns="model", values="objective")
    assert list(costs["twins.py:recurrent"]) == list(costs["shipped"]) != list(costs["untrained"])


@pytest.mark.parametrize(
    ("design", "shape"),
    [
        (horda.Design("lstm", 6, "near-ties", "draft-gain", "edd"), {"n": 200, "family": "overload"}),
        (horda.Design("lstm", 6, "rich", "correction"), {"n": 60}),
        (horda.Design("lstm", 6, "paper", "gapeddinv"), {"n": 60}),
        (horda.Design("pool", 16, "last-job", "choice", problem="weighted"), {"n": 40, "wmax": 10}),
        (horda.Design("pool", 16, "next-job", "choice", problem="shop"), {"n": 40, "family": "colours"}),
    ],
    ids=lambda value: getattr(value, "features", ""),
)
def test_every_guide_gives_the_same_plans_with_a_twin_in_keras(design, shape):
    model = random_model(design)
    twin = OwnModel(twin_of(model, "pooling" if design.chooses else "recurrent"), design)
    instances = [horda.generate(**shape, index=index) for index in range(6)]
    ours, theirs, zeros = (
        [horda.solve(instance, method="horda", model=each).sequences for instance in instances]
        for each in (model, twin, untrained(design))
    )
    assert theirs == ours != zeros


def test_a_twin_gets_the_same_loss_and_gradient_from_a_batch(drafts):
    from horda_jobs._train.network.learner import Learner

    settings = small(**SHIPPED_DESIGN)
    model, batch, found = random_model(settings.design), next(stream(drafts, settings)), []
    for learner in Learner(settings), Learner(settings, own=twin_of(model, "recurrent")):
        learner.restore(learner.fresh_state(0, model))
        found.append(np.append(*learner.gradient(batch)))
    assert np.abs(found[0]).max() > 0.01
    np.testing.assert_allclose(*found, atol=1e-4)


def test_a_checkpoint_holds_the_state_of_dropout_and_a_seed_decides_the_start(drafts):
    from horda_jobs._train.network.learner import Learner

    settings = small(**SHIPPED_DESIGN)
    learner = Learner(settings, own=find_network("twins.py:pooling", {"dropout": 0.5}))
    batch, losses = next(stream(drafts, settings)), []
    for seed in (1, 1, 2):
        learner.restore(learner.fresh_state(seed))
        losses.append(learner.gradient(batch)[0])
    state, later = learner.state(), learner.gradient(batch)[0]
    learner.restore(state)
    assert losses[0] == losses[1] != losses[2] != later == learner.gradient(batch)[0]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("return 3", "must return a keras.Model, not int"),
        ("return keras.layers.Dense(-1)", r"ValueError: .*\(slip.py, line 4\)"),
        ("return keras.Model([rows, mask], keras.layers.Dense(2)(rows))", r"it gave \(2, 3, 2\)"),
        ("return keras.Model([rows, mask], rows[:, 0, 0])", "one number for each candidate"),
    ],
)
def test_a_slip_is_named(body, message):
    inputs = "rows, mask = keras.Input((None, feature_count(design))), keras.Input((None,))"
    imports = "import keras; from horda.learning import feature_count"
    Path("slip.py").write_text(f"{imports}\ndef build(design):\n    {inputs}\n    {body}\n")
    with pytest.raises(horda.UsageError, match=f"(?s)Cannot build slip.py:build: .*{message}"):
        OwnModel(find_network("slip.py:build", {}), horda.Model.shipped("weighted").design).outputs()


def test_weights_of_any_shape_and_type_are_trained_and_stored(drafts):
    from horda_jobs._train.network.learner import Learner

    settings, network = small(**SHIPPED_DESIGN), find_network("twins.py:unusual", {})
    learner = Learner(settings, own=network)
    learner.restore(before := learner.fresh_state(0))
    learner.apply(learner.gradient(next(stream(drafts, settings)))[1], 0.01)
    moved = {
        (old.shape, old.dtype.name)
        for old, new in zip(before, learner.state(), strict=True)
        if np.any(old != new)
    }
    assert {((), "float32"), ((4,), "float64")} <= moved
    learner.network.export().save("unusual.npz")
    model = OwnModel.load("unusual.npz").with_code([network], "unusual.npz")
    assert sorted(horda.solve(horda.generate(30), method="horda", model=model).order) == list(range(30))


def test_a_network_that_reads_the_padding_is_refused_before_any_work():
    design = horda.Model.shipped().design
    with pytest.raises(horda.UsageError, match="reads the padding"):
        OwnModel(find_network("twins.py:backwards", {}), design).outputs()
    checked = OwnModel(find_network("twins.py:recurrent", {}), design).outputs()
    assert all(map(np.array_equal, checked.layers.get_weights(), horda.Model.shipped().weights.values()))


def test_rounds_and_seeds_of_a_network_that_runs_only_when_named(trains_here, horda_jobs, twins):
    from tensorflow.compat.v1.train import summary_iterator

    Path("mine.toml").write_text(RECIPE)
    horda_jobs("generate --recipe mine.toml --out mine")
    for command in ("train", "run", "sweep --vary train.units=4,8"):
        assert "code runs only when" in horda_jobs(f"{command} --out mine", status=2).err
    horda_jobs("train --out mine --network twins.py:pooling")
    assert len(pd.read_parquet("mine/rounds/2/labels")) > 100
    assert "the network twins.py:pooling" in horda_jobs("status mine").out
    assert "--network" in horda_jobs("benchmark --out mine", status=2).err
    with pytest.raises(horda.UsageError, match="Keras network of your own"):
        horda.Model.load("mine/model/model.npz")

    history = pd.read_parquet("mine/model/history.parquet")
    for seed, checks in history.groupby("seed"):
        own = history[(history["seed"] == seed) | (history["step"] == 0)]
        kept = OwnModel.load(f"mine/model/seed-{seed}.npz").provenance["selected"]
        assert kept["validation_gap_percent"] == own["validation_gap_percent"].min()
        files = sorted(Path(f"mine/model/tensorboard/seed-{seed}").iterdir())
        events = [event for file in files for event in summary_iterator(str(file))]
        curve = {e.step: v.simple_value for e in events for v in e.summary.value if v.tag == "loss/training"}
        assert curve == pytest.approx(dict(zip(checks["step"], checks["training_loss"], strict=True)))

    assert "Over the seeds" in horda_jobs("benchmark --out mine --recipe mine.toml").out
    results = pd.read_parquet("mine/results")
    assert set(results["model"].dropna()) == {"trained", "trained-seed-0", "trained-seed-1"}
    assert results["error"].isna().all()

    twins.write_text(twins.read_text().replace("Pooling(design.units", "Pooling(2 * design.units"))
    err = horda_jobs("benchmark --out mine --recipe mine.toml --overwrite", status=2).err
    assert "has changed since" in err and "weights of the shapes" in err
    assert pd.read_parquet("mine/results").equals(results)
