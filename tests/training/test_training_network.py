"""The network, its two ways of running, and the losses."""

from itertools import islice

import numpy as np
import pytest
import tensorflow as tf
from keras.src.backend.tensorflow.rnn import _assert_valid_mask
from training_kit import SHIPPED_DESIGN, small, stream

import horda
from horda._problems.tardiness.guide import drafted
from horda._problems.tardiness.guide.features import encode, network_target
from horda.learning import Drafts, jobs_read
from horda_jobs._train import gpus
from horda_jobs._train.data.batches import make_batch, node_starts
from horda_jobs._train.data.labels import list_row_groups, read_side
from horda_jobs._train.data.packing import pack
from horda_jobs._train.network import losses
from horda_jobs._train.network.learner import Learner
from horda_jobs._train.network.model import KerasNetwork, pad_right

CELLS = ["lstm", "gru"]
COLUMNS = ["draft", "surcharge", "margin"]

# Keras says this of every masked recurrent layer, though it uses the mask.
pytestmark = pytest.mark.filterwarnings("ignore:Layer .* does not support masking")


def random_weights(network, spread=0.3):
    random = np.random.default_rng(0)
    for weight in network.trainable_variables:
        weight.assign(random.normal(0, spread, weight.shape))
    return network


@pytest.mark.parametrize("cell", CELLS)
@pytest.mark.parametrize(
    ("features", "target"),
    [("paper", "sumproc"), ("paper", "gapeddinv"), ("rich", "correction"), ("paper", "correction")],
)
def test_the_compiled_forward_pass_equals_keras(labels, cell, features, target):
    design = small(cell=cell, units=12, features=features, target=target, loss="squared").design
    network = random_weights(KerasNetwork(design, 0, packed=False))
    # Outputs well inside each target's range, so that no clipping of an estimate hides an error.
    network.head.kernel.assign(0.1 * network.head.kernel)
    network.head.bias.assign([0.02 if target == "correction" else 0.8])
    rows = read_side(list_row_groups(labels), 0, design, held_out=False)
    rows = rows.filter(np.array(rows["optimum"]) > 2000).slice(0, 40)
    (layout,) = pack(np.array(rows["n"], np.int64), np.arange(41), 4096, np.random.default_rng(0))
    batch = make_batch(design, rows, node_starts(rows, siblings=False), layout)
    from_keras = network.call(tf.nest.map_structure(tf.constant, batch.sequences)).numpy()

    model, compiled = network.export(), []
    for row in rows.take(layout.rows).to_pylist():
        processing, due = np.array(row["processing"]), np.array(row["due"])
        encoded = encode(design, np.array([0, row["n"]]), processing, due)
        compiled += [*network_target(design, encoded, np.array([model.estimate(processing, due)]))]
    assert from_keras.std() > 1e-3
    np.testing.assert_allclose(compiled, from_keras, atol=1e-4)


@pytest.mark.parametrize("packed", [True, False])
def test_training_and_the_pass_get_the_same_estimates_of_drafts_from_the_shipped_model(drafts, packed):
    model = horda.Model.shipped()
    network = KerasNetwork(model.design, 0, packed)
    network.set_weights(list(model.weights.values()))
    rows = read_side(list_row_groups(drafts), 0, model.design, held_out=False).slice(0, 60)
    lengths = jobs_read(model.design, np.array(rows["n"], np.int64))
    (layout,) = pack(lengths, np.arange(61), 4096, np.random.default_rng(0))
    batch = make_batch(model.design, rows, node_starts(rows, siblings=False), layout)
    gains = batch.truth.row_scale * network.call(tf.nest.map_structure(tf.constant, batch.sequences)).numpy()

    rows, estimates = rows.take(layout.rows), np.empty(60)
    p, d, order, *payments = (np.array(rows[name].values) for name in ("processing", "due", *COLUMNS))
    offsets, judge = (
        np.array(rows["due"].offsets, np.int64),
        drafted._new_judge(model.design, model.weights, 60, 150),
    )
    drafted._estimate_rows(judge, offsets, p, d, Drafts(order.astype(np.int64), *payments), estimates)
    assert gains.std() > 1
    np.testing.assert_allclose(judge.reading.base - estimates, gains, atol=0.01)


@pytest.mark.parametrize("cell", CELLS)
@pytest.mark.parametrize("design", [{}, {"target": "sumproc", "loss": "squared"}, SHIPPED_DESIGN])
def test_the_packed_loop_has_the_loss_and_gradient_of_keras(labels, drafts, cell, design):
    settings = small(cell=cell, **design)
    batch = next(stream(drafts if design is SHIPPED_DESIGN else labels, settings))
    answers = []
    for packed in (True, False):
        learner = Learner(settings, packed=packed)
        random_weights(learner.network)
        answers.append(learner.gradient(batch))
    (packed_loss, packed_gradient), (keras_loss, keras_gradient) = answers
    assert packed_loss == pytest.approx(keras_loss, rel=1e-4)
    assert np.count_nonzero(keras_gradient) > 0.8 * len(keras_gradient)
    np.testing.assert_allclose(packed_gradient, keras_gradient, atol=1e-4 * np.abs(keras_gradient).max())


