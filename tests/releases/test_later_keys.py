"""A key or a column that a later release adds leaves what release 1 stored valid."""

import dataclasses
import io
import json
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import horda
from horda._learning import model as model_module
from horda_jobs._recipes import BenchmarkSettings, GenerateSettings, ParentGroup, load_recipe
from horda_jobs._store import Location, history, open_dataset
from horda_jobs._store.schemas import HISTORY, LABELS, RESULTS
from horda_jobs._train.data.labels import list_row_groups
from horda_jobs._train.settings import TrainSettings

RELEASE = Path(__file__).with_name("1")
ROOT = RELEASE / "root"


class LaterGroup(ParentGroup):
    shape: tuple[str, ...] = ("round",)


class LaterGenerate(GenerateSettings):
    parents: tuple[LaterGroup, ...]
    care: int = 3


class LaterTrain(TrainSettings):
    care: int = 3


class LaterBenchmark(BenchmarkSettings):
    care: int = 3


@dataclasses.dataclass(frozen=True)
class LaterDesign(horda.Design):
    layers: int = 1


def with_another_column(kind):
    return dataclasses.replace(kind, columns=[pa.field("later", pa.int64()), *kind.columns])


@pytest.mark.parametrize(
    ("table", "later"), [("generate", LaterGenerate), ("train", LaterTrain), ("benchmark", LaterBenchmark)]
)
def test_a_new_recipe_key_is_recorded_only_when_it_is_used(table, later):
    then = json.loads((ROOT / "labels/_manifest.json").read_text())["recipe"][table]
    assert load_recipe(str(RELEASE / "recipe.toml")).record()[table] == then
    assert later.model_validate(then).record() == then
    assert later.model_validate(then | {"care": 4}).record() == then | {"care": 4}


def test_a_new_design_key_changes_only_the_models_that_use_it(monkeypatch):
    then = horda.Model.load(ROOT / "model/model.npz")
    deeper = horda.Model(LaterDesign(**vars(then.design), layers=2), then.weights)
    deeper.save(file := io.BytesIO())
    assert deeper.fingerprint != then.fingerprint
    with pytest.raises(horda.UsageError, match="'layers', which needs a newer Horda"):
        horda.Model.load(io.BytesIO(file.getvalue()))

    monkeypatch.setattr(model_module, "Design", LaterDesign)
    now = horda.Model.load(ROOT / "model/model.npz")
    assert (now.design.layers, now.fingerprint) == (1, then.fingerprint)
    assert horda.Model.load(io.BytesIO(file.getvalue())).design == deeper.design


def test_new_columns_are_null_in_old_tables(monkeypatch):
    monkeypatch.setattr(history, "HISTORY", with_another_column(HISTORY))
    results = open_dataset(Location.parse(ROOT), with_another_column(RESULTS)).arrow().to_table()
    checks = history.read_history(Location.parse(ROOT / "model/history.parquet"))
    for now, file in (results, "results"), (checks, "model/history.parquet"):
        assert now["later"].null_count == now.num_rows
        then = pq.read_table(ROOT / file)
        assert now.select(then.column_names).to_pylist() == then.to_pylist()


def test_training_finds_its_columns_in_any_order(tmp_path):
    labels = open_dataset(Location.parse(ROOT), LABELS)
    table = pq.read_table(labels.shards[0].location.path)
    pq.write_table(table.select(table.column_names[::-1]), tmp_path / "turned.parquet")
    turned = labels.shards[0]._replace(location=Location.parse(tmp_path / "turned.parquet"))
    (group,) = list_row_groups(dataclasses.replace(labels, shards=[turned]))
    assert group.jobs == np.sum(table["n"])
