import io
import json
import pickle

import numpy as np
import pytest
from hypothesis import given

import horda
import naive
from horda._learning.design import Design
from horda._learning.model import untrained
from horda._problems.tardiness.guide import harvest as harvest_module
from horda._problems.tardiness.guide import siblings
from horda._problems.tardiness.guide.features import encode, network_target
from horda.learning import harvest
from naive import random_jobs, seeded, tie_heavy

RICH = Design("lstm", 12, "rich", "correction")


def random_model(design, spread=0.4):
    random = np.random.default_rng(1)
    weights = {name: random.normal(0, spread, w.shape) for name, w in untrained(design).weights.items()}
    if design.target == "gapeddinv":
        weights |= {"head_bias": [0.8], "head_kernel": weights["head_kernel"] / 20}
    return horda.Model(design, weights, {"recipe": "none"})


def encode_one(design, p, d):
    return encode(design, np.array([0, len(p)]), p, d)


def rows_of(chunks):
    for labels in chunks:
        for row, (begin, end) in enumerate(zip(labels.offsets, labels.offsets[1:], strict=False)):
            yield labels, row, labels.processing[begin:end], labels.due[begin:end]


@pytest.mark.parametrize("seed", range(40))
def test_rich_features_match_their_twin(seed):
    p, d = random_jobs(seed, 1, 40)
    encoded = encode_one(RICH, p, d)
    assert encoded.base[0] == naive.tardiness(p, d, naive.baseline(p, d))
    np.testing.assert_allclose(np.delete(encoded.features, 5, axis=1), naive.rich_features(p, d), atol=1e-6)


@seeded
@given(tie_heavy(most=20))
def test_features_are_bounded_and_ignore_the_unit_of_time(jobs):
    p, d = jobs
    features = encode_one(RICH, p, d).features
    assert np.abs(features).max() <= 4
    if p.any():
        np.testing.assert_allclose(encode_one(RICH, 64 * p, 64 * d).features, features, atol=1e-6)


def test_the_papers_features_and_targets():
    p, d, optimum = np.array([6, 2, 2]), np.array([5, 6, 20]), np.array([2])
    for target, expected in ("sumproc", 2 / 20), ("gapeddinv", 1 / (1 + (3 - 2) / 3)):
        design = Design("lstm", 4, "paper", target)
        encoded = encode_one(design, p, d)
        np.testing.assert_allclose(encoded.features, np.stack([p, d], axis=1) / 20)
        assert network_target(design, encoded, optimum) == pytest.approx([expected])


@pytest.mark.parametrize("cell", ["lstm", "gru"])
@pytest.mark.parametrize(
    ("features", "target", "spread"),
    [
        ("paper", "sumproc", 0.4),
        ("paper", "gapeddinv", 0.4),
        ("rich", "correction", 0.4),
        ("rich", "sumproc", 3),
    ],
)
def test_the_forward_pass_matches_its_twin_and_decoding_inverts_the_target(cell, features, target, spread):
    model = random_model(Design(cell, 21, features, target), spread)
    instance = horda.generate(4 if spread > 1 else 60)
    p, d = naive.by_due_date(instance.processing, instance.due)
    encoded = encode_one(model.design, p, d)
    output = network_target(model.design, encoded, np.array([model.estimate(p, d)]))
    assert output == pytest.approx(
        naive.network_output(model.design, model.weights, encoded.features), rel=1e-4
    )


@pytest.mark.parametrize("cell", ["lstm", "gru"])
def test_batched_candidates_lead_where_single_estimates_do(cell):
    model = random_model(Design(cell, 12, "rich", "correction", "edd"))
    for seed in range(30):
        p, d = random_jobs(seed, 6, 40)
        expected = naive.horda_cost(p, d, model.estimate, "edd")
        assert horda.solve(p, d, "horda", model=model).total_tardiness == expected