@pytest.mark.parametrize("cell", CELLS)
def test_the_gpu_path_meets_cudnns_conditions(labels, cell):
    settings = small(cell=cell)
    layer = KerasNetwork(settings.design, 0, packed=False).recurrent.cell
    assert (layer.activation.__name__, layer.recurrent_activation.__name__) == ("tanh", "sigmoid")
    assert layer.use_bias and not layer.recurrent_dropout and getattr(layer, "reset_after", True)
    for batch in islice(stream(labels, settings), 50):
        _, mask = pad_right(batch.sequences)
        assert mask.numpy()[:, 0].all(), "no row is fully masked"
        _assert_valid_mask(mask)


def test_the_siblings_loss_is_what_it_says(labels):
    truth = next(stream(labels, small(batch_jobs=2048))).truth
    outputs = np.random.default_rng(0).normal(size=len(truth.row_target)).astype(np.float32)
    row_error = truth.row_scale * (outputs - truth.row_target)
    per_node = []
    for node, best in enumerate(truth.node_best):
        splits = np.flatnonzero(truth.split_node == node)
        errors = {split: row_error[truth.row_split == split].sum() for split in splits}
        between = np.mean([abs(errors[split] - errors[best]) for split in splits if split != best])
        own = np.abs(row_error[np.isin(truth.row_split, splits)]).mean()
        per_node.append((between + own / truth.node_jobs[node]) / truth.node_processing[node])
    truth = truth._replace(node_jobs=truth.node_jobs.astype(np.float32))
    expected = np.average(per_node, weights=truth.node_jobs)
    assert float(losses.siblings(outputs, truth)) == pytest.approx(expected, rel=1e-4)


def test_the_regret_loss_is_what_it_says(drafts):
    truth = next(stream(drafts, small(**SHIPPED_DESIGN, batch_jobs=2048))).truth
    outputs = np.random.default_rng(0).normal(size=len(truth.row_target)).astype(np.float32)
    gain, per_node = np.bincount(truth.row_split, truth.row_scale * outputs), []
    for node in range(len(truth.node_best)):
        splits = np.flatnonzero(truth.split_node == node)
        scale = truth.row_scale[np.isin(truth.row_split, splits)].max()
        optimum, draft = truth.split_regret[splits], (truth.split_regret - truth.split_excess)[splits]
        lost = np.minimum(optimum, draft.min()) + 0.1 * np.minimum(optimum, 8 * scale)
        estimate = (draft - gain[splits]) / scale
        per_node.append(np.average(lost, weights=np.exp(estimate.min() - estimate)) / scale)
    own = np.log1p(np.abs(outputs - truth.row_target)) * (truth.row_scale > 0)
    assert len(per_node) > 10
    assert float(losses.regret(outputs, truth)) == pytest.approx(
        np.mean(per_node) + 0.01 * own.mean(), rel=1e-4
    )


@pytest.mark.parametrize("name", ["squared", "siblings"])
def test_a_perfect_network_has_no_loss(labels, name):
    truth = next(stream(labels, small())).truth
    loss = losses.LOSSES[name]
    assert float(loss(truth.row_target, truth)) < 1e-4 * float(loss(0 * truth.row_target, truth))


def test_seeds_decide_the_first_weights():
    learner = Learner(small(seed=3))
    # Stored checkpoints hold each weight with Adam's two moments, its step and its rate.
    assert len(learner.state()) == 3 * len(learner.network.export().weights) + 2
    assert all(map(np.array_equal, learner.fresh_state(3)[:5], learner.state()))
    assert not np.array_equal(learner.fresh_state(4)[0], learner.state()[0])


@pytest.mark.parametrize("design", [{}, SHIPPED_DESIGN])
def test_steps_on_one_batch_lower_its_loss(labels, drafts, design):
    settings = small(**design)
    learner, batch = Learner(settings), next(stream(drafts if design else labels, settings))
    before = learner.loss(batch)
    for _ in range(200):
        learner.apply(learner.gradient(batch)[1], settings.learning_rate)
    assert learner.loss(batch) < 0.8 * before


def test_a_gpu_that_is_listed_but_cannot_run_gets_a_plain_complaint(monkeypatch):
    monkeypatch.setattr(tf.config, "list_physical_devices", lambda kind: ["a card"])
    monkeypatch.setattr(tf.config.experimental, "set_memory_growth", lambda *_: None)
    monkeypatch.setattr(gpus.ray.util, "get_node_ip_address", lambda: "127.0.0.1")
    complaint = gpus._complaint()
    assert "has a GPU, but its TensorFlow cannot use it" in complaint and "GPU:0" in complaint
    assert "\n" not in complaint
