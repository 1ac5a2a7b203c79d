"""An instance or a model cannot be changed behind its own back."""

import copy
import pickle

import numpy as np
import pytest

import horda

COPIES = [lambda same: same, copy.deepcopy, lambda original: pickle.loads(pickle.dumps(original))]


def assert_read_only(array):
    with pytest.raises(ValueError, match="read-only"):
        array[0] = 0
    with pytest.raises(ValueError, match="WRITEABLE"):
        array.setflags(write=True)


@pytest.mark.parametrize("copied", COPIES)
@pytest.mark.parametrize("name", ["processing", "due"])
def test_an_instance(copied, name):
    source = np.array([4, 2, 3])
    for instance in copied(horda.Instance(source, source)), copied(horda.JobList(source, source, "abc")):
        with pytest.raises(AttributeError):
            setattr(instance, name, [9, 9, 9])
        assert_read_only(getattr(instance, name))
        assert not np.shares_memory(getattr(instance, name), source)
        assert instance == horda.Instance([4, 2, 3], [4, 2, 3])


@pytest.mark.parametrize("copied", COPIES)
def test_a_model(copied):
    model, fingerprint = copied(horda.Model.shipped()), horda.Model.shipped().fingerprint
    assert_read_only(model.weights["kernel"])
    with pytest.raises(TypeError, match="cannot be changed"):
        model.weights["kernel"] = 0
    for owner, name in (model, "weights"), (model, "design"), (model.design, "units"):
        with pytest.raises(AttributeError):
            setattr(owner, name, None)
    model.provenance["train"]["note"] = "mine"
    assert "note" not in horda.Model.shipped().provenance["train"]
    assert model.fingerprint == fingerprint


def test_a_changed_copy_of_the_weights_makes_a_new_model():
    shipped = horda.Model.shipped()
    weights = copy.deepcopy(shipped.weights)
    weights["head_bias"] += 1
    changed = horda.Model(shipped.design, weights)
    weights["head_bias"] += 1
    assert changed.weights["head_bias"] == shipped.weights["head_bias"] + 1