def test_the_shipped_network_improves_on_its_own_drafts():
    instances = [horda.generate(200, seed=9, index=index, family="overload") for index in range(100)]
    least, guided, unguided = (
        sum(horda.solve(instance, method=method, model=model).total_tardiness for instance in instances)
        for method, model in [
            ("exact", None),
            ("horda", None),
            ("horda", untrained(horda.Model.shipped().design)),
        ]
    )
    assert guided - least < 0.8 * (unguided - least)


def test_a_model_survives_its_file(tmp_path):
    model = random_model(RICH)
    model.save(tmp_path / "mine")
    for copy in horda.Model.load(tmp_path / "mine"), pickle.loads(pickle.dumps(model)):
        assert (copy.design, copy.provenance, copy.fingerprint) == (
            RICH,
            {"recipe": "none"},
            model.fingerprint,
        )
    assert model.fingerprint != untrained(RICH).fingerprint


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "newer Horda"),
        ({"format": "other"}, "not a Horda model"),
        ({"design": {"cell": "lstm", "units": 13, "features": "rich", "target": "correction"}}, "shape"),
        ({"design": {"cell": "rnn", "units": 12, "features": "rich", "target": "correction"}}, "cell 'rnn'"),
    ],
)
def test_a_foreign_model_is_refused(change, message):
    saved, changed = io.BytesIO(), io.BytesIO()
    random_model(RICH).save(saved)
    arrays = dict(np.load(io.BytesIO(saved.getvalue())))
    np.savez(changed, **arrays | {"metadata": json.dumps(json.loads(str(arrays["metadata"])) | change)})
    with pytest.raises(ValueError, match=message):
        horda.Model.load(io.BytesIO(changed.getvalue()))


def test_a_damaged_or_pickled_model_is_refused(tmp_path):
    file = tmp_path / "model.npz"
    random_model(RICH).save(file)
    pickled = io.BytesIO()
    np.savez(pickled, metadata=np.array([{}], object))
    for content in b"", b"text", file.read_bytes()[:2000], pickled.getvalue():
        file.write_bytes(content)
        with pytest.raises(ValueError, match=r"model\.npz is not a Horda model"):
            horda.Model.load(file)


@pytest.mark.parametrize("generator", ["subproblems", "whole", "siblings"])
@pytest.mark.parametrize("decomposition", ["edd", "spt", "shorter"])
def test_every_label_is_an_optimum_in_due_date_order(generator, decomposition):
    rows = list(rows_of(harvest(horda.generate(28, 20), generator, decomposition)))
    assert len(rows) == 1 if generator == "whole" else len(rows) > 5
    for labels, row, p, d in rows:
        assert len(p) and np.array_equal(naive.by_due_date(p, d), (p, d))
        assert labels.optimum[row] == horda.solve(p, d, "exact").total_tardiness


def test_the_best_sibling_of_the_first_node_costs_the_instances_optimum():
    p, d = naive.by_due_date([9, 7, 3, 8, 2, 6, 4, 5], [10, 16, 17, 18, 19, 20, 21, 22])
    (labels,) = harvest(horda.Instance(p, d), "siblings", "edd")
    first = labels.node == labels.node[0]
    costs = [
        labels.optimum[rows].sum() + labels.split_tardiness[rows][0]
        for rows in (first & (labels.split == split) for split in np.unique(labels.split[first]))
    ]
    assert len(costs) == len(naive.splits(p, d, list(range(8)), 0, "edd")) > 1
    assert min(costs) == naive.optimum(p, d)


@pytest.mark.parametrize(("generator", "module"), [("subproblems", harvest_module), ("siblings", siblings)])
def test_chunks_hold_the_same_labels(generator, module, monkeypatch):
    def listed():
        chunks = list(harvest(horda.generate(60), generator))
        return len(chunks), [
            (p.tolist(), d.tolist(), chunk.optimum[row]) for chunk, row, p, d in rows_of(chunks)
        ]

    chunks, whole = listed()
    monkeypatch.setattr(module, "CHUNK_JOBS", 100)
    more_chunks, pieces = listed()
    assert more_chunks > chunks
    assert pieces == whole
