"""Settings, budgets, the choice of workers and the model folder: all that needs no Ray."""

import numpy as np
import pytest
from training_kit import small, write_labels

import horda
from horda_jobs._report.training import training_section
from horda_jobs._runtime.nodes import Capacity, nodes_at_limit
from horda_jobs._runtime.session import Session
from horda_jobs._store import Location, Root
from horda_jobs._train.capacity import choose_pool
from horda_jobs._train.job import train
from horda_jobs._train.origin import Origin
from horda_jobs._train.progress import budget
from horda_jobs._train.progress.checkpoint import Check, Checkpoint, Position
from horda_jobs._train.progress.folder import ModelFolder

HEAD = {"node:__internal_head__": 1, "CPU": 2}


@pytest.fixture
def folder(tmp_path):
    return ModelFolder(Root(Location.parse(tmp_path)))


def identity_of(settings, labels):
    return Origin(labels, [], None).identity(settings)


def begun(settings, labels):
    position = Position(0, 7, 1.5, cursors=[[0, 7]])
    state = [np.full(2, index, np.float32) for index in range(12)]
    return Checkpoint(identity_of(settings, labels), [5], position, [Check(0, 7, 1.5, 0.1, None, 2.0)], state)


@pytest.mark.parametrize(
    ("changes", "message"),
    [({"steps": None}, "needs a budget"), ({"target": "sumproc"}, "needs target"), ({"unit": 3}, "unit")],
)
def test_senseless_settings_are_refused(changes, message):
    with pytest.raises(ValueError, match=message):
        small(**changes)


def test_whichever_budget_is_spent_first_counts():
    settings = small(steps=1000, minutes=1, seeds=2)
    assert budget.spent(settings, Position(0, 500, 6.0)) == 0.5
    assert budget.spent(settings, Position(0, 10, 45.0)) == 0.75
    assert budget.spent_in_all(settings, Position(1, 10, 600.0)) == 1


@pytest.mark.parametrize("steps", [50, 10_000])
def test_the_learning_rate_rises_briefly_and_falls_to_zero(steps):
    settings = small(steps=steps, learning_rate=1)
    rates = np.array([budget.learning_rate(settings, Position(0, step)) for step in range(steps + 1)])
    peak = rates.argmax()
    assert 0 < rates[0] < 0.1 and 0 < peak <= steps / 10 and rates[-1] == 0
    np.testing.assert_allclose(rates[peak:], 1 - np.arange(peak, steps + 1) / steps)


@pytest.mark.parametrize(
    ("changes", "live", "expected"),
    [
        ({}, [HEAD], (1, False)),
        ({}, [HEAD, {"CPU": 8, "GPU": 2}], (2, True)),
        ({"device": "cpu"}, [HEAD, {"CPU": 8, "GPU": 2}], (1, False)),
        ({"workers": 3}, [HEAD, {"CPU": 8, "GPU": 2}], (3, False)),
    ],
)
def test_gpus_are_taken_when_there_are_enough(changes, live, expected):
    pool = choose_pool(small(**changes), Capacity(live, []), embedded=False)
    assert (pool.workers, pool.gpu) == expected


def test_a_worker_cannot_be_pieced_together_from_two_nodes():
    with pytest.raises(ValueError, match=r"needs 1 worker with 3 CPUs.*room for 0"):
        choose_pool(small(cpus_per_worker=3), Capacity([HEAD, {"CPU": 2}], []), embedded=False)


def test_listed_machines_are_waited_for_only_until_they_have_joined():
    config = {"available_node_types": {"listed": {"resources": {}, "max_workers": 1}}}

    def pool(live):
        return choose_pool(small(workers=6), Capacity(live, nodes_at_limit(config, live)), embedded=False)

    assert pool([HEAD]) == (6, 1, False, False)
    with pytest.raises(ValueError, match="room for 4"):
        pool([HEAD, {"CPU": 2}])


def test_a_checkpoint_comes_back_whole_on_any_hardware(folder, labels):
    saved = begun(small(), labels)
    folder.save(saved)
    found = folder.earlier_run(identity_of(small(workers=3, device="gpu"), labels))
    assert (found.position, found.history, found.optima) == (saved.position, saved.history, saved.optima)
    np.testing.assert_array_equal(found.state, saved.state)


def test_other_settings_and_other_data_are_refused_by_name(folder, labels, tmp_path):
    folder.save(begun(small(), labels))
    with pytest.raises(ValueError, match=r"train\.units was 8, now 9.*--overwrite"):
        folder.earlier_run(identity_of(small(units=9), labels))
    with pytest.raises(ValueError, match=r"labels\.fingerprint was"):
        folder.earlier_run(identity_of(small(), write_labels(tmp_path / "other", count=4)))


def test_a_damaged_checkpoint_and_a_model_without_one_are_not_replaced_unasked(folder, labels):
    folder.save(begun(small(), labels))
    folder.checkpoint_file.write_bytes(folder.checkpoint_file.read_bytes()[:-100])
    with pytest.raises(ValueError, match=r"Cannot resume from .*--overwrite"):
        folder.earlier_run(identity_of(small(), labels))
    folder.checkpoint_file.delete()
    folder.model_file.write_bytes(b"a model from elsewhere")
    with pytest.raises(ValueError, match="holds a model already"):
        folder.earlier_run(identity_of(small(), labels))


def test_unfit_labels_are_reported_before_ray_starts(tmp_path, capsys):
    root, never_started = Root(Location.parse(tmp_path)), Session(address="not an address")
    with pytest.raises(ValueError, match="There are no labels"):
        train(small(), never_started, root.labels, root, recipe="test")
    write_labels(tmp_path / "labels", generator="whole", count=8).shards[0].location.delete()
    with pytest.raises(ValueError, match='needs labels made with generator = "siblings"'):
        train(small(), never_started, root.labels, root, recipe="test")
    assert "incomplete: 3 of 4 shards" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("gaps", "step"), [({0: 0, 60: 0, 120: 0}, 0), ({0: 2, 60: 1, 120: 1}, 120), ({60: 0, 120: 0}, 120)]
)
def test_the_starting_weights_stay_unless_they_are_beaten(tmp_path, gaps, step):
    root = Root(Location.parse(tmp_path))
    folder, history = ModelFolder(root), [Check(0, at, at, 1.0, 1.0 + at, gap) for at, gap in gaps.items()]
    folder.save(Checkpoint({}, [], Position(0), history))
    assert folder.load().best_check.step == step
    assert f"at step {step} of" in training_section(root).summary
    # Release 2 kept the last of equals, and the report must ring what the model holds.
    folder.save(Checkpoint({}, [], Position(0), history, best=horda.Model.shipped(), keeps_start=False))
    folder.publish(folder.load(), {})
    assert "at step 120 of" in training_section(root).summary
